"""Liang and Doherty's lowest-order bound (Phys. Rev. A 75, 042103, 2007), with or without fixed traces.

    minimise u  subject to  u - value + the sum of tr L (E^2 - E) = v^T Omega v,  Omega PSD

Here v is (1, the coordinates of the effects), and each Hermitian multiplier L is d x d.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.state import State
from ....exact.arrays import Array, rounded_json, rounded_number
from ...sdp import barrier
from ...sdp.forms import Forms, stacked
from ...sdp.programs import Program, ReducedProgram
from ...sdp.solvers import TOLERANCE, solve
from ...settings import Settings
from ..attempt import NEEDS_A_STATE, Aim, Attempt, BoundingMethod, all_projective, is_bloch_problem, needs_projectors
from ..moments.case_model import (
    CasePolynomials,
    Question,
    coordinate_count,
    multiplier_matrix,
    too_many_coordinates,
    toward,
)
from ..step import Step, checked

LARGEST_FOR_NEWTON = 50
"""Rows of Omega up to which a few dense Newton steps beat a solver."""
ROUGH_TOLERANCE, ROUGH_SPARE, ROUGH_BITS = 2e-3, 1e-5, 24
"""For a case with room to spare: the solver's accuracy, the eigenvalue kept for rounding, and the bits written."""
CLEARLY_POSITIVE = 1e-10
"""A least eigenvalue, against the largest, that no floating-point error explains."""
MOST_LOSS = 2e-8
"""If making Clarabel's point feasible costs more than this, as it can on degenerate programs, QICS has a try."""
ROUNDINGS = ((1e-12, 46), (1e-10, 52), (1e-7, 52))
"""What to add to Omega's least eigenvalue and how many bits to keep, tried in turn."""


@dataclass(frozen=True)
class _Omega:
    """Omega is linear in (1, t, multipliers), which are the codes of `matrix`."""

    matrix: Forms
    unknowns: int

    @staticmethod
    def of(model: CasePolynomials, question: Question) -> "_Omega":
        basis = np.unique(np.concatenate(model.variables))
        n, products = len(basis), np.multiply.outer(basis, basis).ravel()
        order = np.argsort(products)
        parts = stacked([question.target, question.direction.scaled(-1), *model.defects.values()])
        positions = order[np.searchsorted(products, parts.codes, sorter=order)]
        return _Omega(Forms(n * n, positions, parts.rows, parts.values).hermitian_part(), parts.count)

    def at(self, x: Array) -> Array:
        values = self.matrix.values.real * x[self.matrix.codes]
        return np.bincount(self.matrix.rows, values, self.matrix.count).reshape(self.matrix.size, -1)

    def maximise(
        self, cap: float | None, settings: Settings, tolerance: float = TOLERANCE, prefer_qics: bool = False
    ) -> Array | None:
        one, t = Forms.monomials([0]), Forms.monomials([1])
        positives = stacked([] if cap is None else [one.scaled(cap) + t.scaled(-1)])
        reduction = ReducedProgram(Program(t.scaled(-1), one, positives, [self.matrix]))
        solution = solve(reduction.program, len(reduction.codes), settings, tolerance, prefer_qics)
        if solution is None or (cap is not None and not solution.converged):
            return None
        return reduction.values_at(solution, np.arange(self.unknowns))


def _cushion(model: CasePolynomials) -> Array:
    """Adding 1 to each multiplier adds tr (E - 1/2)^2 - d/4 to the form. With t lowered to match, that is definite."""
    identities = [np.eye(model.dims[party]).ravel() for party, _, _ in model.defects]
    return np.concatenate([[0, -(sum(identity.sum() for identity in identities) + 1) / 4], *identities])


def _made_safe(model: CasePolynomials, omega: _Omega, x: Array, spare: float) -> Array:
    """The solver's point, moved along the cushion until Omega is definite with something to spare for rounding."""
    x[0], cushion = 1, _cushion(model)
    whitener = np.linalg.inv(np.linalg.cholesky(omega.at(cushion)))
    deficit = max(0.0, -np.linalg.eigvalsh(whitener @ omega.at(x) @ whitener.T)[0])
    return np.where(np.isin(np.arange(len(x)), omega.matrix.codes), x + (deficit + spare) * cushion, 0)


