"""The inner loops of the fit, which numba compiles on first use."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ....exact.arrays import Array

OVER_RELAXATION = 1.3
"""Each step of Gauss-Seidel is lengthened by this factor, as in successive over-relaxation, which needs under 2."""
LANES = 64
"""How many strategies `orbit_sums` takes at once."""


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return numba.njit(fastmath=True, cache=True)(function)
    except RuntimeError:  # there is no folder to keep the compiled code in
        return numba.njit(fastmath=True)(function)


@_compiled
def relax_block(gram: Array, gains: Array, weights: Array) -> Array:
    """One Gauss-Seidel pass that keeps the weights from going negative. Returns their changes."""
    steps = np.zeros(len(weights), np.float32)
    for k in range(len(weights)):
        change = max(OVER_RELAXATION * gains[k] / gram[k, k], -weights[k])
        if change != 0:
            weights[k] += change
            steps[k] = step = np.float32(change)
            for j in range(len(weights)):
                gains[j] -= step * gram[k, j]
    return steps


@_compiled
def relax_rows(
    table: Array, units: Array, squares: Array, weights: Array, rest: Array, price: float, order: Array
) -> None:
    """The same pass, on price * sum(weights) + |rest|^2 / 2. Strategy k is units[k] * table[k]."""
    for k in order:
        row, overlap = table[k], np.float32(0)
        for j in range(len(row)):
            overlap += np.float32(row[j]) * rest[j]
        change = max(OVER_RELAXATION * (overlap * units[k] - price) / squares[k], -weights[k])
        if change != 0:
            weights[k] += change
            step = np.float32(change * units[k])
            for j in range(len(row)):
                rest[j] -= step * np.float32(row[j])


@_compiled
def orbit_sums(left: Array, right: Array, rows: Array, columns: Array, starts: Array, sums: Array) -> None:
    """Add up left[row] * right[column] over each run of entries. The last axis of all three has `LANES` strategies."""
    total = np.empty(LANES, np.float32)
    for orbit in range(len(sums)):
        total[:] = 0
        for entry in range(starts[orbit], starts[orbit + 1]):
            row, column = rows[entry], columns[entry]
            for lane in range(LANES):
                total[lane] += left[row, lane] * right[column, lane]
        for lane in range(LANES):
            sums[orbit, lane] = total[lane]


def prepare() -> None:
    """Compiles or loads them now, so that this does not count as the time of a round."""
    square, line = np.ones((1, LANES), np.float32), np.ones(1, np.float32)
    none, weights = np.zeros(0, np.uint32), np.zeros(0)
    relax_block(square, line, weights)
    relax_rows(square.astype(np.int16), line, line, weights, line, 0.0, none.astype(np.int64))
    orbit_sums(square, square, none, none, np.zeros(2, np.int64), square)
