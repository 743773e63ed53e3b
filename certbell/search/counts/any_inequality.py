"""`prove` for a confidence region and no given inequality. Stopped at any point, it gives what it has.

An inequality that the fit violates is tried on the region. Where it fails, the next is one that its worst state
violates, as in a cutting-plane method. If the fit violates none, a local model is sought for a ball around the region.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from flint import fmpq

from ...checker.matrix import ZERO
from ...exact.encoding import Json
from ...exact.problem import GivenState
from ..settings import OutOfTime, Settings
from .ball import DIAMETER, Ball, ball_around
from .tomography import Tomography
from .violation import RegionWitness

if TYPE_CHECKING:
    from ..locality.decision import Decision
    from ..noise.restating import AroundTheDetectors

Searcher = Callable[[GivenState, fmpq, Settings], "Decision | AroundTheDetectors"]
"""Makes the search for a state with a radius, behind any channels that were asked for."""

FIRST_LOOK, LATER_LOOK = 3.0, 10.0
"""Seconds for the fit, which may have a model that is of no use here, and for a worst state."""
LARGEST_SHARE = 1 / 3
"""Of the time that is left, for one such look."""
MOST_INEQUALITIES = 4
"""More have rarely helped: one that nearly suffices is usually near the best."""


def _is_model(theorem: Json) -> bool:
    return bool(theorem["claim"]["inequality"] == "any")


class RegionDecision:
    """`candidate` is the most promising violation, `ball` is set once a model is sought, and `on_ball` seeks it."""

    def __init__(self, tomography: Tomography, settings: Settings, searcher: Searcher) -> None:
        self.tomography, self._settings, self._searcher = tomography, settings, searcher
        self.candidate: RegionWitness | None = None
        self.ball: Ball | None = None
        self.on_ball: Decision | AroundTheDetectors | None = None
        self.fit_is_local = False

    def _look_at(self, given: GivenState, seconds: float, radius: fmpq = ZERO) -> list[Json]:
        self._settings.checkpoint()
        deadline = time.monotonic() + min(seconds, LARGEST_SHARE * self._settings.seconds_left)
        search = self._searcher(given, radius, replace(self._settings, deadline=deadline))
        with suppress(OutOfTime):
            search.run()
        return search.theorems()

    def _pursue(self, theorems: list[Json]) -> None:
        for tried in range(1, MOST_INEQUALITIES + 1):
            if not theorems or _is_model(theorems[0]):
                return
            candidate = RegionWitness.of(theorems[0], self.tomography, self._settings)
            try:
                candidate.climb()
            finally:
                self.candidate = max(candidate, self.candidate or candidate, key=RegionWitness.promise)
            if candidate.search.violates() or tried == MOST_INEQUALITIES:
                return
            theorems = self._look_at(candidate.worst_state(), LATER_LOOK)

    def run(self) -> None:
        """Seek a verdict."""
        fit = self.tomography.as_given(self.tomography.state)
        theorems = self._look_at(fit, FIRST_LOOK)
        self.fit_is_local = any(map(_is_model, theorems))
        self._pursue(theorems)
        if self.candidate:
            return
        self.ball = ball_around(self.tomography.arrays, self.tomography.fit)
        if self.ball.radius < DIAMETER:
            self.on_ball = self._searcher(self.tomography.as_given(self.ball.centre), self.ball.radius, self._settings)
            self.on_ball.run()
            self._pursue(self.on_ball.theorems() or self.on_ball.without_radius().theorems())
        elif not self.fit_is_local:
            search = self._searcher(fit, ZERO, self._settings)
            search.run()
            self._pursue(search.theorems())

    def is_local_within(self, radius: fmpq) -> bool:
        """Whether a short search finds a local model for all states so near to the fit."""
        return any(map(_is_model, self._look_at(self.tomography.as_given(self.tomography.state), FIRST_LOOK, radius)))

    def theorems(self) -> list[Json]:
        """A violation, a local model, or nothing."""
        if self.candidate and (violation := self.candidate.violation()):
            return [violation]
        if not (self.ball and self.on_ball):
            return []
        models = filter(_is_model, self.on_ball.theorems())
        return [self.tomography.restated(model, ball=self.ball.proof()) for model in models]
