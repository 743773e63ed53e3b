"""One level of NPA for one goal: two ways to solve it, and how the dual of either becomes a proof.

    maximise <C, Γ> over the moment matrices Γ ⪰ 0 of some words w.

The dual is a Z ⪰ 0 for which <C + Z, Γ> is the same number u for all Γ. Then u - the Bell operator = Σ Z[i, j] wᵢ† wⱼ,
a sum of squares, and the certificate holds a rounded factor of Z.
"""

from functools import cached_property
from math import ceil, inf, log2, prod

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.inequality import Event
from ....exact import encoding
from ....exact.arrays import Array, rounded_json
from ....exact.relabelling import Group
from ...sdp import with_clarabel
from ...sdp.first_order import ACCURACY, ROUNDING_LOSS, FirstOrderSolver
from ...sdp.solvers import solve
from ...settings import OutOfTime, Settings
from ..attempt import Aim
from ..step import Step, better, checked
from .exact_squares import meeting_local_bound
from .moment_matrix import MomentMatrix
from .symmetry import SymmetricProgram, group_of

# Differences of values are relative to the largest coefficient.
ROUNDING_ALLOWANCE = 1e-11
"""What rounding may add to an interior-point solver's bound: a tenth of that solver's own tolerance."""
MOST_LOSS = 1e-8
"""Clarabel can stall on a degenerate program. If its bound is this far above its value, QICS has a try."""
TOUCHING = fmpq(1, 10**5)
"""A bound this near the local bound may in truth be equal to it."""
SHARE_OF_MISS = 0.01
"""A level that was not asked for, and cannot meet the target, is solved to this share of what it misses by."""
MOST_CLARABEL_WORK = 3e6
"""Past this, QICS is both quicker and more accurate on these programs: I3322 at level 3 has 1.5e7."""
MOST_BITS = 56
"""Under the largest entry of the factor. A float has no more to give."""
MOST_PROBED = 2 * 10**7
"""Numbers held while the symmetric moments are found. Many outcomes can need more, and then none are sought."""


