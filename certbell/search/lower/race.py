"""The search for good measurements: which starts to try, which to drop, and when to stop.

The problem is to maximise tr ρB over the measurements in the Bell operator B, and over ρ too if none is given. It has
many local maxima. So many random starts run the see-saw side by side, the weak ones are dropped round by round, and
Newton's method finishes the best.
"""

from collections.abc import Sequence
from contextlib import suppress
from math import prod

import numpy as np

from ...checker.inequality import Inequality
from ...checker.state import State
from ...exact.arrays import coefficients, rounded
from ...exact.nearby_states import pure_state
from ..settings import OutOfTime, Settings
from .faint import followed
from .gains import BestState, steering
from .newton import polishing, unknowns
from .schmidt import in_schmidt_form
from .seesaw import ENTRIES_AT_ONCE, FREE, Batch, Seesaw, joined
from .starts import Ranks, random_starts
from .strategy import FRAME_BITS, Strategy, rounded_measurements
from .tidy import tidied

QUICK, THOROUGH = 20, 160
"""Numbers of starts for a small problem. Large problems get fewer."""
FULL_STARTS_COST, FULL_POLISH_COST = 20_000, 5_000
"""The cost of a sweep, in multiplications, past which starts and rounds are cut to keep the time level."""
MOST_CUT, LEAST_STARTS, LEAST_POLISH_ROUNDS = 8, 4, 20
"""The starts are cut at most so many times, and four are needed to have one of each kind."""
RACE_ROUNDS, POLISH_ROUNDS = 60, 2000
"""At most. The race only has to find the leader, and polishing has to give it all digits."""
FIRST_CUT_ROUND, LEAST_RUNNERS = 2, 4
"""From this round on a third of the starts is dropped each round, down to so many. Earlier values tell little."""
ROUNDS_OF_HOPE, ROUNDS_FOR_RANKING = 100, 3
"""A start stays if it would take the lead by gaining at its present rate for so long. The second ranks the starts."""
# Differences of values are relative to the largest coefficient.
SETTLED = 1e-10
"""The gain a round at which a start leaves the race."""
NEAR_MISS = (1e-13, 1e-3)
"""A start dropped this far under the leader, by more than rounding, may have been on its way to a faint violation."""
LEAST_VIOLATION = 1e-12
"""Less than this over the local bound may be rounding."""
MOST_FAINT_UNKNOWNS = 100
"""The search for faint violations takes Newton steps on a dozen starts, and past this takes many seconds."""


