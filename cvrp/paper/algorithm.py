"""Section III from A to E: initialize, then improvise and update until it is time to stop."""

import math
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import numpy as np

from cvrp.model.errors import InputError
from cvrp.paper.harmony import Harmony, cut
from cvrp.paper.improved_savings import improved_clarke_wright
from cvrp.paper.improvisation import improvise
from cvrp.paper.local_search import local_search
from cvrp.paper.memory import Memory, random_memory, update
from cvrp.paper.model import Model
from cvrp.paper.options import PRACTICE_TIME, Options, Rules
from cvrp.paper.repair import repair
from cvrp.paper.trace import BEST, EXCESS, ROW, WORST, Step, Trace
from cvrp.search.budget import Budget, Outcome
from cvrp.search.jit import kernel
from cvrp.search.problem import Problem, Routes
from cvrp.search.rng import new_state

# With a stream for each stage, variants that share a seed share the stages they have in common.
MEMORY_STREAM, SAVINGS_STREAM, IMPROVISATION_STREAM = range(3)
WORK_PER_SLICE = 4_000_000
MAX_TRACED_NOTES = 200_000_000


def search(
    problem: Problem,
    budget: Budget,
    seed: int,
    workers: int,
    start: Routes | None,
    options: dict[str, Any],
) -> Outcome:
    """Run the paper's algorithm. Call it through `cvrp.solve`."""
    chosen = Options.of(options)
    if workers != 1:
        raise InputError(f"The paper's algorithm runs on one core, so workers cannot be {workers}.")
    iterations = _practice_time(problem, budget, chosen)
    model = Model.of(problem)
    # The generator wraps around on purpose, which NumPy warns of when compilation is off.
    with np.errstate(over="ignore"):
        given = [] if start is None else [_starting_harmony(model, start)]
        _compile(chosen.savings, chosen.local_search or chosen.polish_lists)
        with budget.running():
            trace = run(model, chosen, iterations, seed, given, budget)
    parameters = {**asdict(chosen), "iterations": iterations}
    return Outcome(trace.memory.harmony(0).routes, parameters, trace)


def run(
    model: Model,
    options: Options,
    iterations: int | None,
    seed: int,
    given: list[Harmony],
    budget: Budget,
) -> Trace:
    """The whole method. Compiled code runs in short slices, so that the budget can end it."""
    rules, state = options.rules, new_state(seed, IMPROVISATION_STREAM)
    budget.iterations = None  # Initialization uses none, and must finish even if none are allowed.
    trace = initialize(model, options, seed, given, budget)
    budget.iterations, memory = iterations, trace.memory
    hms, n = memory.notes.shape
    per_slice = 1 if options.trace else 1 + WORK_PER_SLICE // ((n + 10) * (n + hms))
    while budget.report(trace.iterations, _cost(memory.harmony(0))):
        unchanged = trace.steps and trace.steps[-1].row < 0
        before = trace.steps[-1].memory if unchanged else memory.copy()
        count = per_slice if iterations is None else min(per_slice, iterations - trace.iterations)
        log, harmony, origins = practise(model, memory, rules, count, state)
        trace.extend(log)
        if options.trace:
            trace.steps.append(Step(before, harmony, origins, int(log[-1, ROW])))
    return trace


def initialize(
    model: Model, options: Options, seed: int, given: list[Harmony], budget: Budget
) -> Trace:
    """Section III-B: random harmonies, then the savings harmony and any that the caller gave."""
    rules = options.rules
    savings, lists = _run_savings(model, options, seed, budget)
    seeded = [harmony for _, harmony in savings[-1:]]
    if options.local_search:
        seeded = [local_search(model, harmony) for harmony in seeded]
    if options.savings_repair and seeded and seeded[0].excess:
        mended = repair(model, seeded[0])
        seeded = [local_search(model, mended) if options.local_search else mended]
    if options.recut_savings:
        seeded = [cut(model, harmony.notes, rules.optimal_cut) for harmony in seeded]
    if options.savings_entry == "alone":
        return Trace(Memory.of(seeded + given, rules), savings, lists)
    memory = random_memory(model, rules, options.hms, new_state(seed, MEMORY_STREAM))
    if options.savings_entry == "extra":
        memory, seeded = Memory.of(memory.harmonies() + seeded, rules), []
    for harmony in seeded + given:
        update(memory, harmony, rules)
    return Trace(memory, savings, lists)