class NpaProgram:
    """Raises `OutOfReach` if the words are too short for some term of the inequality."""

    def __init__(self, goal: Goal, words: list[Event], settings: Settings) -> None:
        self._goal, self._words, self._settings = goal, words, settings
        self._scale = max(map(abs, goal.inequality.varying_terms().values()))
        self.matrix = MomentMatrix(goal.inequality.outcomes, words)
        if (objective := self.matrix.objective(goal.inequality, self._scale)) is None:
            raise OutOfReach
        self._offset, self._objective = objective

    def _relative(self, value: fmpq) -> float:
        """A value of the Bell expression, as one of <C, Γ>."""
        return float((value - self._goal.inequality.constant) / self._scale) - self._offset

    @cached_property
    def _group(self) -> Group:
        outcomes = self._goal.inequality.outcomes
        choices = max(prod(outcomes[p][x] - 1 for p, word in enumerate(row) for x, _ in word) for row in self._words)
        if choices**2 * self.matrix.moments > MOST_PROBED:
            return Group([])
        return group_of(self._goal.inequality, self._words)

    @cached_property
    def _symmetric(self) -> SymmetricProgram:
        return SymmetricProgram(self.matrix, self._objective, self._group, self._settings)

    def interior_point_seconds(self, most: float) -> float:
        """An estimate, or infinity where that is plainly over `most`. It is fitted to QICS, with 25 iterations."""
        order = self._group.order

        def seconds(variables: float) -> float:
            """To factor the Schur complement, and to build it from every two entries of each block."""
            return float(3e-10 * variables**3 + 1e-8 * self.matrix.size**4 / order**1.5)

        return inf if seconds(self.matrix.moments / order) > most else seconds(self._symmetric.variables)

    def by_interior_point(self, aim: Aim) -> Step | None:
        """To about 1e-10, with the moments that the inequality's symmetries exchange taken equal."""
        symmetric, settings = self._symmetric, self._settings
        program = symmetric.program()
        is_large = with_clarabel.work(program) > MOST_CLARABEL_WORK

        def attempt(prefer_qics: bool) -> tuple[Step | None, float]:
            """Also how far the bound lies above the solver's value."""
            if (solution := solve(program, symmetric.variables, settings, prefer_qics=prefer_qics)) is None:
                return None, inf
            squares = symmetric.squares(solution)
            if (step := self._rounded(squares, ROUNDING_ALLOWANCE)) is None:
                return None, inf
            if 0 < step.bound - self._goal.inequality.local_bound < TOUCHING * self._scale:
                step = self._exactly(squares, symmetric.moments(solution)) or step
            return step, self._relative(step.bound) - symmetric.value(solution)

        step, loss = attempt(prefer_qics=is_large)
        if is_large or not aim.wants_best or (step and not self._loss_matters(step, loss, aim)):
            return step
        try:
            return better(step, attempt(prefer_qics=True)[0])
        except OutOfTime:
            return step

    def _loss_matters(self, step: Step, loss: float, aim: Aim) -> bool:
        """Not once there is a verdict, nor if the level misses the target by far more and was not asked for."""
        if loss < MOST_LOSS or step.bound <= (aim.target if self._goal.state else self._goal.inequality.local_bound):
            return False
        return bool(self._settings.level) or loss > SHARE_OF_MISS * float((step.bound - aim.target) / self._scale)

    def by_first_order(self, aim: Aim, seconds: float) -> tuple[Step | None, bool]:
        """With about so many seconds of work. Also whether it finished, so that no other solver would gain much."""
        solver = FirstOrderSolver(self.matrix, self._objective, 1.0, seconds, self._settings)
        target, accuracy = self._relative(aim.target), ACCURACY
        solver.run(target, wants_best=False)
        is_hopeless = solver.splitting.exceeds(target)
        if is_hopeless and aim.wants_best:
            if not self._settings.level:
                accuracy = max(ACCURACY, SHARE_OF_MISS * (solver.splitting.value() - target))
            solver.run(target, wants_best=True, accuracy=accuracy)
        slack = solver.slack(target, aim.wants_best, accuracy)
        step = self._rounded(slack.matrix, min(slack.allowance, accuracy / 10))
        has_converged = solver.splitting.exceeds(solver.bound - accuracy)
        return step, solver.bound < target or has_converged or (is_hopeless and not aim.wants_best)

    def _rounded(self, squares: Array, allowance: float) -> Step | None:
        """From a Z that is nearly a dual.

        The checker adds up the sizes of all that is left over, which would magnify the solver's errors a thousandfold.
        So Z is made to meet the equations, and then PSD by a multiple of the identity, which costs just its trace.
        """
        flat, size = squares.ravel(), self.matrix.size
        values, vectors = np.linalg.eigh((flat - self.matrix.project(flat + self._objective)).reshape(size, size))
        factor = np.sqrt(values - values[0])[:, None] * vectors.T @ self.matrix.in_projectors
        factor = np.linalg.qr(factor)[1]
        loss = ROUNDING_LOSS * size * float(np.linalg.norm(factor, axis=0).sum())
        if not 0 < loss < inf:
            return None
        bits = min(log2(loss / allowance), MOST_BITS - log2(np.abs(factor).max()))
        root = float(self._scale) ** 0.5
        written = rounded_json(factor * root, max(0, ceil(bits - log2(root))))
        return checked({"rule": "npa", "words": list(map(encoding.words, self._words)), "factor": written}, self._goal)

    def _exactly(self, squares: Array, moments: Array) -> Step | None:
        table = self.matrix.in_projectors
        inverse = np.linalg.inv(table)
        return meeting_local_bound(self._goal, self._words, table.T @ squares @ table, inverse @ moments @ inverse.T)


class OutOfReach(Exception):
    """A term of the inequality is no entry of the moment matrix."""
