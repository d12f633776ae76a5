"""The one way in: run an algorithm on an instance and check its answer."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from os import PathLike
from typing import Any

from cvrp.files.solution import read_solution
from cvrp.model import limits
from cvrp.model.checker import visit_violations, without_depot
from cvrp.model.errors import InputError, finite_number, quoted, refuse_unknown, whole_number
from cvrp.model.instance import Instance
from cvrp.model.result import Progress, Result, judged
from cvrp.search import fewest
from cvrp.search.budget import Budget, Outcome
from cvrp.search.feasibility import refuse_impossible
from cvrp.search.problem import Problem, Routes

ALGORITHMS = ("paper", "tuned")


def solve(
    instance: Instance,
    algorithm: str = "tuned",
    seed: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    workers: int = 1,
    *,
    initial: Sequence[Sequence[int]] | Result | str | PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> Result:
    """Search until the first limit is met, or until Ctrl-C, and return the best routes found.

    `initial` is a solution to start from, as routes, a `Result` or a file. `progress` is called as
    the search runs, and `options` are the algorithm's own parameters.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve needs an Instance, as cvrp.read returns, not {quoted(instance)}.")
    refuse_unknown("algorithm", algorithm, ALGORITHMS)
    seed = whole_number("The seed", seed, 0, limits.SEED)
    workers = whole_number("The number of workers", workers, 1, limits.WORKERS)
    budget = _budget(time_limit, iterations, target, progress)
    refuse_impossible(instance)
    problem = Problem.of(instance)
    start = None if initial is None else problem.to_nodes(_starting_routes(instance, initial))
    # Imported here because loading numba is most of a command's start-up time.
    from cvrp.search.jit import announce_compilation

    search = import_module(f"cvrp.{algorithm}").search
    if instance.fewest_vehicles:
        search = partial(fewest.search, search, instance)
    with announce_compilation(algorithm):
        outcome: Outcome = search(problem, budget, seed, workers, start, options)
    return judged(
        instance,
        problem.to_positions(outcome.routes),
        algorithm=algorithm,
        seed=seed,
        parameters=outcome.parameters,
        iterations=budget.latest.iterations,
        seconds=budget.latest.seconds,
        stopped_by=budget.stopped_by,
        history=tuple(budget.history),
        trace=outcome.trace,
    )


def _budget(time_limit: Any, iterations: Any, target: Any, progress: Any) -> Budget:
    if time_limit is not None:
        time_limit = finite_number("The time limit", time_limit)
    if iterations is not None:
        iterations = whole_number("The number of iterations", iterations, 0, limits.ITERATIONS)
    if target is not None:
        target = finite_number("The target", target, zero=True)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, not {quoted(progress)}.")
    return Budget(time_limit, iterations, target, progress)


def _starting_routes(instance: Instance, initial: Any) -> Routes:
    """Overloaded or overlong routes are a fair start; a missing or repeated customer is not."""
    from_file = isinstance(initial, str | PathLike)
    routes = without_depot(instance, read_solution(initial, instance) if from_file else initial)
    if fault := next(visit_violations(instance, routes), None):
        raise InputError(
            f"{f'{initial}: ' if from_file else ''}The starting solution must visit every "
            f"customer exactly once, but {fault}."
        )
    return routes
