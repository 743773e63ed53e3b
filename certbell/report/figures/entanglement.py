"""Where a family of qubit states is known to be entangled, because a partial transpose is not positive."""

from itertools import product

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, ZERO, Entries, Matrix, combine, identity
from ...checker.state import State
from ...checker.state_sets import Interval
from ...exact.arrays import from_entries, rounded

MOST_QUBITS, MOST_STEPS, BITS = 6, 12, 40
BEYOND = fmpq(2)
"""Any weight past 1."""


def _transposed(state: State, qubits: int, radius: fmpq) -> Entries:
    """`qubits` has a bit set for each qubit that is transposed.

    The eigenvalues of a pure state's partial transpose lie in [-1/2, 1], so the radius raises an expectation by at
    most 3/4 of itself. That much is added.
    """
    entries = {(i ^ (swap := (i ^ j) & qubits), j ^ swap): value for (i, j), value in state.entries.items()}
    return combine([(ONE, entries), (3 * radius / 4, identity(state.size))])


def _reach(near: Entries, far: Entries, size: int) -> fmpq:
    """The mixture is not positive while the weight on `far` is less than this.

    A vector's expectation is linear in the weight and is computed exactly, so the floats only choose the vector.
    The least eigenvalue is concave, so each step of Newton's method stays short of its root.
    """
    arrays, matrices = zip(
        *((from_entries(x, size), Matrix.from_entries(x, size, size)) for x in (near, far)), strict=True
    )
    reach = ZERO
    for _ in range(MOST_STEPS):
        vectors = np.linalg.eigh((1 - float(reach)) * arrays[0] + float(reach) * arrays[1])[1]
        vector = rounded(vectors[:, :1], BITS)
        first, last = ((vector.adjoint() @ matrix @ vector).real[0, 0] for matrix in matrices)
        if (1 - reach) * first + reach * last >= 0:
            break
        if last < 0:
            return BEYOND
        reach = first / (first - last)
    return reach


def entangled(start: State, end: State, radius: fmpq) -> list[Interval]:
    """Open intervals of p, for all within the radius of (1 - p) start + p end. One that has 0 or 1 runs past it."""
    if set(start.dims) != {2} or len(start.dims) > MOST_QUBITS:
        return []
    reaches = [ZERO, ZERO]
    for qubits, side in product(range(1, start.size // 2), (0, 1)):
        near, far = (_transposed(state, qubits, radius) for state in ((start, end), (end, start))[side])
        reaches[side] = max(reaches[side], _reach(near, far, start.size))
    if sum(reaches, ZERO) > 1:
        return [(-ONE, BEYOND)]
    return [(-ONE, reaches[0])] * (reaches[0] > 0) + [(1 - reaches[1], BEYOND)] * (reaches[1] > 0)
