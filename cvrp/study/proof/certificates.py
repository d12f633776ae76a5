"""The stored certificates, and the instances that they speak of."""

import json
from pathlib import Path

from cvrp.files.reader import read
from cvrp.files.vrplib import catalogue
from cvrp.model.checker import distance
from cvrp.model.errors import InputError
from cvrp.model.instance import Instance
from cvrp.resources import shipped
from cvrp.study.proof.check import Certificate, Problem, ProofError, prove, require

FORMAT = 1
FOLDER = shipped("data/proof")
NAMES = ("A-n32-k5", "B-n57-k9", "B-n67-k10", "P-n55-k8")
SEVEN_ROUTES = (
    "51 49 24 18 50 25 31 10 12 16 23 43 41 42 22 1 33 6 17 3 44 32 9 39 40 8 19 54 13 15 20 37 5 "
    "29 45 7 35 53 14 11 38 26 30 48 47 36 21 28 2 34 46 52 27 4"
)
"""A vector that is cut greedily into seven routes of P-n55-k8, shorter than its best eight."""


def path(name: str) -> Path:
    return FOLDER / f"{name}.json"


def load(name: str) -> Certificate:
    certificate = dict(json.loads(path(name).read_bytes()))
    require(certificate.get("format") == FORMAT, f"it is not of format {FORMAT}")
    return certificate


def for_any_fleet() -> list[str]:
    """The instances whose certificates state that they hold whatever the number of routes."""
    return [name for name in NAMES if not load(name)["open_fleets"]]


def proved(name: str) -> Certificate:
    """What the checker finds of one stored certificate. A fault is a `ProofError`."""
    problem = problem_of(read(name))
    try:
        return prove(problem, load(name), catalogue.entry(name).best_known)
    except ProofError as error:
        fault = str(error)
    except (OSError, ValueError, LookupError, TypeError) as error:
        fault = f"it is damaged ({error!r})"
    raise ProofError(f"{name}: {path(name)} FAILS: {fault}.")


def as_text(certificate: Certificate) -> str:
    """JSON, with a line for each entry."""
    entries = {"format": FORMAT} | certificate
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def problem_of(instance: Instance) -> Problem:
    """An instance in whole numbers. One that the proof's argument does not cover is refused."""
    nodes = range(instance.size)
    lengths = [[distance(instance, i, j) for j in nodes] for i in nodes]
    demands = [0, *instance.demands[1:]]
    numbers = [instance.capacity, *demands, *(length for row in lengths for length in row)]
    plain = instance.depot == 0 and instance.max_route_length is None and min(demands[1:]) > 0
    whole = all(number == int(number) for number in numbers)
    if not (plain and whole and instance.exact_fleet and instance.vehicles):
        raise InputError(
            f"The proof does not cover {instance.name}. It needs an exact fleet, whole distances, "
            "whole demands above zero, the depot first, and no route-length limit."
        )
    distances = [[*map(int, row)] for row in lengths]
    return Problem(distances, [*map(int, demands)], int(instance.capacity), int(instance.vehicles))
