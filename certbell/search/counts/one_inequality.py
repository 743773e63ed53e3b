"""`prove` and `bound` for a confidence region and a given inequality. Stopped at any point, they have a theorem.

From below, measurements that suit the fit are turned to suit the region. From above, the region is put in a ball.
"""

from collections.abc import Callable
from functools import cached_property

from flint import fmpq

from ...checker.matrix import ZERO
from ...exact.encoding import Json
from ...exact.problem import GivenState
from ..job import Job
from ..one_state import Single
from .ball import DIAMETER, Ball, enclosing_ball
from .tomography import Tomography
from .violation import Candidate
from .witness import are_constant, on_any_state

Searcher = Callable[[GivenState, fmpq], Single]
"""Makes the search for a state with a radius, behind any channels that were asked for."""


class RegionSearch:
    """`candidate` has the best measurements for the region, if any violate the inequality on a state near the fit."""

    def __init__(self, job: Job, tomography: Tomography, searcher: Searcher) -> None:
        self.job, self.tomography, self._searcher = job, tomography, searcher
        self.candidate: Candidate | None = None
        self._on_fit = searcher(tomography.as_given(tomography.state), ZERO)
        self._on_ball: Single | None = None

    @cached_property
    def ball(self) -> Ball:
        """One that holds the region."""
        return enclosing_ball(self.tomography)

    @property
    def on_ball(self) -> Single:
        """The search for that ball."""
        if self._on_ball is None:
            self._on_ball = self._searcher(self.tomography.as_given(self.ball.centre), self.ball.radius)
        return self._on_ball

    def _start_from(self, search: Single) -> None:
        theorem = search.bound_theorem("lower")
        if fmpq(theorem["claim"]["lower"]) <= self.job.local_bound:
            return
        before, candidate = self.candidate, Candidate.of(theorem, self.tomography, self.job.settings)
        try:
            candidate.climb()
        finally:
            self.candidate = before if before and before.search.value >= candidate.search.value else candidate

    def _start_from_worst_state(self) -> None:
        """The fit may owe its best measurements to what the counts know least about."""
        if self.candidate and not self.candidate.search.violates():
            search = self._searcher(self.candidate.worst_state(), ZERO)
            search.bound("lower")
            self._start_from(search)

    def prove(self) -> None:
        """Seek a verdict."""
        self._on_fit.prove(cheaply=True)
        self._start_from(self._on_fit)
        self._start_from_worst_state()
        if self.candidate is None:
            self.on_ball.prove(cheaply=self.ball.radius >= DIAMETER)
            self._start_from(self.on_ball)

    def bound(self, side: str) -> None:
        """Seek the bounds on the "lower" side, the "upper" or "both"."""
        if side != "upper":
            self._on_fit.bound("lower")
            self._start_from(self._on_fit)
            self._start_from_worst_state()
        if side != "lower":
            self.on_ball.bound("upper")

    def _lower_theorem(self) -> Json:
        if self.candidate:
            return self.candidate.theorem()
        theorem = self._on_fit.bound_theorem("lower")
        witness, cells = theorem["proof"]["lower"], len(self.tomography.cells)
        if are_constant(witness, self.tomography.given.dims):
            return self.tomography.restated(theorem, lower=on_any_state(witness, theorem["claim"]["lower"], cells))
        return Candidate.of(theorem, self.tomography, self.job.settings).theorem()

    def bound_theorem(self, side: str) -> Json:
        """What has been proved on that side."""
        if side == "lower":
            return self._lower_theorem()
        theorem = self.tomography.restated(self.on_ball.bound_theorem("upper"), ball=self.ball.proof())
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
        verdict = self._on_ball.verdict_theorem()
        return self.bound_theorem("upper" if verdict and verdict["claim"]["upper"] is not None else "both")

    def shows_no_violation(self, radius: fmpq) -> bool:
        """Whether the quick methods show that no state so near to the fit violates."""
        search = self._searcher(self.tomography.as_given(self.tomography.state), radius)
        search.prove(cheaply=True)
        verdict = search.verdict_theorem()
        return verdict is not None and verdict["claim"]["upper"] is not None
