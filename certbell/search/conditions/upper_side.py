"""Upper bounds under conditions: choose multipliers, and bound their Lagrangian. It keeps the best proof so far."""

from collections.abc import Callable, Iterator
from math import inf

import numpy as np
from flint import fmpq

from ...checker.matrix import ZERO
from ...exact.arrays import Array
from ...exact.decimals import exact
from ..sdp.highs import NoOptimum
from ..upper.descent import UpperSearch
from ..upper.methods import no_signalling
from ..upper.npa.levels import basis, low_levels
from .multipliers import CuttingPlanes, no_signalling_weights
from .npa_program import Bound, ConditionalLevel
from .problem import Problem, scale_of

CAPS = (1e2, 1e4, 1e6)
"""On the weights, in turn. A larger one costs the solver digits, so it is tried only if the last was reached."""
CAPS_BY_SEESAW = (1e1, 1e2, 1e3, 1e4)
"""The same where the Lagrangian is bounded afterwards, which loses about 1e-9 of its largest coefficient."""
MOST_WORDS, MOST_MOMENTS = 130, 2000
"""Of a level that is solved with the conditions in it, in a few seconds. Higher ones get only the Lagrangian."""
FEW_WORDS = 30
"""A level this small is so quick that those under it are passed over."""
CLOSE_ENOUGH = 2e-7
"""A gap, relative to the objective's largest coefficient, that floating-point solvers cannot narrow."""
SOLVER_ERROR = 2e-9
"""The same, relative to the Lagrangian's, which large multipliers make much the larger."""
MOST_LINEAR_ENTRIES = 10**7
"""Of the no-signalling program's table."""


