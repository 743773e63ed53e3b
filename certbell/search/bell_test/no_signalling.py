"""The most likely probabilities that do not signal.

    maximise  sum of n ln p  over  p = u + M c > 0,

where c holds the Collins-Gisin coordinates but the constant one. Newton's method solves it, with a small count in
each empty cell as a logarithmic barrier, which falls step by step (Boyd and Vandenberghe, Convex Optimization, 11.3).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce
from itertools import product
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ...exact.arrays import Array
from .cells import Cells

MOST_COORDINATES = 3**8
"""Eight parties with two settings and two outcomes. Each Newton step factors a dense matrix with so many rows."""
BARRIERS = (1.0, 1e-2, 1e-4, 1e-6)
"""The count put in an empty cell. The last one, for each empty cell, is what the fit may lose of the log-likelihood."""
NEWTON_STEPS = 60
DECREMENT = 1e-9
"""Newton's estimate of the log-likelihood that is still to gain, at which a stage ends."""
HALVINGS = 50
BITS = 52
"""Binary places of the exact point: as many as a double has."""


@dataclass(frozen=True)
class NoSignallingFit:
    """A point that is exactly no-signalling and not negative, and the same in floats [Z]."""

    exact: list[list[fmpq]]
    probabilities: Array


def coordinate_count(cells: Cells) -> int:
    """How many unknowns the fit has."""
    return len(_coordinates(cells)[1]) - 1


@cache
def _block(shape: tuple[int, ...]) -> Any:
    """From one group's coordinates to its probabilities. For each party, the last coordinate leaves it out."""
    factors = [np.eye(count, dtype=np.int64) for count in shape]
    for factor in factors:
        factor[-1, :-1] = -1
    return reduce(lambda a, b: scipy.sparse.kron(a, b, format="csr"), map(scipy.sparse.csr_matrix, factors))


def _coordinates(cells: Cells) -> tuple[list[int], dict[Any, int]]:
    """For each cell the number of the coordinate in its place, and the numbers by event. The constant has 0."""
    numbers: dict[Any, int] = {(None,) * cells.settings.shape[1]: 0}
    own = [
        numbers.setdefault(event, len(numbers))
        for settings, shape in zip(cells.settings.tolist(), cells.shapes.tolist(), strict=True)
        for event in product(*([*((x, a) for a in range(n - 1)), None] for x, n in zip(settings, shape, strict=True)))
    ]
    return own, numbers


def fit(cells: Cells, checkpoint: Callable[[], bool]) -> NoSignallingFit:
    """It stops early, with the point that it has, once `checkpoint` is true."""
    own, numbers = _coordinates(cells)
    picks = scipy.sparse.csr_matrix((np.ones(len(own), dtype=np.int64), (range(len(own)), own)))
    matrix = scipy.sparse.block_diag([_block(tuple(shape)) for shape in cells.shapes.tolist()], format="csr") @ picks
    outcomes = cells.test.outcomes
    centre = np.array([np.prod([1 / n[e[0]] for n, e in zip(outcomes, event, strict=True) if e]) for event in numbers])
    point, free = centre.copy(), matrix[:, 1:].astype(float)
    for barrier in BARRIERS if not cells.counts.all() else BARRIERS[:1]:
        weights = np.where(cells.counts > 0, cells.counts, barrier)
        for _ in range(NEWTON_STEPS):
            if checkpoint() or (step := _newton_step(free, matrix @ point, weights)) is None:
                break
            if not (matrix @ (moved := point + np.append(0, step)) > 0).all():
                break  # the floats have no digits left
            point = moved
    # Rounding may push a tiny probability below 0, so it gets the least white noise that prevents that.
    for noise in (0, *(2.0**-k for k in range(BITS, -1, -2))):
        units = np.rint(((1 - noise) * point + noise * centre) * 2**BITS).astype(np.int64)
        units[0] = 2**BITS
        if (probabilities := matrix @ units).min() > 0:
            break
    return NoSignallingFit(cells.by_group([fmpq(int(x), 2**BITS) for x in probabilities]), probabilities / 2**BITS)


def _newton_step(matrix: Any, p: Array, weights: Array) -> Array | None:
    """With backtracking. None once there is nothing to gain."""
    gradient = matrix.T @ (weights / p)
    hessian = (matrix.T @ scipy.sparse.diags(weights / p**2) @ matrix).toarray()
    scale = hessian.diagonal() ** -0.5
    hessian *= scale
    hessian *= scale[:, None]
    hessian[np.diag_indices_from(hessian)] += len(hessian) * np.finfo(float).eps
    try:
        step = scale * cho_solve(cho_factor(hessian, overwrite_a=True, check_finite=False), scale * gradient)
    except LinAlgError:
        return None
    gain, change = gradient @ step, matrix @ step / p
    if not gain > DECREMENT:
        return None
    for length in min(1, 0.99 / max(-change.min(), 1e-300)) * 0.5 ** np.arange(HALVINGS):
        if weights @ np.log1p(length * change) > gain * length / 4:
            return np.asarray(length * step)
    return None
