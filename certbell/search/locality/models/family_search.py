"""The search for the largest p up to which a family has a local model. Local states form a convex set."""

import math
import time
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq

from ....checker.locality.ground import GroundClaim
from ....checker.matrix import ONE, ZERO
from ....checker.state import State
from ....checker.state_sets import Segment
from ....exact.arrays import density
from ....exact.decimals import exact, floor_to
from ....exact.encoding import Json
from ...settings import Settings
from .decomposition import LARGEST_DECOMPOSED, Decomposition, Ray
from .inversion import by_inversion, ends_by_inversion
from .noisy_terms import noise_needed
from .obstacles import MOST_QUBITS
from .separability import by_inspection
from .state_search import OVERRUN, StateSearch, noise_for

if TYPE_CHECKING:
    from .growth import Growth

PLACES = 6
"""The decimals of the end of a model's interval."""
STEPS_BACK = (fmpq(0), fmpq(1, 10**PLACES), fmpq(1, 10**4))
"""From an end found in floating point, until there is room for the rounding."""
FINEST_STEP = fmpq(1, 10**4)
"""A bisection stops here, since the directions lose more than this."""
PAST_THE_END = fmpq(2)
TRIES = 6
"""Members that share the time of one round."""
STEP_GROWTH = 8
"""From one round of a bisection to the next, which has more time for each try."""


class FamilySearch:
    """`grounds` are those at 0 and at `end`, or none."""

    def __init__(self, states: Segment, projective: bool, settings: Settings, most_directions: int | None) -> None:
        self._states, self._projective, self._settings = states, projective, settings
        self._most_directions = most_directions
        self._start = self._member(ZERO, joint=True)
        self._last: Json | None = None
        self.end = ZERO
        self._top = PAST_THE_END
        """No member from here on is worth a try."""
        self._step, self._obstacle_above = ONE, ""
        self._may_invert, self._may_decompose = True, states.start.size <= LARGEST_DECOMPOSED

    def _member(self, p: fmpq, joint: bool) -> StateSearch:
        claim = GroundClaim(self._states.at(p), self._projective, alone=False)
        return StateSearch(claim, self._states.radius, self._settings, self._most_directions, joint)

    @property
    def grounds(self) -> list[Json]:
        """As the proof of a segment lists them."""
        return [self._start.ground, self._last or self._start.ground] if self._start.ground else []

    @property
    def obstacle(self) -> str | None:
        """A sentence, if more time cannot help."""
        if obstacle := self._start.obstacle:
            return f"A local model is sought from p = 0 only. {obstacle}"
        if self._obstacle_above and not (self._has_room or self._may_decompose):
            return f"The local model cannot go much further. Just past its end: {self._obstacle_above}"
        return None

    def _keep(self, p: fmpq, ground: Json | None) -> bool:
        if ground and p > self.end:
            self._last, self.end = ground, p
        return ground is not None

    def separable(self) -> None:
        """Bisects for the last member that is separable by inspection."""
        self._start.separable()
        low, high, unit = 0, 10**PLACES + 1, fmpq(1, 10**PLACES)
        while self._start.ground and high - low > 1:
            self._settings.checkpoint()
            middle = (low + high) // 2 if high <= 10**PLACES else 10**PLACES
            ground = by_inspection(self._states.at(middle * unit), self._states.radius, alone=False)
            low, high = (middle, high) if self._keep(middle * unit, ground) else (low, middle)

    def _just_under(self, p: fmpq) -> list[fmpq]:
        """Decimals that would improve on `end`, the best first."""
        return [below for step in STEPS_BACK if (below := floor_to(min(p, ONE), PLACES) - step) > self.end]

    def invert(self) -> None:
        """Tries the quick way to a model from a joint measurement."""
        self._start.invert()
        if not (self._may_invert and self._start.ground and self.end < 1):
            return
        states, settings = self._states, self._settings
        last = max(ends_by_inversion(states, self._projective, PLACES, settings), default=ZERO)
        for p in [last] * (last > self.end) + self._just_under(last):
            if self._keep(p, by_inversion(states.at(p), states.radius, self._projective, settings)):
                break
        self._may_invert = False

    @cached_property
    def _ray(self) -> Ray:
        start, end = map(density, self._states.stored)
        noise = float(noise_needed(self._states.radius, len(start))) * np.eye(len(start))
        return Ray(start - noise, end - start, self._states.dims, self._projective)

    def _decompose(self, seconds: float) -> None:
        """One program finds the end, and another finds a ground just before it."""
        if not self._may_decompose:
            return
        cost = 2 * self._ray.seconds if self.end < 1 else math.inf
        if cost <= OVERRUN * seconds and (found := self._ray.furthest(self._settings)):
            for p in self._just_under(exact(found[0])):
                program = Decomposition(self._states.at(p), self._states.radius, self._projective)
                if self._keep(p, program.ground(self._settings)):
                    break
        self._may_decompose = OVERRUN * seconds < cost < math.inf

    def advance(self, seconds: float, ceiling: float) -> bool:
        """Works for about that long, and returns whether another call could do better. From `ceiling` on it cannot."""
        if not self._start.ground:
            return self._start.advance(seconds) or bool(self._start.ground)
        if ceiling < 1:
            self._top = min(self._top, floor_to(exact(ceiling), PLACES))
        self.invert()
        self._decompose(seconds)
        if not self._has_room:
            return self._may_decompose
        may_grow = self._scale(self._growth, seconds) if self._growth else self._bisect(seconds)
        return (may_grow and self._has_room) or self._may_decompose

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

        return Growth(end, self._projective, self._settings, self._most_directions)

    def _scale(self, growth: "Growth", seconds: float) -> bool:
        weight = 1 - noise_for(self._states.radius, self._states.start)
        useless_above = weight / float(self.end) if self.end and self._last_is_joint else math.inf
        try:
            growth.advance(seconds, weight / float(min(self._top, ONE)), useless_above)
        finally:
            if growth.best and (p := min(floor_to(exact(weight / growth.best.gauge), PLACES), ONE)) > self.end:
                self._keep(p, growth.best.ground(p))
        return not (growth.exhausted or growth.least_gauge > useless_above)

    @property
    def _last_is_joint(self) -> bool:
        return self._last is not None and self._last["kind"] == "joint-measurement"

    def _bisect(self, seconds: float) -> bool:
        """The step shrinks at each failure, and grows again in the next round."""
        end, may_grow = time.monotonic() + seconds, False
        self._step *= STEP_GROWTH
        while self._has_room and self._step > FINEST_STEP / 2:
            self._step = min(self._step, (self._top - self.end) / 2)
            p = min(floor_to(self.end + self._step, PLACES), ONE)
            member = self._member(p, joint=False)
            member.separable()
            undecided = member.advance(seconds / TRIES)
            if member.ground:
                self._keep(p, member.ground)
            elif undecided:
                self._step, may_grow = (p - self.end) / 2, True
            else:
                self._top, self._obstacle_above = p, member.obstacle or ""
            if time.monotonic() > end:
                return True
        return may_grow
