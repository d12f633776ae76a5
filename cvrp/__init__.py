"""Harmony search for the capacitated vehicle routing problem."""

import sys
from importlib import import_module
from typing import Any

from cvrp.files.reader import read
from cvrp.files.solution import read_solution
from cvrp.model.checker import check
from cvrp.model.errors import InputError, InputWarning
from cvrp.model.instance import Instance
from cvrp.model.result import Result
from cvrp.released import names as _old_names
from cvrp.solver import solve

__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Result",
    "check",
    "read",
    "read_solution",
    "solve",
]

sys.meta_path.insert(0, _old_names.Forwarder())


def __getattr__(name: str) -> Any:
    """`cvrp.reproduce`, `cvrp.plots` and the like load on first use, so solving starts sooner."""
    if name == "reproduce":
        return import_module("cvrp.study.running").reproduce
    if module := _old_names.new_name(f"cvrp.{name}"):
        return import_module(module)
    raise AttributeError(f"module 'cvrp' has no attribute {name!r}")
