"""`prove` and `bound` for a confidence region and a given inequality. Stopped at any point, they have a theorem.

From below, measurements that suit the fit are turned to suit the region. From above, the region is put in a ball.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from flint import fmpq

from ...checker.matrix import ZERO
from ...exact.encoding import Json
from ...exact.problem import GivenState
from ..job import Job
from ..lower.race import QUICK
from ..one_state import Single
from .ball import DIAMETER, Ball, ball_around
from .tomography import Tomography
from .violation import RegionWitness
from .witness import are_constant, on_any_state

if TYPE_CHECKING:
    from ..noise.one_state import NoisySingle

StateSearch: TypeAlias = "Single | NoisySingle"
Searcher = Callable[[GivenState, fmpq], StateSearch]
"""Makes the search for a state with a radius, behind any channels that were asked for."""

WIDE = fmpq(1, 10)
"""A radius whose margin is much of a typical violation, so that a bound on all states may be the better one."""


def _is_closed(search: StateSearch) -> bool:
    verdict = search.verdict_theorem()
    return verdict is not None and verdict["claim"]["upper"] is not None


class RegionSearch:
    """`candidate` has the best measurements for the region, if any violate the inequality on a state near the fit."""

    def __init__(self, job: Job, tomography: Tomography, searcher: Searcher) -> None:
        self.job, self.tomography, self._searcher = job, tomography, searcher
        self.candidate: RegionWitness | None = None
        self._on_fit = searcher(tomography.as_given(tomography.state), ZERO)
        self._on_ball: StateSearch | None = None
        self._on_all_states: StateSearch | None = None

    @cached_property
    def ball(self) -> Ball:
        """One that holds the region."""
        return ball_around(self.tomography.arrays, self.tomography.fit)

    @property
    def on_ball(self) -> StateSearch:
        """The search for that ball."""
        if self._on_ball is None:
            self._on_ball = self._searcher(self.tomography.as_given(self.ball.centre), self.ball.radius)
        return self._on_ball

    def violates(self) -> bool:
        """Whether some measurements do throughout the region, in floating point."""
        return self.candidate is not None and self.candidate.search.violates()

    def _climb(self, candidate: RegionWitness) -> None:
        try:
            candidate.climb()
        finally:
            if self.candidate is None:
                self.candidate = candidate
            elif candidate.search.is_better(candidate.best, self.candidate.best):
                self.candidate = replace(candidate, first=self.candidate.first)

    def _candidate_of(self, search: StateSearch) -> RegionWitness | None:
        theorem = search.bound_theorem("lower")
        is_violation = fmpq(theorem["claim"]["lower"]) > self.job.local_bound
        return RegionWitness.of(theorem, self.tomography, self.job.settings) if is_violation else None

    def _start_from(self, search: StateSearch) -> None:
        if candidate := self._candidate_of(search):
            self._climb(candidate)

    def _start_roughly(self) -> None:
        """Measurements that are to be turned need no polishing on the fit, which would take longer than the rest."""
        if isinstance(search := self._on_fit, Single):
            search.lower.explore(QUICK)
            if search.violates() and search.lower.best:
                self._climb(RegionWitness.without_channels(self.job, self.tomography, search.lower.best.effects()))

    def _start_from_worst_state(self) -> None:
        """The fit may owe its best measurements to what the counts know least about."""
        if self.candidate and not self.violates():
            search = self._searcher(self.candidate.worst_state(), ZERO)
            search.bound("lower")
            self._start_from(search)

    def _is_too_wide(self) -> bool:
        """Whether the ball's margin alone would keep a costly relaxation above the local bound.

        Measurements that come near to that bound on the fit are taken from its leading eigenvector.
        """
        ket = np.linalg.eigh(self.tomography.fit)[1][:, -1]
        search = self._searcher(self.tomography.as_given(np.outer(ket, ket.conj())), ZERO)
        search.bound("lower")
        if (candidate := self._candidate_of(search)) is None:
            return self.ball.radius > WIDE
        margin = self.ball.radius * self.job.inequality.sensitivity
        return candidate.estimate().value + float(margin) > candidate.local_bound

    def prove(self) -> None:
        """Seek a verdict."""
        self._start_roughly()
        if self.violates():
            return
        self._on_fit.prove(cheaply=True)
        self._start_from(self._on_fit)
        self._start_from_worst_state()
        if self.candidate is None:
            self.on_ball.prove(cheaply=self._is_too_wide())
            self._start_from(self.on_ball)

    def bound(self, side: str) -> None:
        """Seek the bounds on the "lower" side, the "upper" or "both"."""
        self._on_fit.bound("lower")
        if side != "upper":
            self._start_from(self._on_fit)
            self._start_from_worst_state()
        if side != "lower":
            self._bound_above()

    def _bound_above(self) -> None:
        """Relaxations aim at the value of a violation, or else at the local bound, which may be out of reach."""
        fit_violates = self.candidate or self._candidate_of(self._on_fit)
        if self.ball.radius < DIAMETER and (fit_violates or not self._is_too_wide()):
            self.on_ball.bound("both")
        else:
            self.on_ball.prove(cheaply=True)
        is_plain = isinstance(self.on_ball, Single) and self.job.settings.is_automatic
        if is_plain and self.ball.radius > WIDE and not self.shows_no_violation():
            self._on_all_states = Single(self.job, GivenState(None), ZERO, self.tomography.given.dims)
            self._on_all_states.upper.try_without_cases(self.job.local_bound)

    def _upper_theorem(self) -> Json:
        found = [(self.on_ball.bound_theorem("upper"), self.ball)]
        if self._on_all_states:
            found.append((self._on_all_states.bound_theorem("upper"), Ball.of_all_states(self.tomography.given.dims)))
        theorem, ball = min(found, key=lambda pair: fmpq(pair[0]["claim"]["upper"]))
        return self.tomography.restated(theorem, ball=ball.proof())

    def _lower_theorem(self) -> Json:
        if self.candidate:
            return self.candidate.theorem()
        theorem = self._on_fit.bound_theorem("lower")
        witness, cells = theorem["proof"]["lower"], len(self.tomography.cells)
        if are_constant(witness, self.tomography.given.dims):
            return self.tomography.restated(theorem, lower=on_any_state(witness, theorem["claim"]["lower"], cells))
        return RegionWitness.of(theorem, self.tomography, self.job.settings).theorem()

    def bound_theorem(self, side: str) -> Json:
        """What has been proved on that side."""
        if side == "lower":
            return self._lower_theorem()
        theorem = self._upper_theorem()
        if side == "both":
            lower = self._lower_theorem()
            theorem["claim"]["lower"], theorem["proof"]["lower"] = lower["claim"]["lower"], lower["proof"]["lower"]
        return theorem

    def best_theorem(self) -> Json:
        """For `prove`: the side that decides, or else the bounds that were sought."""
        if self.candidate and (violation := self.candidate.violation()):
            return violation
        if self._on_ball is None:
            return self._lower_theorem()
        return self.bound_theorem("upper" if self.shows_no_violation() else "both")

    def shows_no_violation(self) -> bool:
        """Whether the upper bound for the region has come down to the local bound."""
        return self._on_ball is not None and _is_closed(self._on_ball)

    def is_closed_within(self, radius: fmpq) -> bool:
        """Whether the quick methods show that no state so near to the fit violates."""
        search = self._searcher(self.tomography.as_given(self.tomography.state), radius)
        search.prove(cheaply=True)
        return _is_closed(search)
