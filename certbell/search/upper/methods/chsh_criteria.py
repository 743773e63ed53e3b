"""The numbers that the `horodecki` and `semianalytic` rules ask for, whose modules state the two bounds on CHSH.

The first is from Horodecki, Horodecki and Horodecki, Phys. Lett. A 200, 340 (1995), and the second from Liang and
Doherty, Phys. Rev. A 75, 042103 (2007).
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat

from ....checker.chsh import scale_and_shift
from ....checker.errors import Rejected
from ....checker.goal import Goal
from ....checker.matrix import ONE, combine, identity, partial_trace
from ....checker.rules.horodecki import correlations
from ....checker.rules.semianalytic import realigned, trace_cases
from ....checker.state import State
from ....exact.arrays import triplets
from ....exact.decimals import ceil_to, exact
from ....exact.problem import has_few_entries
from ....exact.typed_number import working_precision
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Attempt, BoundingMethod
from ..step import Step, checked


def is_chsh(goal: Goal) -> bool:
    """Up to scale, shift and relabelling."""
    try:
        scale_and_shift(goal.inequality)
    except Rejected:
        return False
    return True


def _places(settings: Settings) -> int:
    return max(13, (settings.digits or 0) + 4)


def _root_above(square: fmpq, places: int) -> fmpq:
    scaled = (square * 100**places).ceil()
    root = scaled.isqrt()
    return fmpq(root if root * root == scaled else root + 1, 10**places)


def _least_eigenvalue_below(matrix: fmpq_mat, places: int) -> fmpq:
    with working_precision(4 * places + 40):
        roots: list[Any] = matrix.charpoly().complex_roots()
        least: arb = min((root.real for root, _ in roots), key=lambda ball: ball.mid())
        mantissa, exponent = least.lower().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def _first_accepted(goal: Goal, candidates: list[fmpq], proof: Callable[[fmpq], dict[str, str]]) -> Step | None:
    return next(filter(None, (checked(proof(candidate), goal) for candidate in candidates)), None)


def _horodecki(goal: Goal, settings: Settings) -> Step | None:
    state, places = goal.fixed_state(), _places(settings)
    square = correlations(state).transpose() * correlations(state)
    top_two = sum((square[k, k] for k in range(3)), -_least_eigenvalue_below(square, 2 * places))
    value = _root_above(4 * top_two, places)
    # A state on the boundary, or within rounding of it, needs the exact value 2.
    candidates = [fmpq(2), value] if 2 < value < 2 + fmpq(2, 10**places) else [value]
    return _first_accepted(goal, candidates, lambda u: {"rule": "horodecki", "bound": str(u)})


def _has_mixed_marginals(state: State) -> bool:
    return has_few_entries(state) and all(
        partial_trace(state.entries, state.dims, [party]) == combine([(fmpq(1, dim), identity(dim))])
        for party, dim in enumerate(state.dims)
    )


def _largest_singular_value(state: State) -> float:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows, columns, values = triplets(realigned(state))
    height, width = (dim**2 for dim in state.dims)
    graph = coo_array((np.ones(len(rows)), (rows, columns + height)), shape=(height + width,) * 2)
    labels = connected_components(graph, directed=False)[1][rows]
    order, largest = np.argsort(labels, kind="stable"), 0.0
    for members in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else ():
        i, j = (np.unique(index[members], return_inverse=True)[1] for index in (rows, columns))
        block = np.zeros((i.max() + 1, j.max() + 1), complex)
        block[i, j] = values[members]
        largest = max(largest, float(np.linalg.norm(block, 2) if block.size > 1 else abs(block[0, 0])))
    return largest


def _semianalytic(goal: Goal, settings: Settings) -> Step | None:
    state, places = goal.fixed_state(), _places(settings)
    try:
        cases = np.array(list(trace_cases(state.dims)))
    except Rejected:
        return None
    estimate = _largest_singular_value(state)
    values = cases[:, 0] / state.size + estimate * np.sqrt(cases[:, 1] / state.size)
    leaders = cases[values > values.max() - 1e-9].tolist()

    def proof(s: fmpq) -> dict[str, str]:
        u = max(fmpq(a, state.size) + _root_above(s * s * b / state.size, places) for a, b in leaders)
        return {"rule": "semianalytic", "bound": str(u), "singular_value": str(s)}

    # Symmetric states tend to have a rational singular value, which then gives every digit.
    simple = exact(Fraction(estimate).limit_denominator(10**6))
    candidates = [simple] if abs(float(simple) - estimate) < 1e-15 else []
    candidates += [ceil_to(exact(estimate) * (ONE + fmpq(1, 10**k)), 16) for k in (13, 10)]
    return _first_accepted(goal, candidates, proof)


def _not_chsh(goal: Goal) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    return None if is_chsh(goal) else "is for CHSH, up to scale, shift and relabelling"


def _horodecki_obstacle(goal: Goal, _: Settings) -> str | None:
    return _not_chsh(goal) or (None if goal.fixed_state().dims == (2, 2) else "is for two qubits")


def _semianalytic_obstacle(goal: Goal, _: Settings) -> str | None:
    if obstacle := _not_chsh(goal):
        return obstacle
    fits = min(goal.fixed_state().dims) > 1 and _has_mixed_marginals(goal.fixed_state())
    return None if fits else "is for states whose marginals are exactly maximally mixed"


def _semianalytic_attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    """It can take a second, but only at dimensions where all else takes far longer."""
    if not settings.is_automatic or goal.fixed_state().dims != (2, 2):
        yield Attempt("semianalytic", 0.02, lambda _: _semianalytic(goal, settings))


HORODECKI = BoundingMethod(
    _horodecki_obstacle, lambda goal, own: [Attempt("horodecki", 0.002, lambda _: _horodecki(goal, own))]
)
SEMIANALYTIC = BoundingMethod(_semianalytic_obstacle, _semianalytic_attempts)
