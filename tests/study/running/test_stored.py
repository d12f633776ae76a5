"""The study that the repository keeps, and the check of a rerun against it."""

import json
import os
import re
import shutil
import time

import pytest

from cvrp.experiment import records
from cvrp.experiment.algorithms.variants import expanded
from cvrp.study.analysis import results
from cvrp.study.design import studies
from cvrp.study.running import direct, replay, stored
from cvrp.study.running.__main__ import main
from cvrp.study.running.audit import audit


def test_the_stored_study_is_whole_and_small():
    runs = results.load()
    planned = [
        (name, variant.label, seed)
        for name, plan in studies.whole_study().items()
        for variant, seeds in expanded(plan)
        for seed in range(1, seeds + 1)
    ]
    assert list(runs[["instance", "algorithm", "seed"]].itertuples(index=False)) == planned
    assert sum(path.stat().st_size for path in replay.STORED.iterdir()) < 20_000_000


def test_a_best_of_ten_ends_at_the_first_optimum_and_nowhere_else():
    top = results.only(results.load(replay.STORED / replay.CONTROLS), ["diverse"])
    for runs, first in (results.load(replay.STORED / replay.CEILING), 1), (top, 11):
        assert list(runs["instance"].unique()) == studies.ALL
        for _, own in runs.groupby("instance"):
            solved = list(own["gap"] == 0)
            assert list(own["seed"]) == list(range(first, first + len(own)))
            assert not any(solved[:-1]) and (solved[-1] or len(own) == 10)


def test_such_runs_resume(benchmark_folder, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "ALL", ["A-n32-k5"])
    literal = results.load().query("instance == 'A-n32-k5' and algorithm == 'paper'")
    costs = list(literal["cost"][: list(literal["gap"]).index(0) + 1])
    calls = [direct.until_optimal("paper", range(1, 31), [], tmp_path / "j.csv") for _ in "ab"]
    assert [run["cost"] for run in calls[0]] == costs
    assert calls[1] == calls[0], "the times too"


def test_no_literal_best_of_ten_is_far_off_for_want_of_patience():
    runs = results.verdict_seeds(results.only(results.load(), ["paper"]))
    assert results.by_instance(runs)["best_gap"].max() < 10


def test_the_71_pages_are_executed_small_and_free_of_paths():
    assert len(studies.ALL) == 71
    for name in studies.ALL:
        text = (stored.PAGES / f"{name}.ipynb").read_text(encoding="utf-8")
        assert len(text) < 100_000
        assert json.loads(text)["metadata"]["cvrp"]["stamp"]
        assert not re.search(r'["\s\']/(tmp|home|root|Users|work)/|NODE_COORD', text)


def test_without_data_the_examples_stand_in_and_a_changed_cost_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("CVRP_DATA", raising=False)
    monkeypatch.setenv("CVRP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(replay, "STORED", shutil.copytree(replay.STORED, tmp_path / "stored"))
    monkeypatch.setattr(stored, "RUNS", tmp_path / "runs")
    found = records.read(replay.STORED / "examples.csv")[0]
    found[3]["cost"] += 1
    tuned = next(r for r in found if (r["instance"], r["algorithm"]) == ("scattered-30", "tuned"))
    tuned["routes"].reverse()
    (replay.STORED / "examples.csv").write_text(records.as_file(found))
    assert main(["rerun"]) == 1
    out, errors = capsys.readouterr()
    assert "were not rerun" in out
    assert "4 of 6 shipped examples gave their stored results" in out
    assert "71" not in out
    assert "CVRP_DATA" in errors
    assert "scattered-15, paper, seed 1: the rerun differs in cost" in errors
    assert "scattered-30, tuned, seed 1: the rerun differs in routes" in errors
    assert "FAILED" in stored.latest_rerun()


def test_a_tuned_run_that_ends_at_the_optimum_has_the_routes_of_the_whole_run(benchmark_folder):
    run = direct.Run("A-n32-k5", "tuned", 1)
    (whole,) = (each for each in replay.load(replay.STUDY) if direct.Run.of(each) == run)
    short = direct.make([run], to_optimum=True)[run]
    assert short["iterations"] < whole["iterations"] and short["routes"] == whole["routes"]


def test_only_labels_whose_replay_differs_are_redone(benchmark_folder, tmp_path, monkeypatch):
    plan, name = {"paper": 2, "classical": 2}, "A-n32-k5"
    true = [r for r in replay.load(replay.STUDY) if r["instance"] == name and r["seed"] <= 2]
    true = [run | {"code": "older", "key": "older"} for run in true if run["algorithm"] in plan]
    outdated = [r | {"iterations": 7} if r["algorithm"] == "classical" else r for r in true]
    monkeypatch.setattr(replay, "STORED", shutil.copytree(replay.STORED, tmp_path / "stored"))
    for place in "RUNS", "PAGES":
        monkeypatch.setattr(stored, place, tmp_path)
    monkeypatch.setattr(studies, "ALL", [name])
    monkeypatch.setattr(studies, "whole_study", lambda: {name: plan})
    monkeypatch.setattr(stored.examples, "NAMES", ["paper-five", "scattered-15"])
    monkeypatch.setattr(stored, "FIRST_SEED", {"paper": 1})
    monkeypatch.setattr(stored, "_ladder", lambda *_: {})
    stored._store({replay.STUDY: outdated, replay.EXAMPLES: []})
    assert main(["results", "--changed"]) == 0
    now = replay.load(replay.STUDY)
    assert now[:2] == true[:2], "kept, with their source and their times"
    assert not replay.differences(true, {direct.Run.of(run): run for run in now})
    assert len(now) == len(true) and now[2]["code"] != "older"
    assert replay.edits(replay.STUDY, now) == [] and (tmp_path / f"{name}.ipynb").exists()


def test_the_time_of_a_resumed_regeneration_is_that_of_its_legs(tmp_path, monkeypatch):
    for start, stop, spent in (1000, 1060, 0), (5000, 5030, 60), (9000, 9001, 90):
        monkeypatch.setattr(time, "time", lambda start=start: start)
        assert start - stored._start_of_work(tmp_path) == spent
        for path in tmp_path.iterdir():
            os.utime(path, (stop, stop))


@pytest.mark.parametrize(
    ("name", "column", "value"),
    [
        ("F-n45-k4", "cost_half_even", 721),
        ("F-n135-k7", "cost_half_even", 1159),
        ("F-n135-k7", "cost_nearest", 1162),
        ("B-n57-k7", "cost_nearest", 1155),
        ("E-n30-k3", "cost_nearest", 537),
        ("P-n55-k8", "fewest_vehicles", 7),
        ("A-n32-k5", "known_optima", 2),
        ("A-n32-k5", "greedy_optima", 0),
    ],
)
def test_the_audit_finds_the_known_figures(benchmark_folder, name, column, value):
    assert audit([name])[column][0] == results.published().loc[name, column] == value
