"""One search on given directions. Its rounds are fixed in advance, so a run that need not hurry can be repeated."""

import time

import numpy as np

from ....exact.arrays import Array
from ...settings import Settings
from . import effort
from .arrangement import Arrangement
from .frank_wolfe import FrankWolfe
from .integer_mixture import IntegerMixture
from .tensors import on_directions

FIRST_PRICE = 40.0
"""With a lower price at first, the dual takes up the noise of the first few strategies and does not recover."""
LAST_PRICE_TIMES_ROUNDS = 20.0
"""The more rounds there are, the further the price can fall with the dual still following it."""
FALL = 0.5
"""The factor on the price in each of the rounds that then take it towards zero."""
FEWEST_ROUNDS = 8
"""Even a search that is short of time lowers the price in this many steps."""
TOLERANCE_TIMES_DIRECTIONS = 0.004
"""A residual of this over m is far less than what m directions lose anyway."""
TOLERANCES_TO_SPARE = 4
"""The margin by which the gauge must be under its goal for an early stop. Rounding takes one part in so many of one."""
SHARE_FOR_ROUNDING = 0.08
"""Of its seconds, what the search leaves before the time limit, to turn the mixture into integers."""
SMALL = 1e-9
"""Guards sums and quotients of shares and times against rounding."""


class FixedDirectionsSearch:
    """Lowers the price of weight from round to round of the Frank-Wolfe method, and then removes the residual.

    The directions are multiplied by `stretch`. It ends in about `seconds`, or once the gauge is under `goal`. `note` is
    added to its reports of progress.
    """

    def __init__(
        self, arrangement: Arrangement, stretch: float, goal: float, seconds: float, settings: Settings, note: str
    ) -> None:
        self._arrangement, self._stretch, self._goal = arrangement, stretch, goal
        self._settings, self._note, self._seconds, self._end = settings, note, seconds, time.monotonic() + seconds
        self._rounds, self._taken = effort.rounds(arrangement), 0
        self._last_price = LAST_PRICE_TIMES_ROUNDS / self._rounds
        self._tolerance = TOLERANCE_TIMES_DIRECTIONS / arrangement.count

    @property
    def share_taken(self) -> float:
        """Of the rounds planned."""
        return self._taken / self._rounds

    def run(self, correlators: Array) -> IntegerMixture:
        """The model of the state with these Pauli correlators, which have an axis of length 4 for each party."""
        rounding = self._tolerance / TOLERANCES_TO_SPARE
        return IntegerMixture(correlators, self._arrangement, self._stretch, *self._mixture(), rounding)

    def _report(self, share: float) -> None:
        self._settings.checkpoint(f"local model on {self._arrangement.count} directions ({share:.0%}){self._note}")

    def _mixture(self) -> tuple[list[Array], Array]:
        self._report(0)
        arrangement = self._arrangement
        target = on_directions(arrangement.framed.correlators, [self._stretch * own for own in arrangement.directions])
        rng = np.random.default_rng([self._settings.seed, arrangement.count])
        method = FrankWolfe(arrangement, target, effort.slots(arrangement), rng)
        self._lower_price(method)
        self._remove_residual(method)
        return method.mixture()

    def _lower_price(self, method: FrankWolfe) -> None:
        """Geometrically, in longer steps if time is short."""
        share = 0.0
        while share < 1 - SMALL:
            self._report(share)
            before = time.monotonic()
            method.step(FIRST_PRICE * (self._last_price / FIRST_PRICE) ** share)
            now, self._taken = time.monotonic(), self._taken + 1
            spare_rounds = (self._end - now) / (now - before + SMALL) - effort.FALLING_ROUNDS - effort.SETTLING_ROUNDS
            share += max(1 / self._rounds, (1 - share) / max(spare_rounds, 1 + FEWEST_ROUNDS * (1 - share)))

    def _remove_residual(self, method: FrankWolfe) -> None:
        for turn in range(1, 1 + effort.FALLING_ROUNDS + effort.SETTLING_ROUNDS):
            self._report(1)
            method.step(self._last_price * FALL**turn if turn <= effort.FALLING_ROUNDS else 0.0)
            residual = method.residual()
            gauge = method.weight + residual + TOLERANCES_TO_SPARE * self._tolerance
            is_late = self._settings.seconds_left < SHARE_FOR_ROUNDING * self._seconds
            if residual < self._tolerance or gauge < self._goal or is_late:
                return
