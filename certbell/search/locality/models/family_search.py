"""The search for the largest p up to which a family has a local model. Local states form a convex set."""

import time
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from ....checker.matrix import ONE, ZERO
from ....checker.state import State
from ....checker.state_sets import Segment
from ....exact.decimals import exact, floor_to
from ....exact.encoding import Json
from ...settings import Settings
from .obstacles import MOST_QUBITS
from .separability import by_inspection
from .state_search import StateSearch, noise_for

if TYPE_CHECKING:
    from .growth import Growth

PLACES = 6
FINEST_STEP = fmpq(1, 10**4)
PAST_THE_END = fmpq(2)
TRIES = 6
"""Members that share the time of one round."""


class FamilySearch:
    """`grounds` are those at 0 and at `end`, or none."""

    def __init__(self, states: Segment, projective: bool, settings: Settings, most: int | None) -> None:
        self._states, self._projective, self._settings, self._most = states, projective, settings, most
        self._start = self._member(ZERO)
        self._last: Json | None = None
        self.end = ZERO
        self._top = PAST_THE_END
        """No member from here on is worth a try."""
        self._step, self._obstacle_above = ONE, ""

    def _member(self, p: fmpq) -> StateSearch:
        return StateSearch(self._states.at(p), self._states.radius, False, self._projective, self._settings, self._most)

    @property
    def grounds(self) -> list[Json]:
        return [self._start.ground, self._last or self._start.ground] if self._start.ground else []

    @property
    def obstacle(self) -> str | None:
        if obstacle := self._start.obstacle:
            return f"A local model is sought from p = 0 only. {obstacle}"
        if self._obstacle_above and not self._has_room:
            return f"The local model cannot go much further. Just past its end: {self._obstacle_above}"
        return None

    def separable(self) -> None:
        self._start.separable()
        low, high, unit = 0, 10**PLACES + 1, fmpq(1, 10**PLACES)
        while self._start.ground and high - low > 1:
            self._settings.checkpoint()
            middle = (low + high) // 2 if high <= 10**PLACES else 10**PLACES
            ground = by_inspection(self._states.at(middle * unit), self._states.radius, alone=False)
            if ground and middle * unit > self.end:
                self._last, self.end = ground, middle * unit
            low, high = (middle, high) if ground else (low, middle)

    def advance(self, seconds: float, ceiling: float) -> bool:
        """Returns whether another call could do better."""
        if not self._start.ground:
            return self._start.advance(seconds) or bool(self._start.ground)
        if ceiling < 1:
            self._top = min(self._top, floor_to(exact(ceiling), PLACES))
        if not self._has_room:
            return False
        may_grow = self._scale(self._growth, seconds) if self._growth else self._bisect(seconds)
        return may_grow and self._has_room

    @property
    def _has_room(self) -> bool:
        return bool(self.end < 1 and self._top - self.end > FINEST_STEP)

    @cached_property
    def _growth(self) -> "Growth | None":
        """From white noise, a model of the far end serves for all members, with its weights scaled."""
        start, end = self._states.stored
        if set(end.dims) != {2} or not 1 < len(end.dims) <= MOST_QUBITS or not start.equals(State(start.dims, ONE)):
            return None
        from .growth import Growth

        return Growth(end, self._projective, self._settings, self._most)

    def _scale(self, growth: "Growth", seconds: float) -> bool:
        weight = 1 - noise_for(self._states.radius, self._states.start)
        try:
            growth.advance(seconds, weight / float(min(self._top, ONE)), whole=False)
        finally:
            if growth.best and (p := min(floor_to(exact(weight / growth.best.gauge), PLACES), ONE)) > self.end:
                self._last, self.end = growth.best.ground(p), p
        return not growth.exhausted

    def _bisect(self, seconds: float) -> bool:
        """The step shrinks at each failure, and grows again in the next round, which has more time for each try."""
        end, may_grow = time.monotonic() + seconds, False
        self._step *= 8
        while self._has_room and self._step > FINEST_STEP / 2:
            self._step = min(self._step, (self._top - self.end) / 2)
            p = min(floor_to(self.end + self._step, PLACES), ONE)
            member = self._member(p)
            member.separable()
            undecided = member.advance(seconds / TRIES)
            if member.ground:
                self._last, self.end = member.ground, p
            elif undecided:
                self._step, may_grow = (p - self.end) / 2, True
            else:
                self._top, self._obstacle_above = p, member.obstacle or ""
            if time.monotonic() > end:
                return True
        return may_grow
