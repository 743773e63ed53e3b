"""Tensors of correlators in floating point. Along each party's axis, index 0 leaves that party out."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from ....checker.state import State
from ....exact.arrays import Array, density

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
CHUNK = 2**20
"""How many numbers a temporary array of strategies may hold."""
FEWEST_IN_A_CHUNK = 64
"""Matrix products with fewer rows are slow."""


def along(matrices: Sequence[Array], tensor: Array) -> Array:
    """Apply one matrix along each axis."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (0, 1))
    return tensor


def padded(matrix: Array) -> Array:
    """The matrix as it acts on a party's axis: it leaves index 0 alone."""
    result = np.pad(matrix, (1, 0))
    result[0, 0] = 1
    return result


def pauli_correlators(state: State) -> Array:
    """Of a state of qubits, with an axis for each party over 1, X, Y and Z."""
    n = len(state.dims)
    paired = density(state).reshape((2,) * 2 * n).transpose([k for party in range(n) for k in (n + party, party)])
    return along([PAULI.reshape(4, 4)] * n, paired.reshape((4,) * n)).real


def marginal(correlators: Array, party: int) -> Array:
    """The party's Bloch vector."""
    return np.moveaxis(correlators, party, 0).reshape(4, -1)[1:, 0]


def on_directions(correlators: Array, directions: Sequence[Array]) -> Array:
    """From Pauli correlators to those of each party's directions, which are the rows of an array m x 3."""
    return along([padded(rows) for rows in directions], correlators)


def sum_of_norms(tensor: Array) -> float:
    """Of the parts that belong to the non-empty sets of parties."""
    _, *parts = product((slice(1), slice(1, None)), repeat=tensor.ndim)
    return sum(float(np.linalg.norm(tensor[part])) for part in parts)


def row_products(factors: Sequence[Array]) -> Array:
    """The Kronecker product, row by row."""
    return reduce(lambda left, right: (left[:, :, None] * right[:, None, :]).reshape(len(left), -1), factors)


def chunks(count: int, shape: Sequence[int]) -> list[slice]:
    """Runs of strategies whose products over all parties but one fit in a temporary array."""
    step = max(FEWEST_IN_A_CHUNK, CHUNK * min(shape) // int(np.prod(shape)))
    return [slice(start, start + step) for start in range(0, count, step)]


def mixed(answers: Sequence[Array], weights: Array) -> Array:
    """The correlators of a mixture. Each party's strategies are the rows (1, signs) of one matrix."""
    shape = [rows.shape[1] for rows in answers]
    total = np.zeros((int(np.prod(shape[:-1])), shape[-1]))
    for run in chunks(len(weights), shape):
        total += row_products([rows[run] for rows in answers[:-1]]).T.astype(float) @ (
            answers[-1][run] * weights[run, None]
        )
    return total.reshape(shape)
