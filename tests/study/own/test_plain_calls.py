"""A reader's function gives what a plain call gives, here and where its folder is not."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import cvrp
from cvrp.study.own import finding, function
from cvrp.study.own.process import RunError

FIFTEEN = cvrp.read("scattered-15")
POOLED = """
import multiprocessing
from helper import double
def fitness(x):
    return double(x) + 1
def mine(instance, seed):
    with multiprocessing.get_context({!r}).Pool(1) as pool:
        return [pool.map(fitness, [1, 3])]
"""
HELPER = {"helper.py": "def double(x):\n    return 2 * x"}
# Every function gives [[3, 7]], and is in the first of its files.
KINDS = {
    "a package with relative and lazy imports": {
        "aco/search/idea.py": "from .. import rates\ndef mine(instance, seed):\n"
        "    from .moves import SEVEN\n    return [[rates.THREE, SEVEN]]",
        "aco/__init__.py": "",
        "aco/rates.py": "THREE = 3",
        "aco/search/__init__.py": "",
        "aco/search/moves.py": "from aco.rates import THREE\nSEVEN = THREE + 4",
    },
    "edits of the path, and an import by a computed name": {
        "src/my-idea.py": """
            import importlib, pathlib, sys
            sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "lib"))
            import three
            def mine(instance, seed):
                sys.path.append("more")
                import four
                return [[three.N, four.N + importlib.import_module(f"moves.m{seed}").N]]
            """,
        "lib/three.py": "N = 3",
        "more/four.py": "N = 4",
        "src/moves/m1.py": "N = 3",
    },
    "data by the working folder and by __file__": {
        "src/idea.py": """
            import os, numpy as np
            THREE = int(np.loadtxt(os.path.join(os.path.dirname(__file__), "three.txt")))
            def mine(instance, seed):
                return [[THREE, os.path.exists("data") and int(open("data/seven.txt").read())]]
            """,
        "src/three.txt": "3",
        "data/seven.txt": "7",
    },
    "dataclasses, numba and a name that Python has taken": {
        "time.py": """
            from __future__ import annotations
            import dataclasses, numba
            from timeit import default_timer
            @dataclasses.dataclass
            class Plan:
                first: int = 3
            @numba.njit
            def more(x):
                with numba.objmode(now='f8'):
                    now = default_timer()
                return x + 4 * (now > 0)
            def mine(instance, seed):
                return [[Plan().first, more(3)]]
            """
    },
    "spawn": {"idea.py": POOLED.format("spawn"), **HELPER},
    **({"fork": {"idea.py": POOLED.format("fork"), **HELPER}} if sys.platform == "linux" else {}),
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(text))


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


def one(text, **more):
    write({"idea.py": text})
    return finding.given("idea.py:mine", **more)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_it_runs_on_a_machine_that_has_only_what_was_sent(kind, project):
    write(KINDS[kind])
    found, _ = finding.given(f"{next(iter(KINDS[kind]))}:mine")
    os.chdir("..")
    shutil.rmtree(project)
    for name, content in found.as_files().items():
        write({name: content.decode()})
    assert function.load(["mine"])["mine"].solve(FIFTEEN, 1).routes == [[3, 7]]


@pytest.mark.parametrize("links", [True, False])
def test_a_run_sees_the_folder_but_leaves_nothing_in_it_and_notes_what_it_read(links, monkeypatch):
    if not links:
        monkeypatch.setattr("cvrp.study.own.process._link", lambda *_: False)
    write({"1.txt": "3", "scratch.txt": "mine", "1/deep.txt": "7"})
    found = one("""
        from pathlib import Path
        def mine(instance, seed):
            Path("scratch.txt").write_text("theirs"), Path("new.txt").write_text("")
            return [[int(Path(f"{seed}{end}").read_text("utf-8")) for end in (".txt", "/deep.txt")]]
        """)
    made = found.solve(FIFTEEN, 1)
    assert made.routes == [[3, 7]]
    assert Path("scratch.txt").read_text("utf-8") == "mine" and not Path("new.txt").exists()
    assert found.edited(made.trace["read"]) is None
    write({"1/deep.txt": "8"})
    assert found.edited(made.trace["read"]) == "1/deep.txt"


def test_data_that_numpy_loads_on_import_is_watched():
    text = "import numpy\nW = numpy.loadtxt('w' + '.txt')\ndef mine(instance, seed): ..."
    write({"w.txt": "3"})
    before = one(text)
    write({"w.txt": "4"})
    assert [*before.files] == ["idea.py", "w.txt"] and one(text).digest != before.digest


def test_an_edit_during_the_experiment_changes_no_run(project):
    write({"far/helper.py": "N = 3", "near.py": "N = 7"})
    found = one(f"""
        import sys, near
        def mine(instance, seed):
            if seed == 2:
                sys.path.insert(0, {str(project / "far")!r})
            import helper
            return [[helper.N, near.N]]
        """)
    write({"far/helper.py": "N = 4", "near.py": "N = 8"})
    assert found.solve(FIFTEEN, 1).routes == [[3, 7]]
    with pytest.raises(RunError, match=r"helper\.py was edited while"):
        found.solve(FIFTEEN, 2)


def test_a_program_that_it_depends_on_is_watched_and_sent():
    text = """
        import subprocess, sys
        def mine(instance, seed):
            return [map(int, subprocess.check_output([sys.executable, "sol" + "ver"]).split())]
        """
    write({"solver": "print(3, 7)"})
    found = one(text, depends_on=[Path("solver")])
    write({"solver": "print(4, 7)"})
    assert one(text, depends_on=[Path("solver")]).digest != found.digest
    assert found.solve(FIFTEEN, 1).routes == [[3, 7]]
    with pytest.raises(cvrp.InputError, match="absent, which does not exist"):
        one(text, depends_on=[Path("absent")])


def test_a_flood_is_cut_a_crash_and_a_hang_are_placed_and_nothing_is_left_running(project):
    found = one(f"""
        import faulthandler, os, subprocess, sys, time
        def mine(instance, seed):
            if seed == 1:
                print("first", "x" * 10**7, flush=True), os.write(2, b"last")
                return []
            if seed == 2:
                faulthandler._sigsegv()
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            open({str(project / "pid")!r}, "w").write(str(helper.pid))
            time.sleep(600)
        """)
    printed = found.solve(FIFTEEN, 1).trace["printed"]
    assert printed.startswith("first") and printed.endswith("last") and len(printed) < 2100
    with pytest.raises(RunError, match=r"Python crashed.*idea\.py, line 8 in mine"):
        found.solve(FIFTEEN, 2)
    with pytest.raises(RunError, match=r"timed out after 4 s, in idea\.py, line 11 in mine"):
        replace(found, timeout=4).solve(FIFTEEN, 3)
    pid = int(Path("pid").read_text("utf-8"))
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


SETUP = """
import cvrp, json
from cvrp.study.own import finding
def show(algorithm):
    found = finding.given(algorithm)[0]
    print(json.dumps([found.solve(cvrp.read("scattered-15"), 1).routes, sorted(found.files)]))
