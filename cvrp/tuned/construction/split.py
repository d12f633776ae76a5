"""Make any tour feasible, by sending a new vehicle wherever the old one can take no more."""

import numpy as np

from cvrp.tuned.representation.harmony import legs_of
from cvrp.tuned.representation.model import Model


def split(model: Model, tour: np.ndarray) -> np.ndarray:
    """The same customers in the same order. Routes that keep the limits stay as they are."""
    between, depot = model.distances.between, np.zeros_like(tour)
    legs, outs, backs = legs_of(model, tour), between(depot, tour), between(tour, depot)
    demands, services = model.customers["demand"][tour], model.customers["service"][tour]
    cuts, load, length = [], 0, 0.0
    for position, stop in enumerate(tour):
        load, length = load + demands[position], length + legs[position] + services[position]
        if stop == 0:
            load, length = 0, 0.0
        elif tour[position - 1] and (
            load > model.capacity or length + backs[position] > model.max_length
        ):
            cuts.append(position)
            load, length = demands[position], outs[position] + services[position]
    return np.insert(tour, np.array(cuts, np.int64), 0)
