"""About how many times the counts a verdict would need, if the source is in the most likely state. An estimate."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from ...exact.decimals import exact
from .likelihood import WorstStates
from .violation import Candidate

MOST_TIMES = 2.0**20
"""More than this is no plan."""
HALVINGS = 8
"""Of the range from 1 to `MOST_TIMES`, on a logarithmic scale: it leaves the factor known to 6%."""
ROUGH = 1e-2
"""The accuracy of each worst case."""


def _least_factor(is_enough: Callable[[float], bool], steps: int) -> float | None:
    factors = [MOST_TIMES ** (k / steps) for k in range(1, steps + 1)]
    index = bisect_left(factors, True, key=is_enough)
    return factors[index] if index < steps else None


def times_for_violation(candidate: Candidate) -> float | None:
    """With these measurements. The counts are taken to be the expected ones, and then G is lowest at 0.

    In a real sample its least value is about half the number of cells that the state's parameters leave free.
    """
    tomography = candidate.search.tomography
    arrays, fitted = tomography.arrays, tomography.arrays.size**2 - 1 - tomography.unmeasured
    typical = replace(arrays, threshold=arrays.threshold - max(0, arrays.free_cells - fitted) / 2)
    expected = arrays.expected(tomography.fit)

    def is_enough(times: float) -> bool:
        solver = WorstStates(typical.with_counts(times * expected), tomography.fit)
        return solver.solve(candidate.best.operator, ROUGH).value > candidate.local_bound

    return _least_factor(is_enough, 2**HALVINGS)


def times_for_no_violation(radius: fmpq, bears: Callable[[fmpq], bool]) -> float | None:
    """A region's radius falls as the root of the counts. Each call of `bears` is a proof, so the factor is within 2."""
    return _least_factor(lambda times: bears(radius / exact(times**0.5)), int(MOST_TIMES).bit_length() - 1)