"""
ACO = """
import random
beta, MOVES, RATES, CALLS, rng = 1, [], {"rho": 1}, [], random.Random()
class Settings:
    ants = 1
def run(instance, seed):
    CALLS.append(seed)
    return [[beta, RATES["rho"], Settings.ants, len(CALLS), *(move() for move in MOVES)]]
def draw():
    return rng.randrange(1, 100)
"""


def shown(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr


def test_an_imported_function_has_what_the_caller_set_and_nothing_from_earlier_calls():
    script = """
import aco
aco.run(None, 1)
aco.beta, aco.RATES["rho"], aco.Settings.ants = 2, 3, 4
aco.MOVES.append(lambda: 5)
show(aco.run)
"""
    write({"aco.py": ACO, "unguarded.py": SETUP + script})
    found, said = shown("unguarded.py")
    assert found == [[[[2, 3, 4, 1, 5]], ["aco.py"]]]
    assert "afresh, so aco.CALLS will not be as in this Python" in said


def test_a_cells_function_shares_the_state_of_the_files_and_generators_that_it_imports():
    cell = """
import functools, multiprocessing, random, aco, numpy as np
from aco import RATES, rng
from numpy.random import randint
from random import randrange
class Plan:
    @functools.cached_property
    def size(self):
        return 9
def fitness(x):
    return x + 1
def mine(instance, seed):
    import lazy
    aco.beta, RATES["rho"] = 2, lazy.N
    random.seed(seed), np.random.seed(seed), rng.seed(seed)
    route = [*aco.run(instance, seed)[0], randrange(99), int(randint(99)), aco.draw(), Plan().size]
    if "fork" not in multiprocessing.get_all_start_methods():
        return [route]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return [pool.map(fitness, route)]
show(mine)
print(mine(None, 1))
"""
    write({"aco.py": ACO, "lazy.py": "N = 3"})
    (found, plain), said = shown("-c", SETUP + cell)
    assert (found, said) == ([plain, ["aco.py", "lazy.py"]], "")


def test_a_guarded_script_goes_as_its_file_with_what_its_guard_set():
    script = POOLED.format("spawn").replace("[1, 3]", "[FIRST, LAST]")
    script += 'FIRST = 0\nif __name__ == "__main__":\n    FIRST, LAST = 1, 3\n    show(mine)'
    write({"study.py": SETUP + script, **HELPER})
    assert shown("study.py") == ([[[[3, 7]], ["helper.py", "study.py"]]], "")


def test_a_module_that_was_loaded_by_its_path_goes_as_its_file():
    script = """
from importlib.util import module_from_spec, spec_from_file_location
spec = spec_from_file_location("other_name", "v2/aco.py")
spec.loader.exec_module(module := module_from_spec(spec))
show(module.run)
"""
    write({"v2/aco.py": ACO})
    assert shown("-c", SETUP + script) == ([[[[1, 1, 1, 1]], ["v2/aco.py"]]], "")
