"""Two-outcome inequalities as tensors of correlators, and their rounding to small integers."""

from collections.abc import Iterator

import numpy as np

from ....exact.arrays import Array
from ...lower.seesaw import Batch
from ...spread import LARGEST_DIMENSION, LEAST_RADIUS
from ..models.tensors import along
from .candidate import Candidate, Target, climb
from .pool import Pool

SCALES = (1, 2, 3, 4, 6, 9, 13, 20, 30, 50, 99, 300, 999, 9999)
"""The largest coefficients that are tried. They grow slowly while a reader would still see the difference."""
RENEWALS = 4
"""Of the pool, after the coefficients have changed. The checker finds any better strategy that is still missed."""
NEGLIGIBLE = 1e-4
"""A loss, as a share of the local bound, that is not worth larger integers."""


def _to_means(length: int) -> Array:
    """From the probabilities on a Collins-Gisin axis to the means of 1 and of each 2E - 1."""
    matrix = 2 * np.eye(length)
    matrix[:, 0] = -1
    matrix[0, 0] = 1
    return matrix


def means(target: Target, batch: Batch) -> Array:
    """The state's correlators for the first start. Each party has an axis: index 0 leaves it out, then its settings."""
    table = target.probabilities(batch)
    return along([_to_means(length) for length in table.shape], table)


def in_collins_gisin(tensor: Array) -> Array:
    """The coefficients of probabilities, from those of correlators. The shape is the same."""
    return along([_to_means(length).T for length in tensor.shape], tensor)


def in_correlators(tensor: Array) -> Array:
    """The way back from `in_collins_gisin`, without the constant."""
    tensor = along([np.linalg.inv(_to_means(length).T) for length in tensor.shape], tensor)
    tensor.flat[0] = 0
    return tensor


def _cost_of_radius(target: Target, tensor: Array, batch: Batch) -> float:
    """At half the spread of the Bell operator's eigenvalues, where a certificate would state them."""
    if target.radius < float(LEAST_RADIUS) or target.state.size > LARGEST_DIMENSION:
        return float(target.radius * np.abs(tensor).sum())
    operator = in_collins_gisin(tensor)
    for stack in batch.operators:
        operator = np.tensordot(operator, stack[0], (0, 0))
    rows_first = operator.transpose([*range(0, operator.ndim, 2), *range(1, operator.ndim, 2)])
    return float(target.radius * np.ptp(np.linalg.eigvalsh(rows_first.reshape(target.state.size, -1))) / 2)


def _adapted(target: Target, tensor: Array, pool: Pool) -> tuple[float, Batch]:
    """By what share of the local bound it seems to be violated throughout the radius, and with which measurements."""
    for _ in range(RENEWALS):
        pool.renew(tensor)
    batch = climb(target.seesaw(in_collins_gisin(tensor)), pool.batch)
    least = batch.values[0] - _cost_of_radius(target, tensor, batch)
    return float(least / pool.values(tensor).max() - 1), batch


def roundings(target: Target, tensor: Array, pool: Pool, share: float, largest: float = np.inf) -> Iterator[Candidate]:
    """Those that keep this share of the violation, with integers below `largest`, the smallest first."""
    if (excess := _adapted(target, tensor, pool)[0]) <= 0:
        return
    for scale in (scale for scale in SCALES if scale < largest):
        rounded = np.rint(tensor.astype(float) * scale / np.abs(tensor).max())
        kept, batch = _adapted(target, rounded, pool)
        if kept > max(0, min(share * excess, excess - NEGLIGIBLE)):
            yield Candidate(in_collins_gisin(rounded), batch.effects())
