"""Models of one state of qubits, on more and more directions.

The *gauge* of a model is the weight of strategies that it needs for the state's correlators. The state is local if that
is at most 1, and in white noise it is local up to the visibility 1 / gauge. Each search forecasts the gauge on more
directions, from which the next number of them is chosen.
"""

import time

from ....checker.state import State
from ...settings import Settings
from . import effort, kernels
from .arrangement import Arrangement
from .fixed_directions import FixedDirectionsSearch
from .integer_mixture import IntegerMixture
from .rotated_mixture import RotatedMixture, forecast_gain
from .tensors import pauli_correlators

POVM_STRETCH = 1.5**0.5
"""The radius of the ball that the directions must enclose, for all POVMs."""
LOSS = 1.3
"""On m directions, each party multiplies the gauge by about 1 + LOSS / m."""
FIRST_COUNT, FIRST_SECONDS = 10, 1.0
"""The first search is only for a forecast, so it has at most these directions and this time."""
TELLING_COUNT, ROUGH_LEAP = 20, 4
"""A forecast from fewer directions is rough, so the next search has at most this many times as many."""
ROOM = 0.8
"""A forecast counts on this share of the directions, since one search that succeeds costs less than two."""
MOST_PLAIN_COUNT = 200
"""So many directions take about a second. If they suffice, a Werner state gets a plain model, in the earlier format."""
OVERRUN, LEAST_SECONDS, SHARE_OF_TIME_LEFT = 2, 1.0, 0.9
"""A search that has begun may take this many times what is left of its round, or this long; it leaves time to check."""
FIXED_SHARE, TELLING_SECONDS = 0.2, 0.2
"""The share of a search's time that is not in its rounds, and the least time from which to judge the machine's pace."""
NEARLY_ALL_ROUNDS = 0.8
"""After this share of its rounds, a search is not worth repeating with more time."""


class Growth:
    """`best` is the model of least gauge so far. One whose gauge is at most a goal ends the search for that goal."""

    def __init__(self, state: State, projective: bool, settings: Settings, most_directions: int | None) -> None:
        self._correlators, self._settings = pauli_correlators(state), settings
        self._stretch = 1.0 if projective else POVM_STRETCH
        affordable = effort.affordable(state)
        self._largest_count = affordable[-1].count if affordable else 0
        self._ahead = [each for each in affordable if most_directions is None or each.count <= most_directions]
        self._can_average = projective and any(each.framed.is_werner for each in affordable)
        self._pace = 1.0
        self._plain_gauge, self._plain_count = 0.0, 0
        """The best so far without an average over rotations, from which the forecasts start."""
        self.best: IntegerMixture | RotatedMixture | None = None

    @property
    def exhausted(self) -> bool:
        """Whether the most directions that are allowed have been tried."""
        return not self._ahead

    def _forecast(self, count: float, averaged: bool) -> float:
        """The gauge on that many directions."""
        if not self._plain_count:
            return 0
        change = ((1 + LOSS / count) / (1 + LOSS / self._plain_count)) ** self._correlators.ndim
        return float(self._plain_gauge * change / (forecast_gain(count) if averaged else 1))

    @property
    def forecast_gauge(self) -> float:
        """On the most directions that fit in memory."""
        return self._forecast(self._largest_count, self._can_average)

    @property
    def least_gauge(self) -> float:
        """The forecast at its most hopeful."""
        if self._plain_count < min(TELLING_COUNT, self._largest_count / 3):
            return 0
        return self.forecast_gauge * (1 - self._correlators.ndim / 2 / max(self._plain_count, 1))

    def _should_average(self, goal: float) -> bool:
        """Whether a plain model falls short of the goal, on all the directions that are quick to try."""
        quick = [each.count for each in self._ahead if each.count <= MOST_PLAIN_COUNT]
        reaches = self._plain_gauge <= goal or any(self._forecast(count, False) <= goal for count in quick)
        return self._can_average and not reaches

    def _next(self, seconds: float, goal: float) -> Arrangement | None:
        """The first that should reach the goal with some room, or else the last that there is time for."""
        if self.best is None:
            quick = [each for each in self._ahead if each.count <= FIRST_COUNT and effort.seconds(each) < FIRST_SECONDS]
            return (quick or self._ahead[:1])[-1]
        timely = [each for each in self._ahead if self._pace * effort.seconds(each) <= seconds]
        if self._plain_count < TELLING_COUNT:
            timely = [each for each in timely if each.count <= ROUGH_LEAP * self._plain_count] or timely
        averaged = self._should_average(goal)
        known = (1 - ROOM) * self._plain_count if averaged else 0  # a Werner state's forecasts err only on what is new
        enough = (each for each in timely if self._forecast(known + ROOM * each.count, averaged) <= goal)
        return next(enough, timely[-1] if timely else None)

    def advance(self, seconds: float, goal: float, useless_above: float) -> None:
        """Works for about that long. It gives up once no number of directions could get under `useless_above`."""
        kernels.prepare()
        end = time.monotonic() + seconds
        while self._ahead and not (self.best and self.best.gauge <= goal) and self.least_gauge <= useless_above:
            left = end - time.monotonic()
            arrangement = self._next(left, goal)
            if not (arrangement and self._search(arrangement, max(OVERRUN * left, LEAST_SECONDS), goal)):
                return

    def _keep(self, model: IntegerMixture | RotatedMixture) -> None:
        if self.best is None or model.gauge < self.best.gauge:
            self.best = model

    def _search(self, arrangement: Arrangement, seconds: float, goal: float) -> bool:
        """Returns whether it had the time that it needs. If not, these directions may be tried again."""
        started, seconds = time.monotonic(), min(seconds, SHARE_OF_TIME_LEFT * self._settings.seconds_left)
        note = f"; the best so far holds at {1 / self.best.gauge:.5f} times the visibility" if self.best else ""
        search = FixedDirectionsSearch(arrangement, self._stretch, goal, seconds, self._settings, note)
        self._keep(model := search.run(self._correlators))
        if not self._plain_count or model.gauge < self._plain_gauge:
            self._plain_gauge, self._plain_count = model.gauge, arrangement.count
        is_complete = search.share_taken > NEARLY_ALL_ROUNDS
        self._ahead = [each for each in self._ahead if each.count >= arrangement.count + is_complete]
        if self._should_average(goal):
            self._keep(RotatedMixture(self._correlators, model))
        expected = effort.seconds(arrangement) * (FIXED_SHARE + (1 - FIXED_SHARE) * search.share_taken)
        if expected > TELLING_SECONDS:
            self._pace = (time.monotonic() - started) / expected
        return is_complete
