"""How each file of ``data/examples`` is made. After a change, run this file to write them again."""

import math
import random
from itertools import product

import numpy as np

from cvrp import Instance
from cvrp.files.examples import BRIDGE, NAMES, TABLES, degrees, generate, path
from cvrp.files.vrplib.vrp import format_vrp

RECIPES = {  # customers, clusters, vehicles, seed
    "scattered-15": (15, 0, 3, 1),
    "scattered-30": (30, 0, 4, 2),
    "clustered-30": (30, 4, 4, 3),
    "scattered-60": (60, 0, 7, 4),
    "clustered-100": (100, 6, 9, 5),
}
SHOPS = (
    "Abbey", "Arcade", "Boathouse", "Café Nord", "Campus", "Cinema", "Clinic", "Deli", "Farm shop",
    "Garage", "Hotel", "Kiosk 007", "Library", "Market", "Museum", "Nursery", "Pool", "School",
    "Stadium", "Station", "Tea room", "Zoo",
)  # fmt: skip


def paper_five() -> Instance:
    """Table I of the paper, with the capacity of its Section III-B."""
    return Instance(
        name="paper-five",
        coordinates=np.array([(0, 0), (10, -20), (20, -10), (0, -20), (20, 0), (20, -20)]),
        demands=np.array([0, 1, 1, 1, 1, 1]),
        capacity=3,
        vehicles=2,
    )


def bakery() -> dict[str, str]:
    """An invented round of deliveries in a town whose river has one bridge, as two CSV files."""
    draw = random.Random(7).random
    blocks = sorted(product((-5, -3, -1, 1, 3, 5), (-3.6, -1.2, 1.2, 3.6)), key=lambda _: draw())
    places = {"Depot": (-2.0, 0.0)}
    for shop, (x, y) in zip(SHOPS, blocks, strict=False):
        places[shop] = (x + 1.2 * draw() - 0.6, y + 1.6 * draw() - 0.8)
    stops = ["name,latitude,longitude,demand"]
    for name, (east, north) in places.items():
        crates = "" if name == "Depot" else 2 + int(11 * draw())
        latitude, longitude = degrees(east, north)
        stops.append(f"{name},{latitude:.5f},{longitude:.5f},{crates}")
    minutes = [",".join(["from/to", *places])]
    for name, start in places.items():
        minutes.append(
            ",".join([name, *(f"{_minutes(start, end):.0f}" for end in places.values())])
        )
    return {"bakery": "\n".join([*stops, ""]), "bakery-minutes": "\n".join([*minutes, ""])}


def _minutes(start: tuple[float, float], end: tuple[float, float]) -> float:
    """At 24 km/h. The river runs north along x = 0, and eastbound traffic queues at the bridge."""
    if (start[0] < 0) == (end[0] < 0):
        return 2.5 * math.dist(start, end)
    return 2.5 * (math.dist(start, BRIDGE) + math.dist(BRIDGE, end)) + 4 * (start[0] < 0)


def texts() -> dict[str, str]:
    """What each example's file holds."""
    made = {name: format_vrp(generate(*recipe), "Generated") for name, recipe in RECIPES.items()}
    credit = "Table I of Pichpibul and Kawtummachai (2013)"
    return {"paper-five": format_vrp(paper_five(), credit)} | made | bakery()


def test_the_examples_follow_their_recipes():
    assert {name: path(name).read_text(encoding="utf-8") for name in NAMES + TABLES} == texts()


if __name__ == "__main__":
    for name, text in texts().items():
        path(name).write_text(text, encoding="utf-8", newline="\n")
