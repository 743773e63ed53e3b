"""The exact linear algebra with which a witness is made to meet its conditions."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.matrix import ONE, ZERO, Matrix
from ...exact.arrays import Array
from ...exact.decimals import exact

SIMPLEX_SIZE = 1e-6
"""Far above the rounding errors that a mixture of the corners must undo, while its square costs nothing."""
FLAT = 1e-5
"""A slope under which a direction is not used to mend an equation."""
SLACK_COST = 10**30
"""Outweighs any use of a far corner."""
PIVOTS_A_ROW = 10
"""A few suffice, and the cap ends any cycling."""


def kernel(matrix: Matrix) -> Matrix | None:
    """Rows with entries of size at most 1, whose real combinations are all the v with matrix v = 0. None if v = 0."""
    real, imag = matrix.real.tolist(), matrix.imag.tolist()
    top = [[*re, *(-x for x in im)] for re, im in zip(real, imag, strict=True)]
    bottom = [[*im, *re] for re, im in zip(real, imag, strict=True)]
    columns, count = fmpq_mat(top + bottom).numer_denom()[0].nullspace()
    rows = [[fmpq(x, max(map(abs, row))) for x in row] for row in columns.transpose().tolist()[:count]]
    size = matrix.shape[1]
    return Matrix(fmpq_mat([row[:size] for row in rows]), fmpq_mat([row[size:] for row in rows])) if rows else None


def simple_columns(columns: Array, denominator: int) -> Matrix:
    """Rows that span nearly what these columns do, in echelon form, with the nearest fractions of such denominators."""
    from scipy.linalg import qr

    pivots = qr(np.round(columns.T, 3), mode="r", pivoting=True)[1][: columns.shape[1]]
    rows = np.linalg.solve(columns[np.sort(pivots)].T, columns.T)
    real, imag = (
        fmpq_mat([[exact(Fraction(x).limit_denominator(denominator)) for x in row] for row in part.tolist()])
        for part in (rows.real, rows.imag)
    )
    return Matrix(real, imag)


def stacked(parts: Sequence[Matrix]) -> Matrix:
    """One above the other."""
    real = [row for part in parts for row in part.real.tolist()]
    return Matrix(fmpq_mat(real), fmpq_mat([row for part in parts for row in part.imag.tolist()]))


def simplex(jacobian: Array) -> Array:
    """Small steps [corner, coordinate] with the mean 0, whose images surround 0 in the range of the Jacobian."""
    if not len(jacobian):
        return np.zeros((1, jacobian.shape[1]))
    _, slopes, directions = np.linalg.svd(jacobian, full_matrices=False)
    steps = SIMPLEX_SIZE * directions[slopes > FLAT]
    return np.vstack([steps, -steps.sum(0)])


def cancelling_weights(near: Sequence[Sequence[fmpq]], far: Sequence[Sequence[fmpq]] = ()) -> list[fmpq] | None:
    """Weights for the rows [corner, equation] of both tables, under which they average to 0, with least on `far`.

    This is the simplex method, since the weights must be exact. It starts from a slack variable for each equation.
    """
    corners = [[ONE, *row] for row in (*near, *far)]
    rows = [[*row, fmpq(int(k == 0))] for k, row in enumerate(zip(*corners, strict=True))]
    costs = [ZERO] * len(near) + [ONE] * len(far) + [ZERO]
    costs = [cost - SLACK_COST * sum(column) for cost, column in zip(costs, zip(*rows, strict=True), strict=True)]
    table, basic = fmpq_mat([*rows, costs]), list[int | None]([None] * len(rows))
    for _ in range(PIVOTS_A_ROW * len(rows)):
        *rows, costs = table.tolist()
        entering = min(range(len(corners)), key=costs.__getitem__)
        if costs[entering] >= 0:
            break
        candidates = [k for k, row in enumerate(rows) if row[entering] > 0]
        leaving = min(candidates, key=lambda k: (rows[k][-1] / rows[k][entering], basic[k] is not None))
        column = fmpq_mat([[row[entering] - int(k == leaving)] for k, row in enumerate([*rows, costs])])
        table, basic[leaving] = table - column * fmpq_mat([rows[leaving]]) / rows[leaving][entering], entering
    weights = dict(zip(basic, (row[-1] for row in table.tolist()), strict=False))
    if any(row[-1] for corner, row in zip(basic, table.tolist(), strict=False) if corner is None):
        return None
    return [weights.get(corner, ZERO) for corner in range(len(corners))]
