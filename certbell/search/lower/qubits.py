"""Operators on a qubit as their four real components along 1, x, y and z."""

import numpy as np

from ...exact.arrays import Array

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_TABLE = PAULI.reshape(4, 4).view(float)


def components(operators: Array) -> Array:
    """[..., 4] for Hermitian operators [..., 2, 2]."""
    flat: Array = np.ascontiguousarray(operators, complex).view(float).reshape(-1, 8) @ _TABLE.T / 2
    return flat.reshape(*operators.shape[:-2], 4)


def operators_of(parts: Array) -> Array:
    """The inverse of `components`."""
    flat: Array = parts.reshape(-1, 4) @ _TABLE
    return flat.view(complex).reshape(*parts.shape[:-1], 2, 2)


def top_projectors(gains: Array, ranks: Array) -> Array:
    """On so many top eigenvectors or, for a negative rank, on the positive eigenspace. Far quicker than `eigh`."""
    parts = components(gains)
    parts[..., 3] += 1e-150  # a direction for a multiple of the identity
    mean, spread = parts[..., 0], np.sqrt(np.square(parts[..., 1:]) @ np.ones(3))
    ranks = np.where(ranks < 0, (mean + spread > 0) * 1 + (mean - spread > 0), ranks)
    parts *= ((ranks == 1) / (2 * spread))[..., None]
    parts[..., 0] = ranks / 2
    return operators_of(parts)
