"""One SDP for any mixture of the `identity` rule's terms, posed in the moments of the coordinates.

Its dual solution is the identity: a PSD matrix for each cone, a multiplier for each constraint and a
weight for each product of cuts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from ....checker.goal import Effect
from ....exact.arrays import Array, rounded_json, rounded_number
from ....exact.encoding import Json
from ...sdp.forms import Forms, monomial_of, stacked
from ...sdp.programs import Duals, Program, ReducedProgram, Solution
from ...sdp.solvers import TOLERANCE, solve
from ...settings import Settings
from ..step import Step, checked
from .case_model import CasePolynomials, Question, multiplier_matrix

CAP_SLACK = 0
"""The code of the variable that enforces a cap. Other variables that are not moments have negative codes."""
MOST_BITS = 50
"""A double holds no more."""


@dataclass(frozen=True)
class Cone:
    """A matrix that is PSD for true measurements, and how its dual, rounded to so many bits, is written as terms."""

    matrix: Forms
    write: Callable[[Duals, int], list[Json]]


@dataclass(frozen=True)
class Terms:
    """What an identity may be made of."""

    cones: Sequence[Cone]
    constraints: Sequence[tuple[Effect, Array]] = ()
    """Projectors, each with the codes of the monomials that multiply its defect."""
    cut_products: Sequence[tuple[int, ...]] = ()
    cut_forms: Forms = field(default_factory=lambda: stacked([]))
    under_cuts: Callable[[Json], Json] = lambda proof: proof
    """Puts the identity inside the steps that bring its cuts into force."""


def _independent_rows(forms: Forms) -> Forms:
    """Products of constraints obey identities of their own, which would make the solver's equations singular."""
    from scipy.linalg.lapack import dpstrf
    from scipy.sparse import csr_array

    used, rows = np.unique(forms.rows, return_inverse=True)
    table = csr_array((forms.values.real, (rows, np.unique(forms.codes, return_inverse=True)[1])))
    _, pivots, rank, _ = dpstrf((table @ table.T).toarray(), tol=1e-9)
    return forms.where(np.isin(forms.rows, used[pivots[:rank] - 1]))


class Relaxation:
    """The SDP that answers a question with these terms."""

    def __init__(self, model: CasePolynomials, terms: Terms, question: Question) -> None:
        self.model, self.terms = model, terms
        constraints = stacked([Forms.monomials(codes).times(model.defects[e]) for e, codes in terms.constraints])
        if any(len(codes) > 1 for _, codes in terms.constraints):
            constraints = _independent_rows(constraints)
        cost, normal, positives = question.target, question.direction, terms.cut_forms
        if question.cap is not None:
            slack = Forms.monomials([CAP_SLACK])
            cost, normal, positives = cost + slack.scaled(question.cap), normal + slack, stacked([positives, slack])
        matrices = [cone.matrix for cone in terms.cones]
        self.reduction = ReducedProgram(Program(cost, stacked([normal, constraints]), positives, matrices))

    @property
    def variables(self) -> int:
        """The number of moments that the sign symmetries leave."""
        return len(self.reduction.codes)

    @property
    def work(self) -> int:
        """A solver's iteration pairs every two entries of each matrix."""
        matrices = self.reduction.program.matrices
        return sum(len(matrix.rows) ** 2 * (4 if matrix.values.imag.any() else 1) for matrix in matrices)

    def solve(self, settings: Settings, tolerance: float = TOLERANCE) -> Solution | None:
        """None if the solver fails."""
        return solve(self.reduction.program, self.variables, settings, tolerance)

    def bound(self, solution: Solution) -> float:
        """The solver's own figure, for a question from `CasePolynomials.least_bound`."""
        return self.model.original(-solution.multipliers[0]) + float(self.model.goal.margin)

    def bits_for(self, room: float) -> int:
        """Enough that rounding uses up little of the room under the target. Fewer bits make a smaller file."""
        if room <= 0:
            return MOST_BITS - 6
        entries = sum(len(matrix.rows) for matrix in self.reduction.program.matrices)
        return max(12, min(MOST_BITS, math.ceil(math.log2(8 * entries * self.model.scale / room))))

    def proof(self, solution: Solution, bits: int) -> Json:
        """The dual as an `identity` step, rounded to so many bits."""
        scale, written = self.model.scale, []
        bits = max(0, bits - min(0, int(math.log2(scale))))
        for cone, duals in zip(self.terms.cones, self.reduction.duals(solution), strict=True):
            written += cone.write([(indices, dual * scale) for indices, dual in duals], bits)
        multipliers, start = self.reduction.multipliers(solution) * scale, 1
        for effect, codes in self.terms.constraints:
            d = self.model.dims[effect[0]]
            tables = multipliers[start : start + len(codes) * d * d].reshape(-1, d, d)
            start += tables.size
            for code, table in zip(codes.tolist(), tables, strict=True):
                if np.abs(table).max() > 2.0**-bits:
                    term = {"kind": "constraint", "effect": list(effect), "monomial": monomial_of(code)}
                    written.append({**term, "matrix": rounded_json(multiplier_matrix(table), bits)})
        weights = (rounded_number(weight * scale, bits) for weight in self.reduction.weights(solution))
        pairs = zip(self.terms.cut_products, weights, strict=False)
        if products := [{"cuts": list(cuts), "weight": str(weight)} for cuts, weight in pairs if weight > 0]:
            written.append({"kind": "cut-products", "products": products})
        return self.terms.under_cuts({"rule": "identity", "terms": written})

    def step(self, solution: Solution, target: fmpq) -> Step | None:
        """The checked proof, in few bits if that still meets the target."""
        room = float(target) - self.bound(solution)
        step = checked(self.proof(solution, self.bits_for(room)), self.model.goal)
        if room > 0 and (step is None or step.bound > target):
            return checked(self.proof(solution, MOST_BITS), self.model.goal)
        return step
