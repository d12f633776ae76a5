"""A reader's function: what makes its runs stale, and what is refused."""

import functools
import threading
import time

import numpy as np
import pytest

import cvrp
from cvrp.study.design import subjects, variants
from cvrp.study.own import finding
from cvrp.study.own.packing import Survey
from cvrp.study.running import api

IDEA = """
import helpers
from cvrp.paper import cut

def mine(instance, seed, extra=60):
    from later import late
    return [[helpers.far(), late]]

if __name__ == "__main__":
    print(90)
"""
FILES = {"idea.py": IDEA, "helpers.py": "def far():\n    return 70\n", "later.py": "late = 80"}


@pytest.fixture
def idea(tmp_path):
    def load(old="", new=""):
        for name, text in FILES.items():
            (tmp_path / name).write_text(text.replace(old, new))
        return finding.given(f"{tmp_path / 'idea.py'}:mine")[0]

    return load


def test_an_edit_to_any_file_that_it_imports_changes_the_digest_and_no_comment_does(idea):
    usual = idea().digest
    assert usual not in {idea(old, "99").digest for old in ("60", "70", "80")}
    assert idea("):\n", '):  # A comment.\n\n    "Words."\n').digest == usual
    assert idea("90", "99").digest == usual


CELL = """
import dataclasses, functools
import numba, numpy as np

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
    WEIGHTS, NAMES, compiled(1), remembered(2), Settings().more(), shift(1), instance.UNUSED
"""


def digest_of_cell(old="", new=""):
    names = {"__name__": "__main__"}
    exec(CELL.replace(old, new), names)
    return Survey(names["mine"], {}).digest


@pytest.mark.parametrize("old", ["10", "20", "30", "40", "50", "60", "2.0", '"d"'])
def test_an_edit_to_anything_that_a_cell_reaches_changes_the_digest(old):
    assert digest_of_cell(old, "99") != digest_of_cell()


@pytest.mark.parametrize(
    ("old", "new"), [("def mine", "# A comment.\n\ndef mine"), ('"d"}, 1', '"d"}, 2')]
)
def test_other_edits_do_not(old, new):
    assert digest_of_cell(old, new) == digest_of_cell()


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


def staged(instance, seed, time_limit):
    """It compiles twice, for far longer than its limit, and asks its own clock what is left."""
    import numba

    end = time.monotonic() + time_limit
    numba.njit(lambda x: np.sort(x)[0])(np.arange(3)), numba.njit(lambda x: +x)(1)
    return [[1 + (time.monotonic() < end)]]


def test_compilation_takes_nothing_from_a_time_limit_or_the_time_on_record():
    made = finding.given(staged)[0].solve(cvrp.read("scattered-15"), 1, time_limit=0.6)
    assert made.routes == [[2]] and made.seconds < 0.6


def untimed(instance, seed):
    return []


def test_a_function_that_cannot_be_told_the_time_limit_is_refused(tmp_path):
    with pytest.raises(cvrp.InputError, match=r"def untimed\(instance, seed, time_limit\)"):
        cvrp.reproduce("scattered-15", 1, tmp_path, algorithms=[untimed], time_limit=1)


def locked(instance, seed, lock):
    return []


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
        (functools.partial(locked, lock=threading.Lock()), "cannot be sent.*lock"),
        ("idea.py", "as in idea.py:mine"),
        ("absent.py:mine", "absent.py cannot be read"),
        ("idea.py:mien", "Did you mean 'mine'"),
        ("raises.py:mine", "^raises.py, line 2: ZeroDivisionError"),
        ("garbled.py:mine", "SyntaxError.*garbled.py, line 1"),
        ("exits.py:mine", "Python crashed, with exit status 3"),
        ("eager.py:mine", "under `if __name__"),
        ("hidden/idea.py:mine", "cvrp.py hides the package cvrp.* Rename"),
        ("pyvrp", "pyvrp needs"),
    ],
)
def test_what_is_no_algorithm_is_refused_before_anything_is_written(
    algorithm, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "idea.py").write_text("def mine(instance, seed, size): ...")
    (tmp_path / "raises.py").write_text("\n1 / 0")
    (tmp_path / "garbled.py").write_text("def mine(")
    (tmp_path / "exits.py").write_text("import os; os._exit(3)")
    (tmp_path / "eager.py").write_text("import cvrp; cvrp.reproduce()")
    (tmp_path / "hidden").mkdir()
    (tmp_path / "hidden/cvrp.py").write_text("def split(): ...")
    (tmp_path / "hidden/idea.py").write_text("from cvrp import split")
    with pytest.raises(cvrp.InputError, match=message):
        cvrp.reproduce("scattered-15", 1, "out", algorithms=[algorithm])
    assert not (tmp_path / "out").exists()
