"""Where a family of states is known to be entangled, because a partial transpose is not positive."""

from collections.abc import Sequence
from itertools import combinations, product
from math import prod

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, ZERO, Entries, Matrix, combine, identity
from ...checker.state import State
from ...checker.state_sets import Interval
from ...exact.arrays import from_entries, rounded

LARGEST_SIZE, MOST_STEPS, BITS = 100, 12, 40
"""The dimension up to which this takes about a second, Newton's steps, and the bits to which a vector is rounded."""
BEYOND = fmpq(2)
"""Any weight past 1."""


def _transposed(state: State, parties: Sequence[int], radius: fmpq) -> Entries:
    """The state with these parties transposed.

    The eigenvalues of a pure state's partial transpose lie in [-1/2, 1], so the radius raises an expectation by at
    most 3/4 of itself. That much is added.
    """
    strides = [(prod(state.dims[party + 1 :]), state.dims[party]) for party in parties]
    shares = [sum(index // stride % dim * stride for stride, dim in strides) for index in range(state.size)]
    entries = {(i - shares[i] + shares[j], j - shares[j] + shares[i]): x for (i, j), x in state.entries.items()}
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
    if start.size > LARGEST_SIZE:
        return []
    reaches = [ZERO, ZERO]
    others = [party for party, dim in enumerate(start.dims) if dim > 1][1:]
    groups = [group for count in range(len(others)) for group in combinations(others, count + 1)]
    for group, side in product(groups, (0, 1)):
        near, far = (_transposed(state, group, radius) for state in ((start, end), (end, start))[side])
        reaches[side] = max(reaches[side], _reach(near, far, start.size))
    if sum(reaches, ZERO) > 1:
        return [(-ONE, BEYOND)]
    return [(-ONE, reaches[0])] * (reaches[0] > 0) + [(1 - reaches[1], BEYOND)] * (reaches[1] > 0)
