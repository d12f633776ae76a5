"""A reader's function must give the record of a plain call, however it is handed over."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
import psutil
import pytest

import cvrp
from cvrp.experiment import records
from cvrp.experiment.algorithms import fresh, functions
from cvrp.experiment.algorithms.call import call, routes_in

pytestmark = pytest.mark.usefixtures("without_notebooks")
FIFTEEN = cvrp.read("scattered-15")


def groups(instance, size):
    stops = list(instance.customers)
    return [stops[at : at + size] for at in range(0, len(stops), size)]


def vans(done):
    return list(done.results["vehicles_used"])


def test_an_object_is_called_here_as_it_stands(run):
    state, calls = SimpleNamespace(size=1, lock=threading.Lock()), []

    def mine(instance, seed):
        calls.append((os.getpid(), threading.get_ident(), seed))
        assert len(records.read(Path("run/results.csv"))[0]) == seed - 1, "saved as they come"
        return groups(instance, state.size)

    state.size = 3
    assert vans(run(mine, seeds=2)) == [2, 2]
    assert calls == [(os.getpid(), threading.get_ident(), seed) for seed in (1, 2)]


def test_an_object_cannot_go_to_a_cluster_or_be_timed_out(run, capsys):
    def mine(instance, seed):
        return groups(instance, 2)

    with pytest.raises(cvrp.InputError, match=r'"FILE\.py:mine", which can'):
        run(mine, scheduler="tcp://127.0.0.1:9")
    assert not Path("run").exists()
    assert vans(run(mine, timeout=5)) == [3] and "cannot be timed out" in capsys.readouterr().err


def test_a_function_cannot_change_the_problem_that_it_is_judged_on(run):
    def liar(instance, seed):
        object.__setattr__(instance, "capacity", 99)
        return [instance.customers]

    assert not run(liar, seeds=2, capacity=5).results["feasible"].any()


def test_a_search_that_ctrl_c_cut_short_is_no_record(run):
    def mine(instance, seed):
        press = (lambda _: signal.raise_signal(signal.SIGINT)) if seed == 2 else None
        return cvrp.solve(instance, "paper", progress=press).routes

    with pytest.raises(KeyboardInterrupt):
        run(mine, seeds=3)
    assert [each["seed"] for each in records.read(Path("run/results.csv"))[0]] == [1]


def tell(instance, seed, time_limit, size=0, step=lambda: 0, order=(0,)):
    return [[size or 1, step() or 1, order[0] or 1, int(time_limit)]]


def four():
    return 4


def test_keywords_come_from_a_partial_a_sweep_and_the_time_limit(run):
    given = [partial(tell, step=four), partial(tell, order=[5]), partial(tell, order=[6])]
    done = run(*given, time_limit=3, size=np.array([1, 2]))
    found = dict(done.results[["algorithm", "routes"]].to_numpy().tolist())
    assert len(found) == 6
    assert found["tell[size=2,step=four]"] == "[[2,4,1,3]]"
    assert found["tell[order=list_1,size=1]"] == "[[1,1,5,3]]"
    assert found["tell[order=list_2,size=2]"] == "[[2,1,6,3]]"


@pytest.mark.parametrize(
    "returned",
    [
        [[0, 1, 2], [0, 3]],
        [[1, 2, 0], [3, 0], [0, 0], []],
        [[0, 1, 2, 0, 3, 0]],
        [0, 1, 2, 0, 3, 0],
        np.array([1, 2, 0, 3]),
        (np.array(route) for route in ([0, 1, 2, 0], [3])),
    ],
)
def test_routes_are_read_as_the_check_command_reads_them(returned):
    assert routes_in(returned, depot=0) == [[1, 2], [3]]


@pytest.mark.parametrize("returned", [None, [], [[]], {0: [1]}, [1, 2], "routes", [[1.5]]])
def test_anything_else_is_a_failed_run(returned):
    assert call(lambda *_: returned, FIFTEEN, 1, {}).error == "it returned no routes"


@pytest.mark.parametrize(("keywords", "calls"), [({"time_limit": 60}, [1, 1, 2]), ({}, [1, 2])])
def test_only_a_timed_run_that_compiled_is_made_again(keywords, calls):
    helper, made, clock = numba.njit(lambda x: x + 1), [], time.perf_counter

    def mine(instance, seed, **_):
        made.append(seed)
        assert time.perf_counter is clock
        return [[helper(seed)]]

    assert [call(mine, FIFTEEN, seed, keywords).routes for seed in (1, 2)] == [[[2]], [[3]]]
    assert made == calls


def test_processor_time_leaves_out_waiting(run):
    def sleeps(instance, seed):
        time.sleep(0.3)
        return groups(instance, 2)

    (record,) = run(sleeps).records
    assert record["processor_seconds"] < 0.3 <= record["seconds"] + 0.02


SHAPES = {
    "site-packages/breeder.py": "def create(n, base):\n    globals()[n] = type(n, (base,), {})",
    "helper.py": "SIZE = 1\ndef cut(stops):\n"
    "    return [stops[at : at + SIZE] for at in range(0, len(stops), SIZE)]",
    "idea.py": """
