"""About how many times the counts a verdict would need, if the source is in the most likely state. An estimate."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from ...exact.region_arrays import RegionArrays
from .ball import DIAMETER, ball_around
from .likelihood import WorstStates
from .tomography import Tomography
from .violation import RegionWitness

MOST_TIMES = 2.0**20
"""More than this is no plan."""
FINE_STEPS, COARSE_STEPS = 256, 40
"""From 1 to `MOST_TIMES`, on a logarithmic scale: each is a factor of 1.06, or of 1.4."""
ROUGH = 1e-2
"""The accuracy of each worst case."""


def _least_factor(is_enough: Callable[[float], bool], steps: int) -> float | None:
    factors = [MOST_TIMES ** (k / steps) for k in range(1, steps + 1)]
    index = bisect_left(factors, True, key=is_enough)
    return factors[index] if index < steps else None


def _typical(tomography: Tomography, times: float) -> RegionArrays:
    """The region of so many times the expected counts, for which the least G is 0.

    In a real sample it is about half the number of cells that the state's parameters leave free, so t is lowered.
    """
    arrays, fitted = tomography.arrays, tomography.arrays.size**2 - 1 - tomography.unmeasured
    threshold = arrays.threshold - max(0, arrays.free_cells - fitted) / 2
    return replace(arrays, counts=times * arrays.expected(tomography.fit), threshold=threshold)


def times_for_violation(candidate: RegionWitness) -> float | None:
    """With the candidate's measurements."""
    tomography, attempts = candidate.search.tomography, (candidate.best, candidate.first)

    def is_enough(times: float) -> bool:
        solver = WorstStates(_typical(tomography, times), tomography.fit)
        return any(solver.solve(one.operator, ROUGH).value > candidate.local_bound for one in attempts)

    return _least_factor(is_enough, FINE_STEPS)


def times_for_no_violation(tomography: Tomography, bears: Callable[[fmpq], bool]) -> float | None:
    """`bears` says whether the proof reaches a radius around the fit. That is slow, so the factor is a coarse one."""
    if tomography.unmeasured:
        return None

    def is_enough(times: float) -> bool:
        radius = ball_around(_typical(tomography, times), tomography.fit).radius
        return radius < DIAMETER and bears(radius)

    return _least_factor(is_enough, COARSE_STEPS)
