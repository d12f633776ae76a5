"""The tuned algorithm's options. One set of defaults serves every instance."""

from dataclasses import dataclass, fields

from cvrp.model.errors import switch, whole_number
from cvrp.search.budget import Keywords

LARGEST_MEMORY = 1000


@dataclass(frozen=True, kw_only=True)
class Options(Keywords):
    """The switches exist to measure what each part of the search gains."""

    memory_size: int | None = None
    """The number of harmonies, or None for a size that follows the budget."""
    annealing: bool = True
    """Whether the search may accept a worse solution."""
    soft_limits: bool = True
    """Whether a route may break a limit for a while, at a price."""
    reconnect: bool = True
    """Whether to try 2-opt and 2-opt* before each ruin."""
    diversity: bool = True
    """Whether the memory keeps its harmonies apart. If not, a new one replaces the worst."""
    trace: bool = False
    """Whether to keep (iteration, cost, routes) for each improvement, as the result's trace."""

    def __post_init__(self) -> None:
        if self.memory_size is not None:
            size = whole_number("memory_size", self.memory_size, 1, LARGEST_MEMORY)
            object.__setattr__(self, "memory_size", size)
        for field in fields(self):
            if field.type is bool:
                switch(field.name, getattr(self, field.name))
