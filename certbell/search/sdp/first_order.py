"""From a first-order SDP solver to whole numbers that prove a bound, for any affine space of moment matrices.

The problem is to bound max <C, X> over the PSD matrices X of an `AffineSpace`. A proof of the bound u is a PSD slack
matrix S with <S, X> = u - <C, X> on the space, written as S = unit^2 F^T F with F in whole numbers. `FirstOrderSolver`
decides when to stop `Splitting` and gives S; `integer_factors` gives F.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, floor, log2

import numpy as np
from flint import fmpq

from ...exact.arrays import Array
from ...exact.decimals import exact
from ..settings import OutOfTime, Settings
from .splitting import AffineSpace, Splitting

MOST_ITERATIONS = 6000
"""A program that has not converged by then is degenerate, and gains a digit only in ten times as many."""
ACCURACY = 2e-8
"""The gap between the primal and the dual at which to stop, relative to the scale. Rounding loses about as much."""
FIRST_ROOM, ROOM_DECAY, LAST_ROOM = 0.04, 0.7, 1.5e-7
"""How far under a target to go, relative to the scale: from the first, shrinking each iteration, to the last.

Early iterations soon win more room, and room saves digits in the file."""
ITERATIONS_BETWEEN_BOUNDS = 8
"""The bound itself needs the eigenvalues of the dual, which cost half an iteration."""
ROUNDING_ITERATIONS, GRACE_SECONDS = 12, 0.5
"""Rounding and checking take as long as this many iterations, and may run so far past a time limit."""
ROUNDING_LOSS = 0.33
"""What rounding adds to the bound, as a share of unit * rows * the sum of the factor's column lengths.

From 0.2 to 0.3 was measured. Too low an estimate costs a second exact check, and too high a one only half a bit."""
SHARES_OF_ALLOWANCE = (1, 1 / 4, 1 / 100)
"""The loss is only an estimate, so finer roundings stand by."""


def iteration_seconds(rows: float) -> float:
    """An estimate for one iteration on a block of so many rows. No clock enters, so results are reproducible."""
    return 5e-5 + (rows / 3200) ** 2 + (rows / 2600) ** 3


@dataclass(frozen=True)
class Slack:
    """A positive definite S, and what rounding it may lose."""

    matrix: Array
    """Flat, in the space's `BlockLayout`."""
    allowance: float
    """What rounding should add to the bound, at most."""
    good_enough: float | None
    """A rounded bound at or under this needs no finer rounding. None stands for the target itself."""


class FirstOrderSolver:
    """Runs `Splitting` toward a target, and keeps the best dual that it has seen.

    All values are of <C, X>, so they leave out any constant of the caller's. `scale` is the size of the largest Bell
    coefficient, and `seconds` the most work to spend, by `iteration_seconds`.
    """

    def __init__(self, space: AffineSpace, objective: Array, scale: float, seconds: float, settings: Settings) -> None:
        self.splitting, self._scale, self._settings = Splitting(space, objective), scale, settings
        each = sum(map(iteration_seconds, space.layout.sizes))
        self._most_iterations = min(MOST_ITERATIONS, ceil(seconds / each))
        self._rounding_seconds = ROUNDING_ITERATIONS * each - GRACE_SECONDS
        self.bound, self._dual = np.inf, self.splitting.dual
        self.is_cut_short = False
        """Whether the time limit ended a run."""

    def _record(self) -> None:
        if (bound := self.splitting.bound()) < self.bound:
            self.bound, self._dual = bound, self.splitting.dual

    def run(self, target: float, wants_best: bool, accuracy: float = ACCURACY) -> None:
        """Until `bound` is under the target or has converged. Unless it `wants_best`, also once it cannot get under."""
        splitting, self.bound = self.splitting, np.inf
        if self._settings.seconds_left < self._rounding_seconds:
            raise OutOfTime
        while splitting.iterations < self._most_iterations:
            if self._settings.seconds_left <= max(self._rounding_seconds, 0):
                self.is_cut_short = True
                break
            if splitting.is_under(target - self._scale * max(FIRST_ROOM * ROOM_DECAY**splitting.iterations, LAST_ROOM)):
                break
            if not wants_best and splitting.exceeds(target):
                break
            if (splitting.iterations + 1) % ITERATIONS_BETWEEN_BOUNDS == 0:
                self._record()
                if splitting.exceeds(self.bound - accuracy * self._scale):
                    break
            splitting.advance()
        self._record()

    def slack(self, target: float, wants_best: bool, accuracy: float = ACCURACY) -> Slack:
        """After `run`, with the same arguments: the slack for a bound a little above the best one."""
        least, room = accuracy * self._scale, target - self.bound
        if not (meets_target := room >= least / 100):
            room = least if wants_best else max(-room / 100, least)
        # With so little room, the aim is probably a close bound.
        allowance = room * (0.9 if room > 10 * LAST_ROOM * self._scale else 0.1)
        matrix = self.splitting.slack(self.bound + room / 20, self._dual)
        return Slack(matrix, allowance, None if meets_target else self.bound + 2 * room)


def integer_factors(blocks: Sequence[Array], allowance: float) -> Iterator[tuple[fmpq, list[Array]]]:
    """A unit, and for each block an upper triangular F of whole numbers with block ~ unit^2 F^T F; then finer ones.

    The first has as few digits as should keep the sum of the errors' sizes within the allowance. There are none
    unless each block is positive definite.
    """
    try:
        factors = [np.linalg.cholesky(block).T for block in blocks]
    except np.linalg.LinAlgError:
        return
    loss = ROUNDING_LOSS * sum(len(factor) * float(np.linalg.norm(factor, axis=0).sum()) for factor in factors)
    finest = max(float(np.abs(factor).max()) for factor in factors) / 2**52
    for share in SHARES_OF_ALLOWANCE:
        unit = max(allowance * share / loss, finest)
        # Three significant bits, so that the unit is a short fraction.
        unit = ceil(unit * (scale := 2.0 ** (2 - floor(log2(unit))))) / scale
        yield exact(unit), [np.rint(factor / unit) for factor in factors]
