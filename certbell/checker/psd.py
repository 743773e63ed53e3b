"""Whether a matrix is Hermitian and positive semidefinite, decided exactly.

A matrix is PSD when each of its connected blocks is, and A + iB is PSD when [[A, -B], [B, A]] is.
For a real block M, any integer matrix L that leaves cM - LL^T diagonally dominant (c > 0) proves
it at the cost of one product. Such a hint exists unless M is close to singular; where the guess
at one fails, exact elimination decides.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import isqrt

from flint import fmpq_mat, fmpz, fmpz_mat

from .limits import allow, reserve, spend
from .matrix import ZERO, Entries

Rows = list[list[fmpz]]
HINT_BITS = 60


def is_psd(entries: Entries) -> bool:
    """False too for a matrix that is not Hermitian."""
    spend(4 * len(entries))
    return all(_block_is_psd(_integer_form(entries, block)) for block in _connected_blocks(entries))


def _connected_blocks(entries: Entries) -> Iterator[list[int]]:
    neighbours = defaultdict(set)
    for i, j in entries:
        neighbours[i].add(j)
        neighbours[j].add(i)
    seen: set[int] = set()
    for start in neighbours:
        if start not in seen:
            seen.add(start)
            block = [start]
            for i in block:
                block += neighbours[i] - seen
                seen |= neighbours[i]
            yield block


def _afford(rows: int) -> None:
    allow("block", rows)
    reserve(rows**2 // 4)
    spend(rows**3 // 32)


def _integer_form(entries: Entries, block: list[int]) -> fmpz_mat:
    """A positive multiple of the block, or of its real form if it is complex. Symmetric just if it is Hermitian."""
    _afford(len(block))
    absent = (ZERO, ZERO)
    table = [[entries.get((i, j), absent) for j in block] for i in block]
    rows, imag = ([[value[part] for value in row] for row in table] for part in (0, 1))
    if any(map(any, imag)):
        _afford(2 * len(block))
        pairs = list(zip(rows, imag, strict=True))
        rows = [a + [-x for x in b] for a, b in pairs] + [b + a for a, b in pairs]
    return fmpq_mat(rows).numer_denom()[0]


def _block_is_psd(matrix: fmpz_mat) -> bool:
    if matrix != matrix.transpose():
        return False
    rows = matrix.tolist()
    bits = max(max(map(abs, row)) for row in rows).bit_length()
    spend(len(rows) ** 3 * (bits // 1024) // 8)
    scaled = (matrix * (1 << max(0, 2 * HINT_BITS - bits))).tolist()
    hint = guess_factor(scaled)
    if hint is not None and leaves_dominant_remainder(scaled, hint):
        return True
    allow("elimination", len(rows) ** 4 * bits)
    return eliminates(rows)


def guess_factor(rows: Rows) -> Rows | None:
    """Cholesky's method in integers, on the matrix less a margin for its own rounding. Not trusted."""
    n = len(rows)
    margin = (n + 2) * (isqrt(int(max(abs(rows[i][i]) for i in range(n)))) + 1)
    factor, mirror = [[fmpz(0)] * n for _ in range(n)], fmpz_mat(n, n)  # the same numbers, where flint multiplies them
    for j in range(n):
        known = (mirror * fmpz_mat(n, 1, factor[j])).entries()
        square = rows[j][j] - margin - known[j]
        if square <= 0:
            return None
        factor[j][j] = pivot = square.isqrt()
        for i in range(j + 1, n):
            mirror[i, j] = factor[i][j] = (rows[i][j] - known[i]) // pivot
    return factor


def leaves_dominant_remainder(rows: Rows, hint: Rows) -> bool:
    """By Gershgorin, a symmetric matrix is PSD if each diagonal entry outweighs the rest of its row."""
    factor = fmpz_mat(hint)
    remainder = (fmpz_mat(rows) - factor * factor.transpose()).tolist()
    return all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(remainder))


def eliminates(rows: Rows) -> bool:
    """Fraction-free LDL^T (Bareiss) on the lower triangle, last row first.

    With a positive pivot, the matrix is PSD exactly when the Schur complement is. With a zero pivot,
    it is PSD exactly when that row is zero and the rest is PSD.
    """
    triangle = [list(map(fmpz, row[: i + 1])) for i, row in enumerate(rows)]
    previous = fmpz(1)
    while triangle:
        *last, pivot = triangle.pop()
        if pivot < 0 or (pivot == 0 and any(last)):
            return False
        if pivot > 0:
            spend(len(last) ** 2 * (1 + pivot.bit_length() // 256) // 4)
            triangle = [
                [(pivot * value - last[i] * last[j]) // previous for j, value in enumerate(row)]
                for i, row in enumerate(triangle)
            ]
            previous = pivot
    return True
