"""Which solver runs on which instance, for how long."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from cvrp.experiment.subjects import paper_instances
from cvrp.files.vrplib import catalogue
from cvrp.study.benchmark import shapes

TUNING = (
    *("X-n101-k25", "X-n134-k13", "X-n176-k26", "X-n223-k34", "X-n280-k17"),
    *("X-n351-k40", "X-n449-k29", "X-n561-k42", "X-n701-k44", "X-n916-k207"),
)
X10 = (
    *("X-n110-k13", "X-n153-k22", "X-n200-k36", "X-n251-k28", "X-n303-k21"),
    *("X-n401-k29", "X-n502-k39", "X-n613-k62", "X-n801-k40", "X-n1001-k43"),
)
"""Held out: no constant of the tuned search was chosen on these."""
OTHER_KINDS = {"Ghent1": 60, "Golden_1": 30, "tai75a": 30, "ORTEC-n242-k12": 30}
LARGE = {"Flanders1": 81.0, "Brussels2": 81.0, "Ghent1": 64.0, "Leuven2": 64.0}
LARGE_TEAMS = ("Flanders1", "Ghent1")
LONG = ("X-n401-k29", "X-n303-k21", "X-n200-k36")
RIVALS = ("tuned", "HGS-CVRP", "PyVRP", "AILS-II")
SHAPE_SECONDS = 10.0
LONG_RATE, FULL_RATE, SHORT_RATE, SHORTEST_RATE = 0.5, 0.05, 0.01, 0.002
"""Seconds for each node."""
LONGER, LONGER_ON_LARGE = 1.6, 1.7
"""How much longer one worker may run than two."""
TARGETED = {"optima": 10.0, "sprint": 1.0}
"""The only suites in which a run stops at the known optimum, and their limits in seconds."""

_ALONE = {"memory_size": 1}
STEPS: dict[str, dict[str, Any]] = {
    "ruin and recreate": {**_ALONE, "reconnect": False, "soft_limits": False, "annealing": False},
    "+ annealing": {**_ALONE, "reconnect": False, "soft_limits": False},
    "+ soft limits": {**_ALONE, "reconnect": False},
    "+ reconnection": _ALONE,
    "+ memory": {"diversity": False},
    "+ diversity": {},
}
"""The tuned search built up one part at a time, as options. The stored trials have these keys."""
STEP_TITLES = {
    "+ soft limits": "+ penalties",
    "+ reconnection": "+ 2-opt and 2-opt*",
    "+ diversity": "+ crowding",
}
"""The book's terms, where they differ from the keys."""


class Trial(NamedTuple):
    suite: str
    instance: str
    solver: str
    seed: int
    limit: float
    """In seconds."""
    workers: int = 1


def _limit(name: str, rate: float) -> float:
    return round(rate * (catalogue.entry(name).customers + 1), 3)


def _targeted(suite: str) -> Iterator[Trial]:
    for seed, name in product(range(1, 11), paper_instances()):
        yield Trial(suite, name, "tuned", seed, TARGETED[suite])


def _one_second() -> Iterator[Trial]:
    for seed, name, solver in product((1, 2), paper_instances(), RIVALS[:2]):
        yield Trial("one-second", name, solver, seed, 1.0)


def _other_kinds() -> Iterator[Trial]:
    for name, seconds in OTHER_KINDS.items():
        yield Trial("other-kinds", name, "tuned", 1, seconds)


def _large() -> Iterator[Trial]:
    """The other peers are left out: through Python, they need a whole table of distances."""
    for (name, seconds), solver in product(LARGE.items(), ("AILS-II", "tuned")):
        yield Trial("large", name, solver, 1, seconds)
    for name in LARGE_TEAMS:
        yield Trial("large", name, "tuned", 1, round(LARGE[name] / LONGER_ON_LARGE, 1), 2)


def _shapes() -> Iterator[Trial]:
    for name in shapes.names():
        for solver, seed in [*product(RIVALS, [1]), ("tuned", 2)]:
            yield Trial("shapes", name, solver, seed, SHAPE_SECONDS)


def _long() -> Iterator[Trial]:
    for name, solver in product(LONG, ("tuned", "AILS-II", "HGS-CVRP")):
        yield Trial("long", name, solver, 1, _limit(name, LONG_RATE))


def _workers() -> Iterator[Trial]:
    """The sides take turns, seed by seed. The largest go first, so that no core ends alone."""
    for seed, (workers, factor), name in product(range(1, 5), [(2, 1), (1, LONGER)], X10[::-1]):
        yield Trial("workers", name, "tuned", seed, _limit(name, factor * SHORT_RATE), workers)


def _steps() -> Iterator[Trial]:
    for seed, name, step in product((1, 2), X10, STEPS):
        yield Trial("steps", name, step, seed, _limit(name, SHORT_RATE))


def _curves() -> Iterator[Trial]:
    for rate, name, solver in product((SHORT_RATE, SHORTEST_RATE), X10, RIVALS):
        yield Trial("curves", name, solver, 1, _limit(name, rate))


def _equal_time() -> Iterator[Trial]:
    """Solvers take turns on each instance, so that a slow spell of the machine hits all alike."""
    largest_first = sorted([*TUNING, *X10], key=lambda name: -_limit(name, 1))
    for seed, name in product((1, 2), largest_first):
        for solver in (*RIVALS, "OR-Tools") if seed == 1 else ("tuned",):
            yield Trial("equal-time", name, solver, seed, _limit(name, FULL_RATE))


SUITES: dict[str, Callable[[], Iterator[Trial]]] = {
    **{suite: partial(_targeted, suite) for suite in TARGETED},
    "shapes": _shapes,
    "steps": _steps,
    "large": _large,
    "one-second": _one_second,
    "other-kinds": _other_kinds,
    "workers": _workers,
    "curves": _curves,
    "equal-time": _equal_time,
    "long": _long,
}