def _proposed(model: CasePolynomials, x: Array, bits: int) -> Step:
    """It holds if Omega is still PSD after the rounding."""
    bits, multipliers, start = max(0, bits - int(np.log2(model.scale))), [], 2
    for effect, defect in model.defects.items():
        matrix = multiplier_matrix(x[start : start + defect.count].reshape(defect.size, -1))
        multipliers.append({"effect": list(effect), "matrix": rounded_json(matrix * model.scale, bits)})
        start += defect.count
    bound = rounded_number(-x[1] * model.scale, bits) + model.goal.inequality.constant
    return Step(bound + model.goal.margin, {"rule": "lagrange", "bound": str(bound), "multipliers": multipliers})


def _step(model: CasePolynomials, x: Array, bits: int) -> Step | None:
    return checked(_proposed(model, x, bits).proof, model.goal)


def _rough_step(model: CasePolynomials, omega: _Omega, x: Array) -> Step | None:
    """These short numbers are exact as floats, so a clearly positive Omega spares checking the step twice."""
    x = np.ldexp(np.rint(np.ldexp(x, ROUGH_BITS - 1)), 1 - ROUGH_BITS)
    values = np.linalg.eigvalsh(omega.at(x))
    is_clear = x[0] == 1 and values[0] > CLEARLY_POSITIVE * max(values[-1], 1)
    return _proposed(model, x, ROUGH_BITS) if is_clear else _step(model, x, ROUGH_BITS)


def _rough(model: CasePolynomials, omega: _Omega, goal: float, settings: Settings) -> Array | None:
    """A point with t above the goal, if one is easily had."""
    if omega.matrix.size > LARGEST_FOR_NEWTON:
        x = omega.maximise(None, settings, ROUGH_TOLERANCE)
    else:
        x, used = _made_safe(model, omega, np.zeros(omega.unknowns), 0.5), np.union1d([0], omega.matrix.codes)
        table = np.zeros((omega.unknowns, omega.matrix.size, omega.matrix.size))
        table.reshape(omega.unknowns, -1)[omega.matrix.codes, omega.matrix.rows] = omega.matrix.values.real
        if (found := barrier.exceed(table[0], table[used[1:]], x[used[1:]], goal)) is None:
            return None
        x[used[1:]] = found
    safe = None if x is None else _made_safe(model, omega, x, ROUGH_SPARE)
    return safe if safe is not None and safe[1] - ROUGH_SPARE > goal else None


def _prove(goal: Goal, settings: Settings, aim: Aim) -> Step | None:
    """Most cases have room to spare, and a rough point in short numbers closes them."""
    model = CasePolynomials(goal)
    omega, wanted = _Omega.of(model, model.least_bound()), -model.normalised(float(aim.target - goal.margin))
    x = None if settings.solver else _rough(model, omega, wanted, settings)
    if x is not None and (step := _rough_step(model, omega, x)):
        return step
    if (x := omega.maximise(None, settings)) is None:
        return None
    if x[1] - _made_safe(model, omega, x, 0)[1] > MOST_LOSS / model.scale:
        again = omega.maximise(None, settings, prefer_qics=True)
        x = x if again is None else max(x, again, key=lambda point: _made_safe(model, omega, point, 0)[1])
    attempts = (_step(model, _made_safe(model, omega, x, spare), bits) for spare, bits in ROUNDINGS)
    return next(filter(None, attempts), None)


def _reach(goal: Goal, settings: Settings, target: fmpq, near: State) -> float | None:
    model, question = toward(goal, target, near)
    x = _Omega.of(model, question).maximise(question.cap, settings)
    return None if x is None else float(x[1])


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    if any(sum(map(bool, event)) > 2 for event in goal.inequality.terms):
        return "is for two parties; try product or npa"
    return too_many_coordinates(goal) if all_projective(goal) else needs_projectors()


def _attempt(goal: Goal, settings: Settings) -> Attempt:
    seconds = 0.002 + (coordinate_count(goal) / 300) ** 3
    return Attempt("lagrange", seconds, partial(_prove, goal, settings), partial(_reach, goal, settings))


def _without_traces(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    """This bound ignores the state in practice, and `npa` gives a better one."""
    if not settings.is_automatic:
        yield _attempt(goal, settings)


def _with_traces(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    """Beyond two qubits, the first rung of `product` gives the same bound sooner."""
    if not settings.is_automatic or settings.solver or is_bloch_problem(goal):
        yield _attempt(goal, settings)


LAGRANGE, FIXED_TRACE = BoundingMethod(_obstacle, _without_traces), BoundingMethod(_obstacle, _with_traces)
