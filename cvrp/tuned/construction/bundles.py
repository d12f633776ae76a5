"""A coarser problem, in which each bundle of close stops is a single customer.

Moving a few stops at a time cannot hand a whole village to another vehicle. Moving its bundles can.
"""

import math

import numpy as np

from cvrp.tuned.representation.distances import among
from cvrp.tuned.representation.harmony import legs_of, mean_leg, mean_stops
from cvrp.tuned.representation.model import Model, assemble, mean_gap, spacing_of
from cvrp.tuned.representation.neighbours import nearest_neighbours

MOST_PER_VEHICLE, FEWEST_PER_VEHICLE, STOPS_IF_CLUSTERED = 12, 2, 5
"""Bundles to a full vehicle. In tight clusters, short routes get fewer, of about so many stops."""
FEWEST_BUNDLES, FEWEST_STOPS = 5, 1.8
"""Bundles in all, and stops in the mean bundle."""
APART = 1.7
"""Bundles must lie this much farther apart than they would if the stops were spread evenly."""


def bundle(model: Model, tour: np.ndarray) -> list[np.ndarray]:
    """Cut a tour at its longer legs, and cut what is left into even pieces. The depot is first."""
    legs = legs_of(model, tour)
    cut = (legs > mean_leg(model, tour)) | (tour == 0) | (np.roll(tour, 1) == 0)
    legs = np.where(cut, 0.0, legs)
    customers = model.customers[tour]
    shares = np.maximum(
        customers["demand"] / model.capacity, (legs + customers["service"]) / model.max_length
    )
    per_vehicle = mean_stops(tour) / STOPS_IF_CLUSTERED if model.clustered else math.inf
    per_vehicle = min(max(per_vehicle, FEWEST_PER_VEHICLE), MOST_PER_VEHICLE)
    bundles = [tour[-1:]]
    for piece in np.split(np.arange(len(tour)), np.flatnonzero(cut)[1:]):
        if tour[piece[0]]:
            count = math.ceil(per_vehicle * math.fsum(shares[piece]))
            bundles += np.array_split(tour[piece], min(max(count, 1), len(piece)))
    return bundles


def coarse_model(model: Model, bundles: list[np.ndarray]) -> Model | None:
    """Each bundle stands at its middle stop, and the driving within it counts as service.

    There is none for stops that are spread evenly: bundling those only loses detail.
    """
    ratio = len(model.customers) / len(bundles)
    if len(bundles) < FEWEST_BUNDLES or ratio < FEWEST_STOPS:
        return None
    middles = np.array([stops[len(stops) // 2] for stops in bundles])
    distances = among(model.distances, middles)
    neighbours = nearest_neighbours(distances)
    gap = mean_gap(distances, neighbours, spacing_of(distances, neighbours))
    least = APART * math.sqrt(ratio) * mean_gap(model.distances, model.neighbours, model.spacing)
    if not model.clustered and gap <= least:
        return None
    demands = np.array([model.customers["demand"][stops].sum() for stops in bundles])
    services = [_inner_length(model, s) + math.fsum(model.customers["service"][s]) for s in bundles]
    rules = model.capacity, model.max_length, model.exact_fleet
    return assemble(distances, neighbours, demands, np.array(services), *rules)


def _inner_length(model: Model, stops: np.ndarray) -> float:
    return math.fsum(model.distances.between(stops[:-1], stops[1:]))


def expanded(model: Model, bundles: list[np.ndarray], tour: np.ndarray) -> np.ndarray:
    """A coarse tour in the model's own stops. Each bundle is driven in its shorter direction."""
    driven = [bundles[0]]
    for node, following in zip(tour, np.roll(tour, -1), strict=True):
        here, there = driven[-1][-1:], bundles[following][len(bundles[following]) // 2 :][:1]
        ways = bundles[node], bundles[node][::-1]
        driven.append(min(ways, key=lambda way: _inner_length(model, np.r_[here, way, there])))
    return np.concatenate(driven[1:])