class UpperSide:
    """`is_done` says whether a bound is good enough to stop at."""

    def __init__(self, problem: Problem, dims: tuple[int, ...], is_done: Callable[[fmpq], bool]) -> None:
        self.problem, self._is_done = problem, is_done
        self.weights = np.zeros(len(problem.conditions))
        """The latest guess at the best weights."""
        self._found: list[Bound] = []
        self._searches: list[tuple[Array, list[fmpq], UpperSearch]] = []
        self._planes = CuttingPlanes(problem, dims)
        self._by_npa: list[Bound] = []
        """Also where another method was asked for, so that they may not be used in the proof."""

    @property
    def best(self) -> Bound:
        """There is always one, if only that of no-signalling without the conditions."""
        found = self._found + [Bound(weights, own, search.step()) for weights, own, search in self._searches]
        if not found:
            none = [ZERO] * len(self.weights)
            found = [Bound(0 * self.weights, none, no_signalling.prove(self.problem.goal(none)))]
        return min(found, key=lambda bound: bound.step.bound)

    @property
    def is_done(self) -> bool:
        """Whether the best proof so far is good enough."""
        return bool(self._found or self._searches) and self._is_done(self.best.step.bound)

    @property
    def leaves_no_room(self) -> bool:
        """Whether any bound so far, even one by another method than that asked for, is good enough."""
        return self.is_done or any(self._is_done(bound.step.bound) for bound in self._by_npa)

    def _levels(self) -> Iterator[tuple[str, ConditionalLevel]]:
        problem, settings = self.problem, self.problem.settings
        names = [*low_levels(len(problem.outcomes)), *([] if problem.state else ["2+AAB+ABB", "3"])]
        asked = basis(problem.outcomes, settings.level) if settings.method == "npa" and settings.level else None
        if asked and settings.level and len(asked) <= MOST_WORDS:
            names = [settings.level]
        bases = [(name, words) for name in names if (words := basis(problem.outcomes, name))]
        bases = [(name, words) for name, words in bases if len(words) <= MOST_WORDS]
        # The products of all parties' letters come before level 2, and express every probability.
        first = max((k for k, (name, own) in enumerate(bases) if name[0] == "1" and len(own) <= FEW_WORDS), default=0)
        for name, words in bases[first:]:
            level = ConditionalLevel(problem, words)
            if level.reaches_every_term and (level.variables <= MOST_MOMENTS or name == settings.level):
                yield name, level

    def by_npa(self) -> Iterator[bool]:
        """Pauses after each level. With another method, the levels only suggest weights."""
        settings = self.problem.settings
        for name, level in self._levels():
            counts = settings.method in ("auto", "npa") and settings.level in (None, name)
            found: list[Bound] = []
            for cap in CAPS:
                settings.checkpoint(f"NPA level {name} with the conditions: {len(level.words)} words")
                bounds = [level.bound(cap)]
                if self.problem.vanishing and not (bounds[0] and bounds[0].is_accurate):
                    bounds.append(level.bound(cap, on_face=False))
                elif cap > CAPS[0] and len(level.words) <= FEW_WORDS and not (bounds[0] and bounds[0].is_accurate):
                    bounds.append(level.bound(cap, prefer_qics=True))  # Clarabel stalls on such nearly empty sets
                found += filter(None, bounds)
                self._by_npa += filter(None, bounds)
                self._found += filter(None, bounds * counts)
                if not found:
                    break
                self.weights = min(found, key=lambda bound: bound.step.bound).weights
                if np.abs(self.weights).sum() < cap / 2 or self.is_done:
                    break
            yield True
            if self.is_done or not counts:
                return

    @property
    def is_at_edge(self) -> bool:
        """Whether the weights are so large that the conditions can at best barely be met."""
        return bool(np.abs(self.weights).sum() > CAPS[0] / 2)

    def by_lagrangian(self, guess: Array, attained: float) -> None:
        """With any method. `guess` has weights to start from, and some strategy has the scaled value `attained`."""
        problem = self.problem
        if problem.settings.method == "no-signalling":
            self._by_no_signalling()
        elif problem.has_free_dims and self.weights.any():
            if not (problem.vanishing and self._found):  # or the multipliers are too large for any solver
                self._bound(self.weights, self._planes.visited(self.weights))
        else:
            start, before = guess if guess.any() else self.weights, inf
            enough = attained + CLOSE_ENOUGH / 2
            for cap in CAPS_BY_SEESAW:
                start = self.weights = self._planes.minimum(problem.pressing(start, cap), cap, enough)
                height = self._planes.value(start)
                is_last = np.abs(start).max(initial=0) < cap / 2 or before - height < cap * SOLVER_ERROR
                if is_last or problem.vanishing or cap == CAPS_BY_SEESAW[-1] or height < problem.least_value:
                    self._bound(self.weights, height)
                if is_last or self.is_done:
                    return
                before = height

    def _by_no_signalling(self) -> None:
        problem = self.problem
        if problem.tensors[0].size * np.prod([sum(counts) for counts in problem.outcomes]) > MOST_LINEAR_ENTRIES:
            return
        try:
            self.weights = no_signalling_weights(problem, CAPS[1])
        except NoOptimum:
            return
        multipliers = problem.multipliers(self.weights)
        self._found.append(Bound(self.weights, multipliers, no_signalling.prove(problem.goal(multipliers))))

    def _bound(self, weights: Array, height: float) -> None:
        """`height` is the see-saw's scaled value of the Lagrangian, under which no bound can go."""
        problem, multipliers = self.problem, self.problem.multipliers(weights)
        goal = problem.goal(multipliers)
        error = max(CLOSE_ENOUGH / 2 * float(problem.scales[0]), SOLVER_ERROR * float(scale_of(goal.inequality)))
        target = problem.objective.constant + exact(height) * problem.scales[0] + exact(error)
        if self._found and self.best.step.bound <= target:
            return
        search = UpperSearch(goal, problem.settings)
        self._searches.append((weights, multipliers, search))
        search.try_without_cases(target)
        search.try_each_case_once(target)
        search.try_stronger_relaxations(target, settle_for_less=True, skips_costliest=True)
