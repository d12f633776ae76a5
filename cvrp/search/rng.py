"""Random numbers for kernels: SplitMix64, with its state passed in, the same on every machine."""

import numpy as np

from cvrp.search.jit import hot_kernel


def new_state(seed: int, stream: int = 0) -> np.ndarray:
    """The state of a generator of random numbers: a (1,) uint64 array that each draw advances."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@hot_kernel
def bits(state: np.ndarray) -> np.uint64:
    """64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@hot_kernel
def uniform(state: np.ndarray) -> float:
    """A random number from 0 up to, but not including, 1."""
    return np.int64(bits(state) >> np.uint64(11)) * 2.0**-53


@hot_kernel
def below(state: np.ndarray, bound: int) -> int:
    """A random integer from 0 to bound - 1, for a bound under 2**31."""
    return (int(np.int64(bits(state) >> np.uint64(32))) * bound) >> 32
