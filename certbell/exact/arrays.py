"""Exact objects as numpy arrays, and arrays rounded back to exact objects."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import getitem
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from ..checker.inequality import Inequality, axis
from ..checker.matrix import Entries, Matrix
from ..checker.reader import BASE64
from ..checker.state import State
from ..checker.words import Word
from .encoding import Json

Array = NDArray[Any]


def adjoint(matrices: Array) -> Array:
    """The conjugate transpose of each matrix [..., row, column]."""
    return matrices.conj().swapaxes(-1, -2)


def from_matrix(matrix: Matrix) -> Array:
    """Complex [row, column]."""
    real, imag = (np.array([float(entry) for entry in part.entries()]) for part in (matrix.real, matrix.imag))
    return np.reshape(real + 1j * imag, matrix.shape)


def triplets(entries: Entries) -> tuple[Array, Array, Array]:
    """The rows, columns and complex values of the entries."""
    rows, columns = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
    return rows, columns, np.array([complex(float(real), float(imag)) for real, imag in entries.values()], complex)


def from_entries(entries: Entries, size: int) -> Array:
    """Complex [size, size]."""
    rows, columns, values = triplets(entries)
    matrix = np.zeros((size, size), complex)
    matrix[rows, columns] = values
    return matrix


def weighted_kets(state: State) -> Array:
    """Rows whose outer products add up to the kets' part of the state."""
    kets = []
    for weight, ket in state.kets:
        # Scaled while exact: a stored ket may be far too long or short for a float.
        largest = max(map(abs, [*ket.real.entries(), *ket.imag.entries()]))
        if largest:
            kets.append(float(weight * largest**2) ** 0.5 * from_matrix(ket.scaled(1 / largest))[0])
    return np.array(kets, complex).reshape(-1, state.size)


def density(state: State) -> Array:
    """The density matrix [row, column]. The first party's index varies slowest."""
    kets = weighted_kets(state)
    matrix: Array = from_entries(state.sparse, state.size) + kets.T @ kets.conj()
    matrix[np.diag_indices(state.size)] += float(state.noise) / state.size
    return matrix


@lru_cache(maxsize=256)
def _positions(counts: tuple[int, ...]) -> dict[Word, int]:
    return {word: index for index, word in enumerate(axis(counts))}


def coefficients(inequality: Inequality) -> Array:
    """The Collins-Gisin tensor. Each party's axis has the identity, then each setting's outcomes but the last."""
    positions = list(map(_positions, inequality.outcomes))
    tensor = np.zeros([len(position) for position in positions])
    for event, coefficient in inequality.terms.items():
        tensor[tuple(map(getitem, positions, event))] = float(coefficient)
    return tensor


def _integers(values: Array, bits: int) -> list[list[int]]:
    return [[int(value) for value in row] for row in np.rint(np.ldexp(values, bits)).tolist()]


def rounded(matrix: Array, bits: int) -> Matrix:
    """The nearest matrix of multiples of 2^-bits."""
    real, imag = (fmpq_mat(_integers(part, bits)) / 2**bits for part in (matrix.real, matrix.imag))
    return Matrix(real, imag)


def rounded_json(matrix: Array, bits: int) -> Json:
    """As `rounded`, written as a certificate's matrix."""
    encoded: Json = {"denominator": str(2**bits)}
    for key, part in (("real", matrix.real), ("imag", matrix.imag)):
        table = _integers(part, bits)
        if key == "real" or any(map(any, table)):
            encoded[key] = [list(map(str, row)) for row in table]
    return encoded


def rounded_number(value: float, bits: int) -> fmpq:
    """The nearest multiple of 2^-bits."""
    return fmpq(round(value * 2**bits), 2**bits)


def hermitian_part(matrices: Array) -> Array:
    """Of each matrix [..., row, column]."""
    part: Array = (matrices + adjoint(matrices)) / 2
    return part


def factor_of(matrix: Array, bits: int) -> Array:
    """F, upper trapezoidal and with few rows, whose F^dagger F is the PSD part of the matrix to about 2^-bits."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > 2.0**-bits
    if not kept.any():
        return np.zeros((1, len(matrix)))
    return np.linalg.qr(adjoint(vectors[:, kept] * np.sqrt(values[kept])))[1]


def first_indices(counts: Sequence[int]) -> list[int]:
    """Where each setting starts on the Collins-Gisin axis."""
    return list(accumulate((count - 1 for count in counts), initial=1))[:-1]


def packed_triangle(matrix: Array) -> list[str]:
    """Whole numbers under 2^54 in size: each row from its diagonal entry on, in Base64 VLQ."""
    values = matrix[np.triu_indices(len(matrix))].astype(np.int64)
    codes = 2 * np.abs(values) + (values < 0)
    rests = codes[:, None] >> np.arange(0, int(codes.max()).bit_length() or 1, 5)
    used = (rests > 0) | (np.arange(rests.shape[1]) == 0)
    text = np.frombuffer(BASE64.encode(), np.uint8)[(rests & 31 | 32 * (rests > 31))[used]].tobytes().decode()
    ends = np.cumsum(used.sum(1))[np.cumsum(np.arange(len(matrix), 0, -1)) - 1].tolist()
    return [text[start:end] for start, end in pairwise([0, *ends])]
