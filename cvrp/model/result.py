"""A checked solution, and how it was found."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cvrp.model.checker import check
from cvrp.model.conveniences import Conveniences
from cvrp.model.instance import Instance

StopReason = Literal["iterations", "time", "target", "interrupt"]


class Progress(NamedTuple):
    """The state of a running search."""

    iterations: int
    seconds: float
    cost: float
    """Of the best feasible solution so far; infinite while there is none."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Conveniences):
    """What `solve` returns. The cost and the verdict are the checker's, not the algorithm's."""

    instance: Instance
    routes: list[list[int]]
    """Zero-based positions in the input, without the depot."""
    cost: float
    feasible: bool
    violations: tuple[str, ...]
    algorithm: str
    seed: int
    parameters: dict[str, Any] = field(default_factory=dict)
    iterations: int = 0
    seconds: float
    """Spent in the search, compilation excluded."""
    stopped_by: StopReason | None = None
    history: tuple[Progress, ...] = ()
    """The improvements of the best feasible cost."""
    trace: Any = None
    """The algorithm's own account of the run, if it keeps one."""


def judged(instance: Instance, routes: list[list[int]], **run: Any) -> Result:
    """Routes with the checker's verdict. `run` has the fields that say how they were found."""
    report = check(instance, routes)
    verdict = {name: getattr(report, name) for name in ("cost", "feasible", "violations")}
    return Result(instance=instance, routes=routes, **verdict, **run)