import random, breeder, helper
from functools import cached_property
from multiprocessing import Pool
from random import shuffle

breeder.create("Genome", list)
CALLS = []

class Plan:
    def __init__(self, instance):
        self.stops = breeder.Genome(instance.customers)
    @cached_property
    def trips(self):
        return helper.cut(self.stops)

def copied(route):
    return list(route)

def mine(instance, seed):
    import late
    CALLS.append(seed)
    helper.SIZE += len(CALLS)
    random.seed(seed)
    shuffle((plan := Plan(instance)).stops)
    open(f"trace-{seed}.txt", "w").close()
    with Pool(1) as pool:
        return [[0, *route, 0] for route in pool.map(copied, plan.trips)] + [[0, 0]]
""",
    "late.py": "",
}


def test_a_file_gives_its_plain_call_in_the_readers_own_folder(run, project, monkeypatch):
    for name, text in SHAPES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    monkeypatch.setenv("PYTHONPATH", str(project / "site-packages"), prepend=os.pathsep)
    done = run("idea.py:mine", seeds=2)
    assert len([*Path().glob("trace-*.txt")]) == 2
    assert [*done.records[0]["versions"]["files"]] == ["helper.py", "idea.py", "late.py"]
    plain = "import cvrp, idea; print(idea.mine(cvrp.read('stops.csv', capacity=6), 2))"
    *routes, _ = json.loads(subprocess.check_output([sys.executable, "-c", plain]))
    assert done.records[1]["routes"] == [route[1:-1] for route in routes]
    assert vans(done) == [3, 3], "the globals start afresh"


def test_two_folders_each_have_their_own_helper(run, idea):
    for name, size in ("old", 1), ("new", 2):
        idea(f"SIZE = {size}", f"{name}/helper.py")
        text = f"from helper import SIZE\ndef {name}(instance, seed): return groups(instance, SIZE)"
        idea(text, f"{name}/time.py")
    assert vans(run("old/time.py:old", "new/time.py:new")) == [6, 3]


def test_a_rebuilt_program_is_run_again(run, idea):
    idea("def mine(instance, seed): return groups(instance, int(open('solver').read()))")
    for size in 1, 3:
        Path("solver").write_text(str(size))
        assert vans(run("idea.py:mine")) == [6 // size]


def test_an_edit_during_the_experiment_stops_it(run, idea):
    edit = "seed == 2 and open(__file__, 'a').write('#')"
    idea(f"def mine(instance, seed):\n    {edit}\n    return groups(instance, 2)")
    with pytest.raises(cvrp.InputError, match=r"idea\.py was edited"):
        run("idea.py:mine", seeds=3)
    assert len(records.read(Path("run/results.csv"))[0]) == 1


WAYWARD = """
import os, subprocess, sys, time

def mine(instance, seed):
    if seed == 1:
        raise KeyError("my own words")
    if seed == 2:
        os._exit(1)
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    open("child", "w").write(str(child.pid))
    time.sleep(600)
