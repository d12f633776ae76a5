"""The project's own instances, and the seeded generator that made most of them."""

import math
import random
from pathlib import Path

import numpy as np

from cvrp.model.instance import Instance
from cvrp.resources import shipped

FOLDER = shipped("data/examples")
NAMES = (
    "paper-five", "scattered-15", "scattered-30", "clustered-30", "scattered-60", "clustered-100",
)  # fmt: skip
TABLES = ("bakery", "bakery-minutes")
"""A table of stops as a user would bring it, and its travel times."""
BRIDGE = (0.0, -2.5)
"""Kilometres east and north of the town's centre."""
FILL = 0.9
"""The share of the fleet's capacity that the demands take up."""


def path(name: str) -> Path:
    """The file of the example with this name."""
    return FOLDER / f"{name}.{'csv' if name in TABLES else 'vrp'}"


def generate(customers: int, clusters: int, vehicles: int, seed: int, side: int = 100) -> Instance:
    """Customers at distinct whole coordinates of a square, around a depot at its centre."""
    draw = random.Random(seed).random  # the one method whose sequence Python promises to keep
    centres = [(0.12 + 0.76 * draw(), 0.12 + 0.76 * draw()) for _ in range(clusters)]
    points = {(side // 2, side // 2): 0}
    while len(points) <= customers:
        x, y = draw(), draw()
        if clusters:
            centre = centres[len(points) % clusters]
            x, y = centre[0] + 0.12 * (x - draw()), centre[1] + 0.12 * (y - draw())
        points.setdefault((round(side * x), round(side * y)), 1 + int(19 * draw()))
    demands = np.array(list(points.values()))
    return Instance(
        name=f"{'clustered' if clusters else 'scattered'}-{customers}",
        coordinates=np.array(list(points)),
        demands=demands,
        capacity=math.ceil(demands.sum() / (FILL * vehicles)),
        vehicles=vehicles,
        rounding="nearest",
    )


def degrees(east: float, north: float) -> tuple[float, float]:
    """The latitude and longitude of a place in the bakery's town."""
    return 52 + north / 111.2, 5.5 + east / 68.5
