"""`bound` under conditions. The two sides take turns, the cheap steps first, until they meet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from ...checker.claim import Claim
from ...checker.conditions import Condition
from ...checker.state_sets import States
from ...exact import encoding
from ...exact.decimals import ceil_to, floor_to, magnitude
from .lower_side import LowerSide
from .problem import Problem, times
from .strategies import Branch
from .upper_side import CLOSE_ENOUGH, UpperSide

PLACES = 12
"""Decimals of a bound in the claim, for coefficients of size 1."""
SURELY_MET = 1e-10
"""No proof in double precision could refute conditions that some strategy misses by less."""
UNUSED = 1e-6
"""A condition with this share of the largest weight plays no part in a contradiction."""


class ConditionalSearch:
    """Stopped at any point, it still has an upper bound to give."""

    def __init__(self, problem: Problem, dims: tuple[int, ...], grows: bool = True) -> None:
        """A witness is sought in `dims`. If it `grows`, and the claim allows, it may be a mixture in larger ones."""
        self.problem, self.dims = problem, dims
        self.lower = LowerSide(problem, dims, may_mix=grows and problem.has_free_dims)
        self.upper = UpperSide(problem, dims, self._is_enough)
        self.refutation: tuple[ConditionalSearch, Condition] | None = None
        """A search whose upper bound shows that this condition fails where its own conditions hold."""

    def _is_enough(self, bound: fmpq) -> bool:
        scaled = self.problem.scaled_value(bound - self.problem.radius * self.problem.objective.sensitivity)
        return scaled <= self.lower.estimate + CLOSE_ENOUGH or scaled < self.problem.least_value

    @property
    def _wants_witness(self) -> bool:
        """Whether more starts could improve the result."""
        problem = self.problem
        if not self.upper.leaves_no_room:
            return True
        is_impossible = bool(problem.radius and (problem.is_equation.any() or problem.vanishing))
        return not (self.lower.is_exact or is_impossible or self.lower.estimate == -np.inf)

    def _try(self, starts: Iterator[list[Branch]]) -> None:
        while self._wants_witness and (start := next(starts, None)):
            self.lower.improve_from(start)

    def run(self, side: str = "both") -> None:
        """Each side is needed to tell the other when to stop, so `side` only spares the costliest steps."""
        is_free, levels = self.problem.state is None, self.upper.by_npa()
        next(levels, False)
        self._try(self.lower.plain_starts(self.upper.weights))
        if self.upper.is_at_edge and self._refute():
            return
        if is_free:
            if not self.upper.is_done:
                next(levels, False)
            self._look_further()
        if side != "lower" or not self.lower.strategy:
            while is_free and not self.upper.is_done and next(levels, False):
                pass
            if not self.upper.is_done:
                self.upper.by_lagrangian(self.lower.weights, self.lower.estimate)
        if not is_free:
            self._look_further()
        self._refute()

    def _look_further(self) -> None:
        if self.lower.comes_close or not self.upper.is_at_edge:
            self._try(self.lower.general_starts())
        if self.lower.may_mix and (self.lower.strategy or not self.upper.is_at_edge):
            self._try(self.lower.mixed_starts(self.upper.weights))

    def _refute(self) -> bool:
        """Whether it proved that nothing meets the conditions. Their weights then run up to any cap."""
        problem, weights = self.problem, self.upper.weights
        if self.lower.strategy or self.lower.least_shortfall < SURELY_MET or not weights.any():
            return False
        number = len(weights) - 1 - int(np.round(np.abs(weights) / np.abs(weights).max(), 3)[::-1].argmax())
        used = np.abs(weights) > UNUSED * np.abs(weights).max()
        others = (
            one for k, one in enumerate(problem.conditions) if k != number and (used[k] or k in problem.vanishing)
        )
        failing = problem.conditions[number]
        if failing.is_equation:
            failing = replace(failing, relation=">=" if weights[number] > 0 else "<=")
        sign = 1 if failing.relation == ">=" else -1
        search = ConditionalSearch(
            replace(problem, objective=times(sign, failing.expression), conditions=tuple(others)), self.dims
        )
        try:
            search.run("upper")
        finally:
            if search.refutation:
                self.refutation = search.refutation
            elif search.upper.best.step.bound < sign * failing.value:
                self.refutation = search, failing
        return self.refutation is not None

    def refuting_theorem(self, states: States) -> encoding.Json:
        """That the condition of `refutation` fails."""
        if self.refutation is None:
            raise ValueError("no condition was refuted")
        search, failing = self.refutation
        if failing.relation == ">=":
            return search.theorem(states, failing.label, "upper", under=failing.value)
        return search.theorem(states, f"-({failing.label})", "upper", under=-failing.value)

    def theorem(self, states: States, label: str | None, side: str, under: fmpq | None = None) -> encoding.Json:
        """With a lower bound only if there is a witness. Rounding keeps the upper bound below `under`."""
        problem, places = self.problem, PLACES - min(0, magnitude(self.problem.scales[0]))
        strategy, value = (None, None) if side == "upper" else (self.lower.strategy, self.lower.value)
        upper = trees = None
        further = {}
        if side != "lower":
            best = self.upper.best
            upper, trees = ceil_to(best.step.bound, places), [best.step.proof]
            upper = best.step.bound if under is not None and upper >= under else upper
            further = {"multipliers": list(map(str, best.multipliers))} if problem.conditions else {}
        lower = None if value is None else floor_to(value, places)
        claim = Claim(states, problem.objective, label, problem.projective, lower, upper, problem.conditions)
        return encoding.theorem(claim, strategy.proof() if strategy else None, trees, **further)