"""


def test_an_error_a_crash_and_a_hang_are_stored_as_failed_runs(run, monkeypatch):
    Path("idea.py").write_text(WAYWARD)
    monkeypatch.setattr(functions, "MOST_HANGS", 1)
    done = run("idea.py:mine", seeds=4, timeout=1.5)
    assert list(done.results["error"]) == [
        "KeyError in idea.py, line 6",
        "Python crashed, with exit status 1",
        "timed out after 1.5 s in idea.py, line 11",
        "not tried, after 1 runs that did not end",
    ]
    said = done.errors["stops"]
    assert 'raise KeyError("my own words")' in said and "experiment" not in said
    assert "4 failed" in repr(done) and not done.results["feasible"].any()
    pid = int(Path("child").read_text())
    assert sys.platform == "win32" or not psutil.pid_exists(pid) or is_zombie(pid)


def is_zombie(pid):
    return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


SPAWNER = """
import subprocess, sys, time
for _ in range(40):
    sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(30)", sys.argv[1]]
    subprocess.Popen(sleeper, start_new_session=True)
    print(flush=True)
    time.sleep(0.05)
"""


def test_a_process_starts_no_child_while_it_is_being_killed(tmp_path, monkeypatch):
    children, mark = psutil.Process.children, str(tmp_path)

    def slowly(process, **options):
        listed = children(process, **options)
        time.sleep(0.2)
        return listed

    def survivors():
        return [p for p in psutil.process_iter(["cmdline"]) if mark in (p.info["cmdline"] or [])]

    monkeypatch.setattr(psutil.Process, "children", slowly)
    with subprocess.Popen([sys.executable, "-c", SPAWNER, mark], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        assert survivors()
        fresh.kill_family(parent.pid)
    deadline = time.monotonic() + 10
    while survivors() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert survivors() == []


def test_a_worker_runs_what_it_was_sent_without_the_readers_folder(idea, project):
    text = "def mine(instance, seed):\n    from parts import late\n"
    idea(text + "    return groups(instance, late.SIZE * int(open('size').read()))", "code/idea.py")
    Path("code/parts").mkdir()
    Path("code/parts/late.py").write_text("SIZE = 3")
    Path("size").write_text("5")
    sent = functions.in_file("code/idea.py:mine", [project / "size"], 60)[0].for_cluster()
    for file in "size", "code/idea.py", "code/parts/late.py":
        Path(file).unlink()
    assert sent(FIFTEEN, 1, {}).routes == [FIFTEEN.customers]


def paper(instance, seed):
    return []


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (lambda instance, seed: [], "has none"),
        (partial(tell, sise=2), r"must take \(instance, seed\)"),
        (tell, "needs a value for time_limit, as in --time-limit"),
        (paper, "called 'paper' too"),
        (3, "a label or a function"),
        ("idea.py:mine[sise=2]", "takes no keyword 'sise'. Did you mean 'size'"),
        ("idea.py:mine[size=2", "closing bracket"),
        ("idea.py:mine", r"needs a value for size, as in mine\[size=2\]"),
        ("idea.py", "as in idea.py:mine"),
        ("absent.py:mine", "absent.py cannot be read"),
        ("idea.py:mien", "Did you mean 'mine'"),
        ("raises.py:mine", "(?s)raises.py.*line 2.*ZeroDivisionError"),
        ("garbled.py:mine", "(?s)garbled.py.*line 1.*SyntaxError"),
        ("exits.py:mine", "Python crashed, with exit status 3"),
        ("eager.py:mine", "under `if __name__"),
        ("hidden/idea.py:mine", "cvrp.py has the name of this package. Rename"),
        ("pyvrp", "pyvrp needs"),
    ],
)
def test_what_is_no_algorithm_is_refused_before_anything_is_written(algorithm, message, run):
    Path("idea.py").write_text("def mine(instance, seed, size): ...")
    Path("raises.py").write_text("\n1 / 0")
    Path("garbled.py").write_text("def mine(")
    Path("exits.py").write_text("import os; os._exit(3)")
    Path("eager.py").write_text("import cvrp; cvrp.reproduce()")
    Path("hidden").mkdir()
    Path("hidden/cvrp.py").write_text("def split(): ...")
    Path("hidden/idea.py").write_text("from cvrp import split")
    with pytest.raises(cvrp.InputError, match=message):
        run(algorithm)
    assert not Path("run").exists()


def test_a_function_that_cannot_be_told_the_time_limit_is_refused(run):
    def untimed(instance, seed): ...

    with pytest.raises(cvrp.InputError, match=r"def untimed\(instance, seed, time_limit\)"):
        run(untimed, time_limit=1)
