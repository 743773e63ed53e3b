"""A sum of squares that meets the local bound exactly, for an expression on which no quantum state gains.

A solver's bound is always a little too high, and here there is no room for that. Every strategy that attains the
bound is a null vector of the matrix Z. In the complement of those vectors there is room, so Z is rounded there and
then corrected until the identity is exact.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from ....checker.goal import Goal
from ....checker.inequality import Event
from ....checker.matrix import ZERO, Matrix
from ....exact import encoding
from ....exact.arrays import Array, from_matrix, rounded
from ....exact.decimals import exact
from ..step import Step, checked
from .levels import ProjectorMoments

MOST_WORDS, MOST_EQUATIONS = 130, 700
"""Past these, the exact linear solve takes minutes."""
BITS = 30
"""Of the entries that need no correction. The room in the complement is far larger than their error."""
MOST_DENOMINATOR, MOST_MISFIT = 64, 2e-3
"""For a guess at a rational null vector. The solver gives it only to about the root of its own accuracy."""
LARGEST_ENTRY = 2**16
"""Of the complement's basis, so that sums of products of two fit in 64 bits."""
ZERO_PIVOT = 1e-9
"""A pivot or eigenvalue under this is rounding error."""


def _integer_complement(null_vectors: Array) -> Array | None:
    """Short integer rows that span what is orthogonal to these columns, if their span is near a simple rational one."""
    from scipy.linalg import qr

    count = null_vectors.shape[1]
    pivots = qr(null_vectors.T, pivoting=True)[2][:count]
    echelon = np.linalg.solve(null_vectors[pivots].T, null_vectors.T)
    simple = [[Fraction(x).limit_denominator(MOST_DENOMINATOR) for x in row] for row in echelon.tolist()]
    if np.abs(np.array(simple, float) - echelon).max() > MOST_MISFIT:
        return None
    basis, nullity = fmpq_mat([list(map(exact, row)) for row in simple]).numer_denom()[0].nullspace()
    rows = [list(map(int, row)) for row in basis.transpose().tolist()[:nullity]]
    reduced = fmpz_mat([[x // gcd(*row) for x in row] for row in rows]).lll()
    return np.array(reduced.tolist(), np.int64) if max(map(abs, reduced.entries())) < LARGEST_ENTRY else None


def _null_vectors(matrix: Array, moments: Array) -> list[Array]:
    """Guesses at the null space: where the solver's moment matrix outweighs its Z, and at Z's widest gap."""
    values, vectors = np.linalg.eigh(matrix)
    by_moments = int((np.einsum("ik,ij,jk->k", vectors, moments, vectors) > values).sum())
    by_gap = 1 + int(np.argmax(np.diff(np.log(np.maximum(values, ZERO_PIVOT)))))
    return [vectors[:, :count] for count in dict.fromkeys((by_moments, by_gap)) if 0 < count < len(values)]


def _made_exact(inner: Array, basis: Array, cells: Array, wanted: Sequence[fmpq]) -> fmpq_mat | None:
    """W near `inner`, such that the entries of basis^T W basis add up to `wanted` for each moment."""
    from scipy.linalg import qr

    upper = np.triu_indices(len(basis))
    table = np.zeros((len(wanted), len(upper[0])), np.int64)
    for moment in range(len(wanted)):
        left, right = (basis[:, index] for index in np.nonzero(cells == moment))
        table[moment] = ((2 - np.eye(len(basis), dtype=np.int64)) * (left @ right.T))[upper]
    _, triangle, columns = qr(table.astype(float), mode="economic", pivoting=True)
    rank = int((np.abs(triangle.diagonal()) > ZERO_PIVOT).sum())
    columns = columns[:rank]
    rows = qr(table[:, columns].T.astype(float), mode="economic", pivoting=True)[2][:rank]
    start = rounded(inner[upper][:, None], BITS).real
    missing = fmpq_mat([[wanted[row]] for row in rows]) - fmpz_mat(table[rows].tolist()) * start
    try:
        changes = fmpq_mat(table[np.ix_(rows, columns)].tolist()).solve(missing).entries()
    except ZeroDivisionError:
        return None
    entries, result = start.entries(), fmpq_mat(len(basis), len(basis))
    for column, change in zip(columns.tolist(), changes, strict=True):
        entries[column] += change
    for i, j, entry in zip(*(part.tolist() for part in upper), entries, strict=True):
        result[i, j] = result[j, i] = entry
    return result


def meeting_local_bound(goal: Goal, words: list[Event], matrix: Array, moments: Array) -> Step | None:
    """From the solver's Z, over the largest coefficient, and its moment matrix. Both are in words of projectors."""
    if len(words) > MOST_WORDS or len((table := ProjectorMoments(words)).numbers) > MOST_EQUATIONS:
        return None
    numbers, cells = table.numbers, table.cells
    inequality = goal.inequality
    scale = max(map(abs, inequality.varying_terms().values()))
    wanted = [(inequality.local_bound * (not any(key)) - inequality.terms.get(key, ZERO)) / scale for key in numbers]
    for guess in _null_vectors(matrix, moments):
        if (basis := _integer_complement(guess)) is None:
            continue
        inverse = np.linalg.pinv(basis.astype(float))
        if (inner := _made_exact(inverse.T @ matrix @ inverse, basis, cells, wanted)) is None:
            continue
        outer = fmpq_mat(basis.tolist())
        if np.linalg.eigvalsh(from_matrix(Matrix(inner, inner * 0)))[0] < 0:
            continue
        whole = outer.transpose() * inner * outer * scale
        written = {"words": list(map(encoding.words, words)), "matrix": encoding.matrix(Matrix(whole, whole * 0))}
        step = checked({"rule": "npa-matrix", **written}, goal)
        if step and step.bound <= inequality.local_bound:
            return step
    return None
