"""Large dense matrices as weighted kets, which the checker accepts without any elimination.

An n x n matrix is written as noise * 1/n + the sum of w_k |v_k><v_k|. If that holds exactly with few kets, Cholesky's
method with pivoting finds them in fractions. Otherwise the kets are eigenvectors, rounded to whole numbers.
"""

from collections.abc import Iterator
from math import prod

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ...checker.matrix import ZERO, Matrix
from ...checker.state import State
from ...exact import decimals, input_limits
from ...exact.nearby_states import has_short_denominator, root_above
from ..files.precision import EPSILON, norm_above, simple_fraction
from ..files.table import Array

BITS = 54
"""Binary places kept of an eigenvector: all that a double has, while its entries still fit in 64 bits."""
MOST_EXACT_KETS = 16
"""The fractions of Cholesky's method grow with each ket."""


def fits_as_entries(array: Array) -> bool:
    """Whether the non-zero entries are few, and fall into blocks that the checker tests quickly."""
    linked = array.astype(bool)
    few = int(linked.sum()) <= input_limits.DENSE_SIZE**2
    return few and all(len(rows) <= input_limits.DENSE_SIZE for rows in _blocks(linked | linked.T))


def low_rank_state(matrix: Matrix, eigenvalues: Array, dims: tuple[int, ...]) -> State | None:
    """The matrix itself, if it is exactly white noise and a few kets. The eigenvalues only guide the attempt."""
    size = prod(dims)
    noise = simple_fraction(max(float(eigenvalues[0]), 0) * size, 1e-11)
    if noise is None or np.count_nonzero(eigenvalues > eigenvalues[0] + 1e-13) > MOST_EXACT_KETS:
        return None
    matrix += Matrix.from_entries({(i, i): (-noise / size, ZERO) for i in range(size)}, size, size)
    diagonal = [matrix.real[i, i] for i in range(size)]
    if noise + sum(diagonal, ZERO) != 1:
        return None
    kets: list[tuple[fmpq, Matrix]] = []
    pivots: list[int] = []
    while any(diagonal):
        pivot = max(range(size), key=diagonal.__getitem__)
        if min(diagonal) < 0 or len(kets) == MOST_EXACT_KETS:
            return None
        column = _part(matrix, range(size), [pivot]).transpose()
        for weight, ket in kets:
            column += _part(ket, [0], [pivot]).adjoint().scaled(-weight) @ ket
        if column.imag[0, pivot] or column.real[0, pivot] != diagonal[pivot]:
            return None
        weight = 1 / diagonal[pivot]
        diagonal = [d - weight * (column.real[0, i] ** 2 + column.imag[0, i] ** 2) for i, d in enumerate(diagonal)]
        kets.append((weight, column))
        pivots.append(pivot)
    numbers = [(weight, ZERO) for weight, _ in kets] + [x for _, ket in kets for x in ket.entries().values()]
    if not kets or not has_short_denominator(numbers) or not _is_spanned(matrix, pivots):
        return None
    return State(dims, noise, tuple(kets))


def _part(matrix: Matrix, rows: range | list[int], columns: list[int]) -> Matrix:
    return Matrix(*(fmpq_mat([[part[i, j] for j in columns] for i in rows]) for part in (matrix.real, matrix.imag)))


def _is_spanned(matrix: Matrix, pivots: list[int]) -> bool:
    """Cholesky's kets add up to C P^-1 C^dagger, for the pivots' columns C and their corner P. Is that all?"""
    corner = _part(matrix, pivots, pivots)
    if corner != corner.adjoint():
        return False
    # (A + iB)^-1 = (1 - i A^-1 B)(A + B A^-1 B)^-1, and A is positive definite as the corner is.
    ratio = corner.real.inv() * corner.imag
    real = (corner.real + corner.imag * ratio).inv()
    columns = _part(matrix, range(matrix.shape[0]), pivots)
    return columns @ Matrix(real, -ratio * real) @ columns.adjoint() == matrix


def spectral_state(values: Array, dims: tuple[int, ...], shift: float) -> tuple[State, fmpq]:
    """A state from the eigenvectors, with `shift` added to every eigenvalue, and a bound on its distance."""
    size, hermitian = len(values), (values + values.conj().T) / 2
    # RowBlock by block, so that the zeros between blocks stay exact.
    blocks = [(rows, *np.linalg.eigh(hermitian[np.ix_(rows, rows)])) for rows in _blocks(hermitian != 0)]
    least, most = min(spectrum[0] for _, spectrum, _ in blocks), max(spectrum[-1] for _, spectrum, _ in blocks)
    factor = np.zeros((size, size), dtype=values.dtype)
    for rows, spectrum, vectors in blocks:
        weights = np.where(spectrum - least > 16 * EPSILON * most, spectrum - least, 0)
        factor[np.ix_(rows, rows)] = (vectors * np.sqrt(weights)).T
    factor = factor[factor.any(axis=1)]
    real, imag = (np.rint(np.ldexp(part, BITS)) for part in (factor.real, factor.imag))
    level = np.rint(np.ldexp(max(least, 0) + shift, 2 * BITS))
    kets = [Matrix(_row(x), _row(y)) for x, y in zip(real, imag, strict=True)]
    total = size * int(level) + sum(((ket @ ket.adjoint()).real[0, 0] for ket in kets), ZERO)
    state = State(dims, size * int(level) / total, tuple((1 / total, ket) for ket in kets))

    # The state before it is normalised. In any order of summation, a sum of k products is off by less
    # than k EPSILON times the sum of their sizes, and those sums have a Frobenius norm below the trace.
    cross = imag.T @ real
    gram = real.T @ real + imag.T @ imag + level * np.eye(size) + 1j * (cross - cross.T)
    trace = total / 4**BITS
    residual = norm_above(gram * 4.0**-BITS - values) + 2 * (len(kets) + 2) * decimals.exact(EPSILON) * trace
    return state, root_above(fmpq(size)) * residual + abs(trace - 1)


def _row(integers: Array) -> fmpq_mat:
    return fmpq_mat(fmpz_mat([integers.astype(np.int64).tolist()]))


def _blocks(linked: Array) -> Iterator[Array]:
    """The connected components of a symmetric pattern."""
    left = np.ones(len(linked), dtype=bool)
    while left.any():
        block = new = np.arange(len(linked)) == left.argmax()
        while new.any():
            new = linked[new].any(axis=0) & ~block
            block = block | new
        left &= ~block
        yield np.flatnonzero(block)
