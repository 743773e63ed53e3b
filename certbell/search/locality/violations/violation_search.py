"""Shares the time between the heuristics, the quick and simple ones first, and makes a find exact."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from ....checker.state import State
from ....checker.state_sets import OneState, StoredStates
from ....exact.arrays import coefficients
from ....exact.encoding import Json
from ....exact.problem import GivenInequality
from ...job import Job
from ...lower.race import LowerSearch
from ...lower.strategy import Strategy, rounded_measurements
from .candidate import Candidate, Effects, Target, as_batch, outcomes_of
from .correlators import in_correlators, roundings
from .heuristics import Heuristics, fits_a_program
from .plain_form import UNNAMED, plain_form
from .pool import Pool

ANY_SHARE, NEARLY_ALL = 0.05, 0.95
"""Of a violation, what is kept when coefficients are rounded: for a verdict, and for a threshold."""
SMALL_INTEGER = 9
"""An inequality with no larger coefficient is not worth rounding further."""
LARGEST_TIDIED, MOST_SETTINGS_TIDIED = 32, 14
"""The dimension and the settings in all up to which tidying the measurements is quick, and someone may read them."""
LEAST_TO_SIMPLIFY, MOST_TO_SIMPLIFY = 0.3, 8.0
"""The seconds for a simpler inequality, which within these limits are half those that the first one took."""


@dataclass(frozen=True)
class Violation:
    """An exact inequality in `job`, exact measurements for it in `strategy`, and the same in floating point."""

    job: Job
    strategy: Strategy
    effects: Effects

    def excess(self, state: State, radius: fmpq) -> fmpq:
        """By how much the value exceeds the local bound at the worst state within the radius."""
        return self.job.least_value(self.strategy, OneState(state, radius)) - self.job.local_bound

    def theorem(self, states: StoredStates) -> Json | None:
        """If it holds for all of these states."""
        theorem = self.job.theorem(states, self.strategy, None)
        return theorem if fmpq(theorem["claim"]["lower"]) > self.job.local_bound else None


class ViolationSearch:
    """`share` is the part of a violation that the rounding of coefficients must keep."""

    def __init__(self, target: Target, most_settings: int | None, share: float) -> None:
        self.heuristics = Heuristics(target, share)
        self._open = self.heuristics.listed(most_settings or math.inf)
        self._granted = self._spent = 0.0

    @property
    def exhausted(self) -> bool:
        """Whether every heuristic has had all its attempts."""
        return not self._open

    def aim_at(self, state: State, effects: Effects) -> None:
        """Go on with another state of the same dimensions, on which these measurements just reach the local bound."""
        self.heuristics.target, self.heuristics.visibility = replace(self.heuristics.target, state=state), 1.0
        self.heuristics.best_measurements = {outcomes_of(effects): (1.0, effects)}

    def advance(self, seconds: float) -> Iterator[Violation]:
        """Work for about this long, and yield each violation by the state aimed at as it is found."""
        self._granted += seconds
        while self._open:
            due = min(self._open, key=lambda each: each.turn)
            if due.delay and self._spent + due.seconds / 2 > self._granted:
                return
            self._spent, due.attempts = self._spent + due.seconds, due.attempts + 1
            if due.attempts == due.most_attempts:
                self._open.remove(due)
            yield from self._first_to_hold(due.attempt(due.attempts - 1))

    def polished(self, violation: Violation) -> Violation | None:
        """With its measurements adapted to the state now aimed at."""
        return self._witnessed(violation.job.given, violation.effects)

    def tidied(self, violation: Violation, state: State) -> Violation:
        """With the measurements that a person would choose, of those that are best for this state."""
        job = violation.job
        if state.size > LARGEST_TIDIED or sum(map(len, violation.effects)) > MOST_SETTINGS_TIDIED:
            return violation
        search = LowerSearch(job.inequality, state, job.projective, job.settings)
        search.resume_from(as_batch(violation.effects))
        search.tidy()
        return replace(violation, strategy=search.strategy())

    def start_simplifying(self) -> None:
        """From now on there is only a short time, in proportion to that spent."""
        self._granted = self._spent + min(max(self._spent / 2, LEAST_TO_SIMPLIFY), MOST_TO_SIMPLIFY)

    def simpler(self, violation: Violation) -> Iterator[Violation]:
        """With fewer settings, or failing that with smaller integers. A named inequality is simple enough."""
        effects, target = violation.effects, self.heuristics.target
        outcomes = outcomes_of(effects)
        if violation.job.given.label != UNNAMED or not target.is_dense:
            return
        self._open = [each for each in self._open if sum(map(len, each.outcomes)) < sum(map(len, outcomes))]
        is_small = fits_a_program(outcomes)
        for party, povms in enumerate(effects) if is_small else ():
            for setting in range(len(povms)) if len(povms) > 2 else ():
                target.settings.checkpoint("a violation is found; looking for one with fewer settings")
                fewer = [*effects[:party], povms[:setting] + povms[setting + 1 :], *effects[party + 1 :]]
                yield from self._first_to_hold(self.heuristics.descent(fewer))
        for found in self.advance(0):
            if sum(map(len, found.effects)) < sum(map(len, effects)):
                yield found
        if is_small and max(map(max, outcomes)) == 2:
            tensor = coefficients(violation.job.inequality)
            correlators = in_correlators(tensor)
            largest = min(np.abs(tensor).max(), np.abs(correlators).max() / np.abs(correlators[correlators != 0]).min())
            if largest > SMALL_INTEGER:
                pool = Pool(as_batch(effects), target.rng)
                yield from self._first_to_hold(roundings(target, correlators, pool, ANY_SHARE, largest))

    def _first_to_hold(self, candidates: Iterable[Candidate]) -> Iterator[Violation]:
        for found in candidates:
            if violation := self._witnessed(*plain_form(found)):
                yield violation
                return

    def _witnessed(self, given: GivenInequality, effects: Effects) -> Violation | None:
        target = self.heuristics.target
        job = Job(given, target.projective, target.settings)
        if not target.is_dense:
            return Violation(job, Strategy(rounded_measurements(effects, target.projective)), effects)
        search = LowerSearch(given.inequality, target.state, target.projective, target.settings)
        search.resume_from(as_batch(effects))
        search.polish(release=False)
        return Violation(job, search.strategy(), search.best.effects()) if search.best and search.violates() else None
