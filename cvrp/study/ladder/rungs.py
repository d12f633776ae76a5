"""The rungs: the paper's loop with other steps in it, each one swap above the last."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cvrp.model.instance import Instance
from cvrp.paper import (
    Harmony,
    Memory,
    Model,
    cut,
    harmony_wheel,
    improvise,
    local_search,
    practise,
    run,
    update,
)
from cvrp.paper.options import Rules
from cvrp.paper.swapping.method import calling
from cvrp.paper.swapping.variant import WholeRun, find_routes
from cvrp.search.problem import Routes
from cvrp.study.ladder.exchange import exchange
from cvrp.study.ladder.remember import follow, update_among_alike

SEEDS = 3
TRIED_ON = slice(4, None, 5)
"""The rows of Table III on which the steps and their constants were chosen."""
SWEEPS = 8
SLACK = 1.1


def by_position(model: Model, memory: Memory, rules: Rules, state: np.ndarray) -> np.ndarray:
    return improvise(model, memory, rules, state)[0]


def by_successor(model: Model, memory: Memory, rules: Rules, state: np.ndarray) -> np.ndarray:
    return follow(model, memory, harmony_wheel(memory.lengths, rules.memory_power), rules, state)


def by_rank(model: Model, memory: Memory, rules: Rules, state: np.ndarray) -> np.ndarray:
    """Follow successors, and give the harmony of rank r the weight 1 / r on the wheel."""
    wheel = np.cumsum(1 / np.arange(1, len(memory.lengths) + 1))
    return follow(model, memory, wheel, rules, state)


def by_nearness(model: Model, memory: Memory, rules: Rules, state: np.ndarray) -> np.ndarray:
    """No memory at all: each note is drawn by the inverse of its distance from the last."""
    return improvise(model, memory, rules._replace(hmcr=0.0), state)[0]


def only_cut(model: Model, notes: np.ndarray, state: np.ndarray) -> Harmony:
    return cut(model, notes, True)


def polished(model: Model, notes: np.ndarray, state: np.ndarray) -> Harmony:
    """Split the giant tour into routes, and improve them by local search."""
    return local_search(model, cut(model, notes, True))


def exchanged(model: Model, notes: np.ndarray, state: np.ndarray) -> Harmony:
    """Split the giant tour, make CROSS exchanges that overload no vehicle, then local search."""
    harmony = cut(model, notes, True)
    prices = np.full(SWEEPS, harmony.length)  # more than any exchange could save
    return local_search(model, exchange(model, harmony, prices, state))


def overloaded(model: Model, notes: np.ndarray, state: np.ndarray) -> Harmony:
    """Split for larger vehicles, then make CROSS exchanges under a penalty that keeps doubling."""
    harmony = cut(model._replace(capacity=int(SLACK * model.capacity)), notes, True)
    prices = harmony.length / max(1, model.demands.sum()) * 2.0 ** np.arange(SWEEPS)
    return local_search(model, exchange(model, harmony, prices, state))


@dataclass(frozen=True)
class Rung:
    """An algorithm that `cvrp.reproduce` takes. As it stands, it is the charitable reading."""

    name: str
    improvise: Callable[[Model, Memory, Rules, np.ndarray], np.ndarray] = by_position
    finish: Callable[[Model, np.ndarray, np.ndarray], Harmony] = only_cut
    update: Callable[[Memory, Harmony, Rules], int] = update
    noise: bool = True
    """Without it, every note is copied: HMCR is 1, and PAR is 0."""

    def __call__(
        self, instance: Instance, seed: int, hms: int = 50, hmcr: float = 0.95, par: float = 0.5
    ) -> Routes:
        hmcr, par = (hmcr, par) if self.noise else (1.0, 0.0)
        options = {"reading": "charitable", "hms": hms, "hmcr": hmcr, "par": par}
        method = calling(run, practise=self.practise)
        return find_routes(instance, seed, method, options, WholeRun())

    def practise(
        self, model: Model, memory: Memory, rules: Rules, iterations: int, state: np.ndarray
    ) -> Any:
        """The paper's loop with this rung's steps.

        It is no `paper.variant`, whose `cut` has no random numbers and makes the first memory too.
        """
        loop = calling(
            practise,
            improvise=lambda *arguments: (self.improvise(*arguments), None),
            cut=lambda model, notes, optimal: self.finish(model, notes, state),
            update=self.update,
        )
        return loop(model, memory, rules, iterations, state)

    @property
    def __name__(self) -> str:
        return self.name


STEPS: dict[str, tuple[str, dict[str, Any]]] = {
    "ground": ("The charitable reading", {}),
    "successors": ("Inherit successors", {"improvise": by_successor}),
    "polish": ("Local search on each child", {"finish": polished}),
    "quiet": ("No mutation", {"noise": False}),
    "exchange": ("CROSS exchange", {"finish": exchanged}),
    "overload": ("A penalty for overload", {"finish": overloaded}),
    "rank": ("Selection by rank", {"improvise": by_rank}),
    "diverse": ("Crowding", {"update": update_among_alike}),
}
"""From the bottom up: each rung's title, and what it changes in the one below."""


KNOCKOUTS: dict[str, tuple[str, dict[str, Any]]] = {
    "positions": ("Positions in place of successors", {"improvise": by_position}),
    "memoryless": ("No memory", {"improvise": by_nearness}),
    "unpolished": ("No local search", {"finish": only_cut}),
}
"""The top rung with one part taken out."""
FRESH_SEEDS = range(11, 21)


def knockouts() -> dict[str, Rung]:
    *_, top = rungs().values()
    return {name: replace(top, name=name, **change) for name, (_, change) in KNOCKOUTS.items()}


def rungs() -> dict[str, Rung]:
    rung, built = Rung(""), {}
    for name, (_, change) in STEPS.items():
        built[name] = rung = replace(rung, name=name, **change)
    return built
