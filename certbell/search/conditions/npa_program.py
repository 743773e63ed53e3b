"""The NPA relaxation with the conditions in it. Its dual is the multipliers and the sum of squares at once.

    maximise f(y) - c t   with   M(y) PSD,   y_0 = 1,   t >= 0,   s_i(y) >= -t,   and s_i(y) <= t for an equation.

M(y) is the moment matrix (Navascues, Pironio and Acin, New J. Phys. 10, 073013 (2008)). The excess t keeps the program
feasible whatever the conditions are, and its price c caps the sum of the weights' sizes.

A probability that must vanish is v^T M v for a vector v, so M v = 0 and no point lies inside the cone. Then the solver
is given M v = 0 and the rest of M (facial reduction). If u^T M v is that equation's part of the dual, the proof has the
square of a v + u/2a. With the multiplier a^2 this errs by |u/2a|^2, and in exact arithmetic a may be huge.
"""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np
from flint import fmpq

from ...checker.inequality import Event, Inequality
from ...checker.matrix import ONE
from ...exact import encoding
from ...exact.arrays import Array, factor_of
from ...exact.decimals import exact
from ..sdp.forms import Forms
from ..sdp.programs import Program
from ..sdp.solvers import solve
from ..upper.npa.levels import ProjectorMoments
from ..upper.step import Step, checked
from .problem import Problem

HUGE_WEIGHT = 10**12
"""Of a condition under which probabilities vanish. The bound loses about its inverse."""
BITS = 70
"""Of the factor's entries: enough that the square of one of size 1e6 is still right to 1e-15."""
RANK_BITS = 44
"""Eigenvalues of the dual matrix under 2^-this are a solver's noise."""
INDEPENDENT = 1e-9
"""The least pivot that counts, in a matrix of small whole numbers."""


@dataclass(frozen=True)
class Bound:
    """A checked bound on the Lagrangian of these multipliers. `weights` are those that the solver chose."""

    weights: Array
    multipliers: list[fmpq]
    step: Step
    is_accurate: bool = True
    """Whether the solver converged."""


def _independent_rows(matrix: Array) -> Array:
    from scipy.linalg import qr

    if not matrix.size:
        return np.zeros(0, int)
    triangle, order = qr(matrix.T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(np.diagonal(triangle)) > INDEPENDENT)])


def _forms(table: Array) -> Forms:
    rows, columns = np.nonzero(table)
    return Forms(len(table), rows, columns, table[rows, columns].astype(complex))


class ConditionalLevel:
    """One level of the hierarchy. The variables are the moments, and then c t."""

    def __init__(self, problem: Problem, words: list[Event]) -> None:
        self.problem, self.words, self.moments = problem, words, ProjectorMoments(words)
        self.variables = len(self.moments.numbers) + 1

    @property
    def reaches_every_term(self) -> bool:
        """Whether each probability in the expressions is one of the moments."""
        return all(event in self.moments.numbers for one in self.problem.expressions for event in one.terms)

    def _vector(self, event: Event) -> Array | None:
        """The event's projector as a combination of the words, if it is one."""
        terms = Inequality.of(self.problem.outcomes, [(event, ONE)]).terms
        vector = np.array([int(terms.get(word, 0)) for word in self.words])
        return vector if np.count_nonzero(vector) == len(terms) else None

    def _null_vectors(self) -> dict[tuple[int, Event], Array]:
        """By condition and event, for the conditions whose every vanishing probability this level can express."""
        vectors = {}
        for number, vanishing in self.problem.vanishing.items():
            own = {(number, event): v for event in vanishing.weights if (v := self._vector(event)) is not None}
            if len(own) == len(vanishing.weights):
                vectors.update(own)
        return vectors

    def _linear(self, expression: Inequality) -> Array:
        row = np.zeros(self.variables)
        for event, coefficient in expression.terms.items():
            row[self.moments.numbers[event]] = float(coefficient)
        return row

    def _images(self, null: Array) -> Array:
        """M v for each null vector v, as rows [vector and word, variable]."""
        images = np.zeros((len(null), len(self.words), self.variables))
        rows, columns = np.nonzero(self.moments.cells >= 0)
        for image, vector in zip(images, null, strict=True):
            np.add.at(image, (rows, self.moments.cells[rows, columns]), vector[columns])
        return images.reshape(-1, self.variables)

    def bound(self, cap: float, on_face: bool = True, prefer_qics: bool = False) -> Bound | None:
        """With weights whose sizes add up to at most `cap`. None if the solver fails, as it does on an empty face."""
        problem, size = self.problem, len(self.words)
        vectors = self._null_vectors() if on_face else {}
        null = np.array(list(vectors.values()), float).reshape(-1, size)
        images, one, excess = self._images(null), *np.eye(self.variables)[[0, -1]]
        equations = _independent_rows(images)
        if len(_independent_rows(np.vstack([one, images[equations]]))) <= len(equations):
            return None
        rest = np.setdiff1d(np.arange(size), _independent_rows(null.T))
        cells = self.moments.cells[np.ix_(rest, rest)].ravel()
        matrix = Forms.monomials(cells).where(cells >= 0)
        on_the_face = {number for number, _ in vectors}
        sides = [
            (number, sign)
            for number, condition in enumerate(problem.conditions)
            for sign in ((1, -1) if condition.is_equation else (1,))
            if number not in on_the_face
        ]
        positives = [sign * self._linear(problem.scaled[1 + number]) + excess / cap for number, sign in sides]
        cost = excess - self._linear(problem.scaled[0]) * (1 - one)
        equalities = np.vstack([one, images[equations]])
        program = Program(_forms(cost[None]), _forms(equalities), _forms(np.array([*positives, excess])), [matrix])
        solution = solve(program, self.variables, problem.settings, prefer_qics=prefer_qics)
        if solution is None:
            return None
        weights = np.zeros(len(problem.conditions))
        for (number, sign), weight in zip(sides, solution.weights, strict=False):
            weights[number] += sign * weight
        dual, partners = np.zeros((size, size)), np.zeros(len(images))
        dual[np.ix_(rest, rest)], partners[equations] = solution.duals[0].real, solution.multipliers[1:]
        bound = self._rounded(weights, dual, vectors, partners.reshape(-1, size))
        return bound and replace(bound, is_accurate=bool(solution.converged))

    def _rounded(
        self, weights: Array, dual: Array, vectors: dict[tuple[int, Event], Array], partners: Array
    ) -> Bound | None:
        problem, scale = self.problem, self.problem.scales[0]
        multipliers = problem.multipliers(weights)
        unit = 2 ** (BITS + max(0, -int(np.log2(float(scale)))))
        rows = [[round(x * unit) for x in row] for row in (factor_of(dual, RANK_BITS) * float(scale) ** 0.5).tolist()]
        for ((number, event), vector), partner in zip(vectors.items(), partners, strict=True):
            vanishing, size = problem.vanishing[number], HUGE_WEIGHT * scale / problem.scales[1 + number]
            multipliers[number] = vanishing.sign * size
            root = isqrt(int((size * vanishing.weights[event] * unit**2).floor()))
            shifts = [int((exact(y) * scale * unit**2 / (2 * root)).floor()) for y in partner.tolist()]
            rows.append([root * v + shift for v, shift in zip(vector.tolist(), shifts, strict=True)])
        factor = {"denominator": str(unit), "real": [list(map(str, row)) for row in rows]}
        proof = {"rule": "npa", "words": list(map(encoding.words, self.words)), "factor": factor}
        step = checked(proof, problem.goal(multipliers))
        return None if step is None else Bound(weights, multipliers, step)
