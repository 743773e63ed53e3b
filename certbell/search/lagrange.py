"""Finds the multipliers of the `lagrange` rule: an SDP in a few variables with one matrix, Omega."""

from dataclasses import dataclass

import numpy as np

from ..checker.goal import Goal
from ..decimals import exact
from .conic import Program, Reduction
from .floats import Array, rounded_json
from .forms import Forms, stacked
from .model import Model, Question, multiplier_matrix
from .settings import Settings
from .solvers import solve
from .step import Step, checked

LARGEST = 420
"""Rows of Omega."""


def rows(goal: Goal) -> int:
    pairs = zip(goal.fixed_state().dims, goal.inequality.outcomes, strict=True)
    return sum(dim**2 * (sum(counts) - len(counts)) for dim, counts in pairs)


def applies(model: Model) -> bool:
    every_projective = all(
        model.goal.is_projective(party, setting)
        for party, counts in enumerate(model.outcomes)
        for setting in range(len(counts))
    )
    quadratic = all(sum(map(bool, event)) <= 2 for event in model.goal.inequality.terms)
    return every_projective and quadratic and rows(model.goal) <= LARGEST


@dataclass(frozen=True)
class _Omega:
    """Omega is linear in (1, t, multipliers), which are the codes of `matrix`."""

    matrix: Forms
    unknowns: int

    @staticmethod
    def of(model: Model, question: Question) -> "_Omega":
        basis = np.unique(np.concatenate(model.variables))
        n, products = len(basis), np.multiply.outer(basis, basis).ravel()
        order = np.argsort(products)
        parts = stacked([question.target, question.direction.scaled(-1), *model.defects.values()])
        positions = order[np.searchsorted(products, parts.codes, sorter=order)]
        return _Omega(Forms(n * n, positions, parts.rows, parts.values).hermitian_part(), parts.count)

    def at(self, x: Array) -> Array:
        values = self.matrix.values.real * x[self.matrix.codes]
        return np.bincount(self.matrix.rows, values, self.matrix.count).reshape(self.matrix.size, -1)

    def maximise(self, cap: float | None, settings: Settings) -> Array | None:
        one, t = Forms.monomials([0]), Forms.monomials([1])
        positives = stacked([] if cap is None else [one.scaled(cap) + t.scaled(-1)])
        reduction = Reduction(Program(t.scaled(-1), one, positives, [self.matrix]))
        solution = solve(reduction.program, len(reduction.codes), settings)
        if solution is None or (cap is not None and not solution.converged):
            return None
        return reduction.values_at(solution, np.arange(self.unknowns))


def answer(model: Model, question: Question, settings: Settings) -> float | None:
    x = _Omega.of(model, question).maximise(question.cap, settings)
    return None if x is None else float(x[1])


def _cushion(model: Model) -> Array:
    """Adding 1 to each multiplier adds tr (E - 1/2)^2 - d/4 to the form. With t lowered to match, that is definite."""
    identities = [np.eye(model.dims[party]).ravel() for party, _, _ in model.defects]
    return np.concatenate([[0, -(sum(identity.sum() for identity in identities) + 1) / 4], *identities])


def prove(model: Model, settings: Settings) -> Step | None:
    omega = _Omega.of(model, model.least_bound())
    x = omega.maximise(None, settings)
    if x is None:
        return None
    x[0], cushion = 1, _cushion(model)
    whitener = np.linalg.inv(np.linalg.cholesky(omega.at(cushion)))
    deficit = max(0.0, -np.linalg.eigvalsh(whitener @ omega.at(x) @ whitener.T)[0])
    for spare, bits in ((1e-12, 46), (1e-10, 52), (1e-7, 52)):
        safe = x + (deficit + spare) * cushion
        multipliers, start = [], 2
        for effect, defect in model.defects.items():
            matrix = multiplier_matrix(safe[start : start + defect.count].reshape(defect.size, -1))
            shifted = max(0, bits - int(np.log2(model.scale)))
            multipliers.append({"effect": list(effect), "matrix": rounded_json(matrix * model.scale, shifted)})
            start += defect.count
        bound = exact(-safe[1] * model.scale) + model.goal.inequality.constant
        if step := checked({"rule": "lagrange", "bound": str(bound), "multipliers": multipliers}, model.goal):
            return step
    return None
