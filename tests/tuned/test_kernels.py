"""What the compiled code must agree with, and that none of it is compiled on the clock."""

import subprocess
import sys

import numpy as np
import pytest

import cvrp
from cvrp.search.problem import Problem
from cvrp.tuned.representation.distances import computed
from cvrp.tuned.representation.harmony import Harmony, to_tour
from cvrp.tuned.representation.model import build_model

LATE_KERNELS = """
import dataclasses, gc
from numba.core.dispatcher import Dispatcher
import cvrp
from cvrp.study.benchmark import shapes
from cvrp.tuned.entry import load_kernels
from cvrp.tuned.representation.distances import Table

def loaded():
    kernels = (item for item in gc.get_objects() if type(item) in Dispatcher.__subclasses__())
    return {(kernel.__name__, types) for kernel in kernels for types in kernel.signatures}

instance = cvrp.read("clustered-100")
load_kernels(Table)
before = loaded()
assert {"_shuffle", "_add_costs"} <= {name for name, _ in before}
start = cvrp.solve(instance, iterations=150_000, memory_size=3, workers=2)
cvrp.solve(instance, iterations=9_000, memory_size=1, workers=2)
fixed = dataclasses.replace(instance, vehicles=len(start.routes) + 1, exact_fleet=True)
cvrp.solve(fixed, iterations=20_000, memory_size=4, initial=start, soft_limits=False)
cvrp.solve(instance, time_limit=0.1, memory_size=1, annealing=False)
cvrp.solve(dataclasses.replace(instance, vehicles=None, fewest_vehicles=True), iterations=9_000)
cvrp.solve(shapes.read("villages"), iterations=20_000)
print(sorted(name for name, _ in loaded() - before))
"""


def test_every_kernel_is_loaded_before_the_clock_starts():
    run = subprocess.run([sys.executable, "-c", LATE_KERNELS], capture_output=True, text=True)
    assert run.stdout.strip() == "[]", run.stderr


@pytest.mark.parametrize("scale", [1, 0.02], ids=["far", "near"])
@pytest.mark.parametrize("rounding", ["none", "nearest", "half-even"])
@pytest.mark.parametrize("metric", ["euclidean", "ceiling", "att", "geo", "great-circle"])
def test_distances_from_coordinates_equal_those_in_a_table(metric, rounding, scale):
    places = np.random.default_rng(1).integers(0, 120, (41, 2)) / 2
    places[1:3] = places[0] + [[0, 2.5], [0, 3.0]]  # Legs of 2.5 and 0.5 tell the roundings apart.
    instance = cvrp.Instance(
        demands=[0] + [1] * 40,
        capacity=40,
        coordinates=scale * places,
        metric=metric,
        rounding=rounding,
    )
    problem, routes = Problem.of(instance), [list(range(1, 21)), list(range(21, 41))]
    model = build_model(problem)[0]
    measured = Harmony.of(model._replace(distances=computed(problem.source)), to_tour(routes)).cost
    assert measured == pytest.approx(Harmony.of(model, to_tour(routes)).cost, rel=1e-14)
    assert measured == pytest.approx(cvrp.check(instance, routes).cost, rel=1e-12)
