"""make.py, with the programs that it would start replaced by a log."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {"VENV": str(tmp_path)})

    def run(*arguments, failing=None, status=1):
        log = []

        def call(command):
            log.append(" ".join(map(str, command[1:])))
            return status if failing and failing in log[-1] else 0

        monkeypatch.setattr(subprocess, "call", call)
        return runpy.run_path(str(PROJECT / "make.py"))["main"](list(arguments)), "\n".join(log)

    return run


def test_the_makefile_forwards_every_command(make, capsys):
    forwarded = re.search(
        r"COMMANDS := (.*?)\n\n", (PROJECT / "Makefile").read_text("utf-8"), re.DOTALL
    )
    assert make("help")[0] == 0
    listed = re.findall(r"^make (\S+)", capsys.readouterr().out, re.MULTILINE)
    assert sorted(listed) == sorted(forwarded[1].replace("\\", "").split())


def test_it_installs_once_and_ends_with_the_outcome(make):
    status, log = make()
    assert status == 0 and log.count(".[book]") == 1 and log.endswith("running outcome")
    assert all(step in log for step in ("running rerun", "-m cvrp.study.proof", "-m cvrp.book"))
    assert ".[book]" not in make("book")[1]


@pytest.mark.parametrize("step", ["running rerun", "study.proof", "'tuned'"])
def test_a_failed_step_stops_it(make, step):
    status, log = make(failing=step)
    assert status == 1 and "cvrp.book" not in log


def test_only_strictness_makes_the_benchmark_files_a_must(make):
    assert make("proof", failing="study.proof", status=2)[0] == 0
    assert make("proof", "STRICT=1", failing="study.proof", status=2)[0] == 2
    assert make("rerun", "STRICT=1")[1].endswith("rerun --strict")


def test_pip_stands_in_for_uv(make):
    status, log = make("setup", failing="--compile-bytecode")
    assert status == 0 and log.count(".[book]") == 2


def test_a_misspelt_command_runs_nothing(make):
    assert make("book", "tset") == (2, "")
