"""What a user wrote or stored with each release keeps working."""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import cvrp


@pytest.fixture(params=["fca1bfc", "5dc7839", "959c310"])
def release(request):
    return Path(__file__).with_name(request.param)


def test_a_users_program_and_stored_files(release, tmp_path):
    folder = shutil.copytree(release, tmp_path / "copy")
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=folder, capture_output=True, text=True
    )
    assert done.stdout == "All of it works.\n", done.stderr


def test_the_chapters_imports_in_a_fresh_process(release):
    done = subprocess.run([sys.executable, release / "chapter-imports.txt"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_old_name_gives_the_module_itself_and_no_copy(release):
    for name in re.findall(
        r"(?m)^from (\S+)", (release / "chapter-imports.txt").read_text("utf-8")
    ):
        module = import_module(name)
        assert module is sys.modules[module.__name__]
        path = Path(module.__file__).relative_to(Path(cvrp.__file__).parents[1]).with_suffix("")
        assert ".".join(path.parts).removesuffix(".__init__") == module.__name__


def test_what_only_the_chapters_of_release_one_call():
    script = """
from cvrp.study.analysis import headline, pages, results
from cvrp.study.benchmark import stored

trials, found = stored.trials(), headline.headline(results.load())
assert stored.suite(trials, "steps").equals(stored.steps(trials)), "today's runs, until:"
from cvrp.tuned.steps import composition, inheritance, memory, parts
steps = stored.suite(trials, "steps")
assert stored.difference(steps, "solver", "+ reconnection", "+ diversity")[1] > 0
assert steps["cost"].iloc[0] == 15281 and len(steps) == 120
assert headline.greedy_reach().loc["A-n32-k5", "proved"] and callable(pages.report)
assert len(results.listed_optima()["A-n32-k5"]["optima"]) == 2
assert "P-n55-k15" in found.kindest_ruling and "3 seeds" in found.tuned_conditions
assert (found.word, found.literal.optimal, found.starts.improved) == ("not replicated", 12, 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_name_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError, match=r"cvrp\.experiment\.nothing"):
        import_module("cvrp.experiment.nothing")
    assert not hasattr(cvrp, "nothing")