@kernel
def practise(
    model: Model, memory: Memory, rules: Rules, iterations: int, state: np.ndarray
) -> tuple[np.ndarray, Harmony, np.ndarray]:
    """Improvise and update, at least once, pausing early at a new best.

    Returns a log with a line for each iteration, and the last harmony with its origins.
    """
    log, done = np.empty((iterations, 4)), 0
    while True:
        notes, origins = improvise(model, memory, rules, state)
        harmony = cut(model, notes, rules.optimal_cut)
        row = update(memory, harmony, rules)
        log[done, ROW], log[done, EXCESS] = row, memory.excess[0]
        log[done, BEST], log[done, WORST] = memory.lengths[0], memory.lengths[-1]
        done += 1
        if done == iterations or row == 0:
            return log[:done], harmony, origins


def deviation(obtained: float, optimum: float) -> float:
    """Eq. 5: how far a length lies above the optimum, in per cent."""
    return (obtained - optimum) / optimum * 100


def _practice_time(problem: Problem, budget: Budget, options: Options) -> int | None:
    """Section III-E: the number of iterations, or None if a time limit takes its place."""
    if options.savings_entry == "alone":
        return 0
    iterations = budget.iterations
    if iterations is None and budget.time_limit is None:
        iterations = PRACTICE_TIME
    if not options.trace:
        return iterations
    # Each step may hold a copy of the memory; the tens stand for the objects around the notes.
    most = MAX_TRACED_NOTES // ((problem.size + 10) * (options.hms + 10))
    if iterations is not None and iterations > most:
        raise InputError(
            f"trace keeps every improvisation, so with this instance and hms it allows at most "
            f"{most:,} iterations, not {iterations:,}."
        )
    return most if iterations is None else iterations


def _run_savings(
    model: Model, options: Options, seed: int, budget: Budget
) -> tuple[list[tuple[int, Harmony]], int]:
    """The savings stage's improvements, and the number of lists that it tried."""
    found: list[tuple[int, Harmony]] = []
    lists = 0
    if options.savings == "plain":
        options = replace(options, savings_lists=0)
    if options.savings != "none":
        for lists, best in improved_clarke_wright(model, options, new_state(seed, SAVINGS_STREAM)):
            if not found or best is not found[-1][1]:
                found.append((lists, best))
            # A solution that may yet be cut again, or outranked, must not count towards a target.
            kept = not options.recut_savings and options.ranking == "fleet"
            if not budget.report(0, _cost(best, kept)):
                break
    return found, lists


def _cost(harmony: Harmony, counts: bool = True) -> float:
    """The length to report to the budget: infinite unless the harmony is feasible and counts."""
    return harmony.length if counts and harmony.excess == 0 else math.inf


def _starting_harmony(model: Model, routes: Routes) -> Harmony:
    """The caller's routes, cut again only if one of them is overloaded."""
    harmony = Harmony.of(model, routes)
    overloaded = any(model.demands[route].sum() > model.capacity for route in routes)
    return cut(model, harmony.notes, True) if overloaded else harmony


@cache
def _compile(savings: str, polished: bool) -> None:
    """Load or compile the kernels on a toy problem, before the clock starts."""
    toy = Model(1 - np.eye(3), np.array([[1, 2]] * 3), np.array([0, 1, 1]), 2, 1, 2, True)
    run(
        toy,
        Options(savings=savings, local_search=polished, hms=1, savings_lists=1),
        1,
        0,
        [],
        Budget(),
    )