class LowerSearch:
    """Keeps the best measurements found so far. With dimensions in place of a state, the state varies too."""

    def __init__(
        self, inequality: Inequality, state: State | tuple[int, ...], projective: bool, settings: Settings
    ) -> None:
        self.inequality, self.projective, self.settings = inequality, projective, settings
        source = steering(state) if isinstance(state, State) else BestState(state)
        self.seesaw = Seesaw(coefficients(inequality), source, settings.checkpoint)
        self.best: Batch | None = None
        self._tidied: Batch | None = None
        self._near_miss = not isinstance(state, State)
        self._rng = np.random.default_rng(settings.seed)

    @property
    def dims(self) -> tuple[int, ...]:
        """Of each party."""
        return self.seesaw.steering.dims

    @property
    def _cost(self) -> int:
        own = sum(dim**3 * sum(counts) for dim, counts in zip(self.dims, self.inequality.outcomes, strict=True))
        return own + (prod(self.dims) ** 2 // 4 if len(self.dims) > 2 else 0)

    @property
    def value(self) -> float:
        """The best Bell value so far, in floating point; minus infinity before any search."""
        return -np.inf if self.best is None else float(self.best.values[0])

    def violates(self) -> bool:
        """Whether that value is above the local bound by more than rounding."""
        return self.value > float(self.inequality.local_bound) + LEAST_VIOLATION * self.seesaw.scale

    def _starts(self, count: int, ranks: Ranks | None = None) -> Batch:
        affordable = max(count // MOST_CUT, min(count, count * FULL_STARTS_COST // self._cost), LEAST_STARTS)
        return random_starts(self._rng, self.inequality.outcomes, self.dims, affordable, self.projective, ranks)

    def explore(self, count: int) -> None:
        """Race so many new random starts, such as QUICK or THOROUGH."""
        self.race(self._starts(count))

    def explore_ranks(self, cases: Sequence[Ranks]) -> None:
        """Look inside the rank cases that an upper bound left open."""
        for ranks in cases:
            self.race(self._starts(QUICK, ranks))
            if self.violates():
                return

    def explore_faint(self) -> None:
        """Look right next to the deterministic strategies, if the state may vary or a start was dropped near them."""
        violates_clearly = self.value > float(self.inequality.local_bound) + NEAR_MISS[1] * self.seesaw.scale
        if violates_clearly or not self._near_miss or not 0 < unknowns(self.seesaw) <= MOST_FAINT_UNKNOWNS:
            return
        self._near_miss = False
        self.settings.checkpoint("see-saw: looking for a faint violation")
        self._keep(followed(self.seesaw, self._starts(THOROUGH // 2)))
        self.polish(release=False)

    def _keep(self, batch: Batch) -> None:
        if batch.values.max() > self.value:
            self.best = batch.best()

    def race(self, batch: Batch) -> None:
        """Run these starts, as many at a time as fit in memory, and keep the best."""
        size = max(1, ENTRIES_AT_ONCE // self.seesaw.entries)
        for first in range(0, len(batch.values), size):
            self._race_together(batch.take(slice(first, first + size)))

    def _race_together(self, batch: Batch) -> None:
        """Advance all starts, dropping those that have settled and, round by round, the worst of the rest."""
        for round_number in range(RACE_ROUNDS):
            try:
                gained = self.seesaw.advance(batch)
            except OutOfTime:
                batch.values = self.seesaw.values(batch)
                self._keep(batch)
                raise
            self._keep(batch)
            self.settings.checkpoint(f"see-saw: {self.value:.9g}")
            hopeful = (gained > SETTLED * self.seesaw.scale) & (batch.values + ROUNDS_OF_HOPE * gained > self.value)
            shortfalls = (self.value - batch.values[~hopeful]) / self.seesaw.scale
            self._near_miss |= bool(((shortfalls > NEAR_MISS[0]) & (shortfalls < NEAR_MISS[1])).any())
            runners = np.flatnonzero(hopeful)
            if not len(runners):
                return
            if round_number >= FIRST_CUT_ROUND:
                ranking = np.argsort(-(batch.values + ROUNDS_FOR_RANKING * gained)[runners], kind="stable")
                runners = runners[ranking[: max(LEAST_RUNNERS, len(runners) * 2 // 3)]]
            batch = batch.take(runners)

    def polish(self, release: bool = True) -> None:
        """Run the best start to convergence, with its ranks set free if `release`."""
        if self.best is None:
            return
        for ranks in self.best.held if release else ():
            ranks[:] = FREE
        rounds = max(LEAST_POLISH_ROUNDS, min(POLISH_ROUNDS, POLISH_ROUNDS * FULL_POLISH_COST // self._cost))
        for better in polishing(self.seesaw, self.best, rounds):
            self.best = better
            self.settings.checkpoint(f"see-saw: {self.value:.12g}")
        if self.settings.solver and self.best.roots and not self.projective:
            from .povm_by_sdp import sweep_by_sdp

            self.best = joined([self.best, sweep_by_sdp(self.seesaw, self.best, self.settings)]).best()

    def tidy(self) -> None:
        """Exchange a polished violation for the measurements of that value that a person would choose."""
        if self.best and self.violates() and self.best is not self._tidied:
            found = self.best
            with suppress(OutOfTime):
                self.best = tidied(self.seesaw, found, self.projective)
            self.best = self._tidied = self.best if self.violates() else found

    def resume_from(self, batch: Batch) -> None:
        """Start from measurements that were good on a nearby state."""
        self.best = batch.take(slice(None))
        self.best.values = self.seesaw.values(self.best)

    def strategy(self) -> Strategy:
        """The best measurements, made exact. If the state varies it comes too, for two parties in Schmidt form."""
        if self.best is None:
            raise ValueError("the search has not run")
        best, source, tensor = self.best, self.seesaw.steering, self.seesaw.tensor
        if not isinstance(source, BestState):
            return Strategy(rounded_measurements(best.effects(), self.projective))
        ket, best = (
            in_schmidt_form(tensor, best) if len(self.dims) == 2 else (source.kets(tensor, best.operators), best)
        )
        state = pure_state(rounded(ket.reshape(1, -1), FRAME_BITS), self.dims)
        return Strategy(rounded_measurements(best.effects(), self.projective), state)
