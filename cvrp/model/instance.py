"""A routing problem as its owner states it."""

from dataclasses import dataclass
from typing import get_args
from warnings import warn

import numpy as np

from cvrp.model.conveniences import Conveniences
from cvrp.model.errors import InputWarning, refuse_unknown
from cvrp.model.geometry import GLOBE_METRICS, Metric, Rounding
from cvrp.model.intake.doubts import Measured, array_doubts, distance_doubts
from cvrp.model.intake.validation import refuse_bad_values, typed_fields

ROUNDINGS = get_args(Rounding)


class _Unexamined(tuple[str, ...]):
    """No warnings yet, as against none found by a reader or before `dataclasses.replace`."""


class FromReader(tuple[str, ...]):
    """A reader's warnings. It issues these and any further ones itself, with the file's name."""


UNEXAMINED = _Unexamined()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance(Conveniences):
    """The user's view: named stops in input order, any of them the depot, in their own units."""

    demands: np.ndarray
    """(n,) floats, compared exactly as the decimals they print as. The depot's is ignored."""
    capacity: float
    coordinates: np.ndarray | None = None
    """(n, 2): x and y, or latitude and longitude for the metrics "geo" and "great-circle"."""
    matrix: np.ndarray | None = None
    """(n, n) distances from row to column. It wins over the coordinates."""
    depot: int = 0
    metric: Metric = "euclidean"
    rounding: Rounding = "none"
    vehicles: int | None = None
    """The most routes allowed, or None for a free fleet."""
    exact_fleet: bool = False
    """Whether every vehicle must serve at least one customer."""
    fewest_vehicles: bool = False
    """Whether fewer routes are better, whatever their length. `vehicles="fewest"` sets it too."""
    max_route_length: float | None = None
    """A limit on each route's travel plus service. The cost counts travel alone."""
    service_times: np.ndarray | None = None
    """(n,) in the unit of distance. The depot's entry is ignored."""
    speed: float | None = None
    """Distance units an hour. With it, the limit and the service times are minutes instead."""
    name: str = "instance"
    ids: tuple[str, ...] | None = None
    """What the input calls each stop. Without them, a stop goes by its position."""
    extras: dict[str, dict[str, str]] | None = None
    """The input's other columns, as text by heading and then by id, for the table of visits."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out, for the user to see."""
    warnings: tuple[str, ...] = UNEXAMINED
    """The reasons to doubt that this is the problem that the user meant."""

    def __post_init__(self) -> None:
        refuse_unknown("metric", self.metric, get_args(Metric))
        refuse_unknown("rounding", self.rounding, ROUNDINGS)
        known = self.warnings
        for name, value in typed_fields(self).items():
            object.__setattr__(self, name, value)
        refuse_bad_values(self)
        doubts = [doubt for doubt in self.warnings if not isinstance(doubt, Measured)]
        doubts += array_doubts(self) if known is UNEXAMINED else []
        object.__setattr__(self, "warnings", tuple(dict.fromkeys(doubts + distance_doubts(self))))
        for doubt in self.warnings:
            if doubt not in known and not isinstance(known, FromReader):
                warn(doubt, InputWarning, stacklevel=3)

    @property
    def size(self) -> int:
        """The number of nodes, the depot included."""
        return len(self.demands)

    @property
    def customers(self) -> list[int]:
        """Every position but the depot's."""
        return [position for position in range(self.size) if position != self.depot]

    def label(self, position: int) -> str:
        """A stop's id."""
        return str(position) if self.ids is None else self.ids[position]

    def duration(self, length: float) -> float:
        """What driving so far counts towards the route-length limit: minutes, given a speed."""
        return length if self.speed is None else 60 * length / self.speed

    @property
    def on_globe(self) -> bool:
        return self.metric in GLOBE_METRICS

    @property
    def unit(self) -> str:
        """What a length is measured in."""
        return "km" if self.matrix is None and self.on_globe else "distance units"
