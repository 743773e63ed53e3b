"""The search for the ground of one state: separability first, then a joint measurement, then strategies."""

import math
import time
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from ....checker.locality.ground import GroundClaim, radius_paid_by
from ....checker.locality.separable import LARGEST_PPT
from ....checker.matrix import ONE
from ....checker.state import State
from ....exact.encoding import Json
from ...settings import Settings
from . import obstacles
from .decomposition import LARGEST_DECOMPOSED, Decomposition
from .inversion import by_inversion
from .separability import LARGEST_FIT, ProductFit, by_inspection

if TYPE_CHECKING:
    from .growth import Growth

FIT_STEPS = 500
"""Between two looks at the clock, and enough to tell whether the misfit still falls."""
HEAD_START = 5.0
"""In rounds of fewer seconds, a fit that still improves goes alone: to be separable is the stronger result."""
OVERRUN = 4
"""A semidefinite program may take this many times the seconds allowed: it cannot be resumed, and is solved once."""


def noise_for(radius: fmpq, state: State) -> float:
    """The spare weight that a model of strategies needs for that radius."""
    return float(radius / radius_paid_by(fmpq(1, state.size), state.size))


class StateSearch:
    """Looks for a ground that bears the radius, with at most `most_directions` for each party.

    Without `joint` it leaves out the models from a joint measurement, for a caller that has ruled them out.
    """

    def __init__(
        self, claim: GroundClaim, radius: fmpq, settings: Settings, most_directions: int | None, joint: bool = True
    ) -> None:
        self._state, self._projective, self._alone = claim.state, claim.projective, claim.alone
        self._radius, self._settings, self._most_directions = radius, settings, most_directions
        self._goal, self._out_of_reach = 1 - noise_for(radius, self._state), ""
        self._may_invert, self._may_decompose = joint, joint and self._state.size <= LARGEST_DECOMPOSED
        self._is_of_qubits = set(self._state.dims) == {2} and len(self._state.dims) > 1
        self._joint_reach = 0.0
        self.ground: Json | None = None
        self.reach = 0.0
        """The visibility in white noise up to which there is a model."""

    @cached_property
    def _fit(self) -> ProductFit | None:
        """PPT has settled the smallest dimensions."""
        is_worth_it = LARGEST_PPT < self._state.size <= LARGEST_FIT
        return ProductFit(self._state, self._radius, self._settings) if is_worth_it else None

    @property
    def _may_fit(self) -> bool:
        return bool(self._fit and self._fit.is_possible)

    @cached_property
    def _decomposition(self) -> Decomposition:
        return Decomposition(self._state, self._radius, self._projective)

    @cached_property
    def _obstacle_to_strategies(self) -> str | None:
        return obstacles.to_strategies(self._state, 1 - self._goal)

    @cached_property
    def _growth(self) -> "Growth":
        from .growth import Growth

        return Growth(self._state, self._projective, self._settings, self._most_directions)

    @property
    def obstacle(self) -> str | None:
        """A sentence, if more time cannot help."""
        if self.ground or self._may_fit or self._may_invert or self._may_decompose:
            return None
        if not self._is_of_qubits:
            return obstacles.beyond_qubits(self._state, self._joint_reach, self._projective)
        return self._obstacle_to_strategies or self._out_of_reach or None

    def _keep(self, ground: Json | None) -> None:
        if ground:
            self.ground, self.reach = ground, 1.0

    def _fit_products(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self.ground and self._fit and self._fit.is_possible:
            self._keep(self._fit.advance(FIT_STEPS))
            if time.monotonic() > end:
                return

    def separable(self) -> None:
        """Tries the quick ways to show that the state is separable."""
        self._keep(self.ground or by_inspection(self._state, self._radius, self._alone))
        self._fit_products(0)

    def invert(self) -> None:
        """Tries the quick way to a model from a joint measurement."""
        if self._may_invert and not self.ground:
            self._keep(by_inversion(self._state, self._radius, self._projective, self._settings))
        self._may_invert = False

    def _decompose(self, seconds: float) -> None:
        if self.ground or not self._may_decompose:
            return
        program = self._decomposition
        if program.seconds <= OVERRUN * seconds:
            ground = program.ground(self._settings)
            self.reach = self._joint_reach = min(program.reach, obstacles.NEARLY_THERE)
            self._keep(ground)
        self._may_decompose = OVERRUN * seconds < program.seconds < math.inf

    def advance(self, seconds: float) -> bool:
        """Works for about that long, and returns whether another call could do better."""
        self._fit_products(seconds / 2)
        if not self._may_fit or seconds > HEAD_START:
            self.invert()
            self._decompose(seconds)
        may_grow = not self.ground and self._may_use_strategies() and self._grow(seconds)
        return not self.ground and (may_grow or self._may_fit or self._may_decompose)

    def _may_use_strategies(self) -> bool:
        return self._is_of_qubits and not (self._obstacle_to_strategies or self._out_of_reach)

    def _grow(self, seconds: float) -> bool:
        growth = self._growth
        try:
            growth.advance(seconds, self._goal, useless_above=self._goal)
        finally:
            if growth.best:
                self.reach = max(self.reach, self._goal / growth.best.gauge)
                self._keep(growth.best.ground(ONE) if self.reach >= 1 else None)
        if growth.least_gauge > self._goal:
            furthest = max(self._goal / growth.forecast_gauge, self._joint_reach)
            self._out_of_reach = obstacles.out_of_reach(furthest, self._projective)
        return not (growth.exhausted or self._out_of_reach)
