"""How much to ruin, and how to recreate it: a pool of recipes that evolves during the search.

Routes of three stops are best repacked by taking one customer from each of many routes, and long
routes by taking a few strings. So a recipe that changes the cost much for its work gets copied.
"""

import numpy as np

from cvrp.search.jit import inlined
from cvrp.search.rng import below, uniform
from cvrp.tuned.representation.model import AT_RANDOM, FARTHEST, HEAVIEST, NEAREST

STRINGS, LONGEST, FAR, ORDER, TRIED = range(5)
"""A recipe's columns: the strings to remove, the most customers in one, whether some lie far away,
the order of insertion, and the neighbours beside which each customer is tried."""
CHOICES = np.array(
    [
        [2, 2, 3, 4, 5, 6, 8, 11],
        [1, 2, 3, 5, 7, 7, 10, 10],
        [0, 0, 0, 0, 1, 1, 1, 1],
        [AT_RANDOM] * 3 + [HEAVIEST] * 2 + [FARTHEST] * 2 + [NEAREST],
        [1, 1, 1, 10, 10, 28, 28, 28],
    ],
    np.uint8,
)
"""What each column may mutate to."""
MUTATION_RATE, COPIES_PER_JUMP, MOST_COPIES = 0.1, 0.15, 8
_ORDERS = (AT_RANDOM,) * 4 + (HEAVIEST,) * 4 + (FARTHEST,) * 2 + (NEAREST,)
"""In the proportions of Christiaens and Vanden Berghe (2020)."""


def first_recipes(long_routes: bool = False) -> np.ndarray:
    """Those that suit routes of ten or twenty stops. Long routes do better with smaller ruins."""
    usual = [(strings, 7, 0, order, 28) for strings in (2, 3, 4) for order in _ORDERS]
    small = [(strings, 4, 0, order, 10) for strings in (1, 2, 3) for order in _ORDERS]
    return np.array(usual + 3 * (small if long_routes else usual), np.uint8)


@inlined
def reward(
    recipes: np.ndarray, recipe: np.ndarray, jump: float, moved: int, rng: np.ndarray
) -> None:
    """Copy a recipe that has changed the cost by `jump` temperatures, moving so many customers."""
    work = 4 + moved * (1 + recipe[TRIED] / 28)  # Roughly, in removals of one customer.
    for _ in range(int(min(uniform(rng) + COPIES_PER_JUMP * jump * jump / work, MOST_COPIES))):
        copy = recipes[below(rng, len(recipes))]
        for column in range(len(recipe)):
            mutated = CHOICES[column, below(rng, CHOICES.shape[1])]
            copy[column] = mutated if uniform(rng) < MUTATION_RATE else recipe[column]
