"""Generated instances that are shaped like delivery rounds, and the best costs known for them."""

import csv
from functools import cache

import cvrp
from cvrp.model.instance import Instance
from cvrp.resources import shipped

FOLDER = shipped("data/shapes")


def names() -> list[str]:
    return list(_references())


def reference(name: str) -> float:
    """The best cost of some earlier short runs. It is no proven optimum, and can be beaten."""
    return _references()[name]


@cache
def read(name: str) -> Instance:
    return cvrp.read(FOLDER / f"{name}.vrp")


@cache
def _references() -> dict[str, float]:
    with (FOLDER / "index.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: float(row["reference"]) for row in csv.DictReader(file)}
