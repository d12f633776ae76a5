"""A reader's function: what makes its runs stale, and what is refused."""

import functools
import os
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest

import cvrp
from cvrp.study.design import subjects, variants
from cvrp.study.own.function import Function
from cvrp.study.running import api

IDEA = """
import dataclasses, functools
import numba, numpy as np
import helpers
from cvrp.paper import cut

WEIGHTS, NAMES, UNUSED = np.array([1.0, 2.0]), {"a", "b", "c", "d"}, 1

@numba.njit
def compiled(x):
    return x + 10

@functools.cache
def remembered(n):
    return 20 if n == 0 else remembered(n - 1)

@dataclasses.dataclass
class Settings:
    size: int = 30
    def more(self):
        return self.size + 40

def closure(step):
    return lambda x: x + step

shift = closure(50)

def mine(instance, seed, extra=60):
    cut, WEIGHTS, NAMES, compiled(1), remembered(2), Settings().more(), shift(1), helpers.far()
    instance.UNUSED if seed < 0 else None
    return [[customer] for customer in instance.customers]
"""
HELPERS = "def far():\n    return 70\n"


@pytest.fixture
def idea(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(old="", new=""):
        (tmp_path / "idea.py").write_text(IDEA.replace(old, new))
        (tmp_path / "helpers.py").write_text(HELPERS.replace(old, new))
        try:
            return Function.given(f"{tmp_path / 'idea.py'}:mine")[0]
        finally:
            sys.modules.pop("helpers", None)

    return load


@pytest.mark.parametrize("old", ["10", "20", "30", "40", "50", "60", "70", "2.0", '"d"'])
def test_an_edit_to_anything_that_it_reaches_changes_the_digest(idea, old):
    assert idea(old, "99").digest != idea().digest


@pytest.mark.parametrize(
    ("old", "new"), [("def mine", "# A comment.\n\ndef mine"), ('"d"}, 1', '"d"}, 2')]
)
def test_other_edits_do_not(idea, old, new):
    assert idea(old, new).digest == idea().digest


def test_another_process_finds_the_same_digest_and_runs_it_without_its_files(idea, tmp_path):
    function = idea()
    (tmp_path / "mine.algorithm.json").write_text(function.to_json(publish=True))
    script = """
import os, sys, cvrp
from cvrp.study.own import function
print(function.Function.given("idea.py:mine")[0].digest)
os.remove("idea.py"), os.remove("helpers.py"), sys.modules.pop("helpers")
sys.modules.pop("_algorithm_file")
print(len(function.load(["mine"])["mine"].solve(cvrp.read("scattered-15"), 1).routes))
"""
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    assert said.decode().split() == [function.digest, "15"]


def test_a_key_follows_the_package_code_that_the_function_uses(idea, monkeypatch):
    (subject,) = subjects.select(["scattered-15"])
    variant = variants.Variant.parse("mine", {"mine": idea()})
    keys = []
    for edited in None, "tuned", "paper":
        monkeypatch.setattr(variants, "_code", lambda name, _, edited=edited: name == edited)
        keys.append(variant.key(subject, 1))
    assert keys[0] == keys[1] != keys[2]


def test_conventions_apply_to_a_function_and_the_papers_parameters_do_not(idea):
    own = {"mine": idea()}
    plan = variants.configured({"mine": 1, "paper": 1}, {"hms": 3, "vehicles": "free"}, own)
    assert list(plan) == ["mine[vehicles=free]", "paper[hms=3,vehicles=free]"]
    with pytest.raises(cvrp.InputError, match="Unknown parameter 'hms'"):
        variants.configured({"mine": 1}, {"hms": 3}, own)


def tell(instance, seed, size=0, step=None, time_limit=None):
    return [[size, step() if step else 0, time_limit or 0]]


def seven():
    return 7


def eight():
    return 8


def test_keywords_reach_a_function_from_a_partial_a_sweep_and_the_time_limit():
    given = [functools.partial(tell, step=each) for each in (seven, eight)]
    labels, own = api._labels_and_functions([*given, functools.partial(tell, size=np.int64(3))])
    assert labels == ["tell[step=seven]", "tell[step=eight]", "tell[size=3]"]
    plan = variants.configured(dict.fromkeys(labels[:2], 1), {"size": [1, 2]}, own) | {labels[2]: 1}
    runs, fifteen = variants.runs_of(plan, own, time_limit=9), cvrp.read("scattered-15")
    assert {each.label: each.solve(fifteen, seed).routes[0] for each, seed in runs} == {
        "tell[size=1,step=seven]": [1, 7, 9],
        "tell[size=2,step=seven]": [2, 7, 9],
        "tell[size=1,step=eight]": [1, 8, 9],
        "tell[size=2,step=eight]": [2, 8, 9],
        "tell[size=3]": [3, 0, 9],
    }


def warming(instance, seed, time_limit):
    was_compiled = bool(COLD.signatures)
    return [[COLD(int(was_compiled))]]


COLD = numba.njit(lambda x: x + 1)


def test_compilation_takes_nothing_from_a_time_limit():
    assert Function.of(warming).solve(cvrp.read("scattered-15"), 1, time_limit=1e-3).routes == [[2]]


def staged(instance, seed, time_limit):
    """Its time is up once a stage has had to compile, so each call reaches one stage more."""
    for reached, stage in enumerate(STAGES, 1):
        if not stage.signatures:
            return [[stage(reached)]]
    return [[10]]


STAGES = [numba.njit(lambda x: x), numba.njit(lambda x: +x)]


def test_nor_does_the_compilation_of_a_helper_that_the_first_try_never_reached():
    assert Function.of(staged).solve(cvrp.read("scattered-15"), 1, time_limit=1e-3).routes == [[10]]


def forever_cold(instance, seed, time_limit):
    return [[numba.njit(lambda: 3)()]]


def test_a_function_that_compiles_on_every_call_still_ends():
    made = Function.of(forever_cold).solve(cvrp.read("scattered-15"), 1, time_limit=1e-3)
    assert made.routes == [[3]]


def untimed(instance, seed):
    return []


def test_a_function_that_cannot_be_told_the_time_limit_is_refused(tmp_path):
    with pytest.raises(cvrp.InputError, match=r"def untimed\(instance, seed, time_limit\)"):
        cvrp.reproduce("scattered-15", 1, tmp_path, algorithms=[untimed], time_limit=1)


LOCK = threading.Lock()


def locked(instance, seed):
    return LOCK


def paper(instance, seed):
    return []


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda instance, seed: [], "has none"),
        (functools.partial(lambda instance, seed: []), "has none"),
        ("idea.py:mine[sise=2]", "takes no keyword 'sise'. Did you mean 'size'"),
        ("idea.py:mine[size=2", "closing bracket"),
        ("idea.py:mine", r"needs a value for size, as in mine\[size=2\]"),
        (paper, "called 'paper' too"),
        (len, r"must take \(instance, seed\)"),
        (3, "a label or a function"),
        (locked, "cannot be sent.*lock"),
        ("idea.py", "as in idea.py:mine"),
        ("absent.py:mine", "absent.py cannot be read"),
        ("idea.py:mien", "Did you mean 'mine'"),
        ("raises.py:mine", "raises.py, line 2: ZeroDivisionError"),
        ("garbled.py:mine", "SyntaxError.*line 1"),
    ],
)
def test_what_is_no_algorithm_is_refused_before_anything_is_written(
    algorithm, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "idea.py").write_text("def mine(instance, seed, size): ...")
    (tmp_path / "raises.py").write_text("\n1 / 0")
    (tmp_path / "garbled.py").write_text("def mine(")
    with pytest.raises(cvrp.InputError, match=message):
        cvrp.reproduce("scattered-15", 1, "out", algorithms=[algorithm])
    assert not (tmp_path / "out").exists()
