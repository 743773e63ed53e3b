"""The heuristics that look for a violated inequality. An attempt of one yields candidates, the simplest first.

Their times are estimated and not measured, so that a seed gives the same search on any machine.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....checker.inequality import Outcomes
from ....exact.arrays import coefficients
from ...lower.race import QUICK, THOROUGH
from . import facets, known, many_settings
from .candidate import FEW_STARTS, Candidate, Effects, Target, climb, outcomes_of
from .conditioning import conditioned_chsh
from .correlators import roundings
from .plain_form import is_positivity
from .polygons import Polygon, polygons

LONGEST_PROGRAM = 2.5
"""In seconds. A scenario whose linear program takes longer is left to `many_settings.py`."""
SHORT_PROGRAM = LONGEST_PROGRAM / 100
"""A scenario whose linear program is this quick does not need `many_settings.py`."""
MOST_FACET_SETTINGS = 7
"""Not even two qubits fit a linear program with more."""
BARELY = 1e-9
"""A violation smaller than this is rounding on the plateau at the local bound."""
WEARINESS = 1.5
"""A heuristic's turn comes later by this power of its attempts, as each failure makes the next less promising."""
AT_ONCE, EARLY, SOON, IN_TURN, LATE = 0.0, 0.1, 0.3, 1.0, 3.0
"""Factors on a heuristic's turn, by how often it is the one that succeeds. The first ignores the time allowed."""
SEESAW_SWEEPS = 100
"""About as many as a quick see-saw makes on one inequality."""
THOROUGHNESS = 5
"""A thorough attempt does this many times the work of a quick one."""
MOST_THOROUGH_SEESAWS, MOST_CHSH_FACETS, MOST_QUICK_MANY_SETTINGS = 8, 8, 2
"""Further attempts of these kinds find the same optima again."""
FEWEST_FACETS, MOST_FACETS, SECONDS_OF_FACETS = 6, 400, 30
"""Another scenario gets as many attempts as fit in these seconds, within those two numbers."""
CONDITIONED_SECONDS, CONDITIONED_ATTEMPTS = 0.02, 3
"""For each party; and for each ordered pair of parties, since the pair is drawn at random."""


@dataclass
class Heuristic:
    """One method in one scenario, with an estimate of the `seconds` of each attempt."""

    attempt: Callable[[int], Iterator[Candidate]]
    """Takes the number of attempts before it."""
    outcomes: Outcomes
    seconds: float
    most_attempts: int
    delay: float = IN_TURN
    attempts: int = 0

    @property
    def turn(self) -> float:
        """The lowest goes next."""
        return float(self.delay * self.seconds * (self.attempts + 1) ** WEARINESS)


def fits_a_program(outcomes: Outcomes) -> bool:
    """Whether a linear program over this scenario's local polytope is quick enough."""
    return facets.program_seconds(outcomes) <= LONGEST_PROGRAM


class Heuristics:
    """They share the best measurements so far. `share` is the part of a violation that rounding must keep."""

    def __init__(self, target: Target, share: float) -> None:
        self.target, self.share = target, share
        self.visibility = math.inf
        """The lowest at which the state, in white noise, was seen to cross a facet."""
        self.best_measurements: dict[Outcomes, tuple[float, Effects]] = {}
        """For each scenario, its lowest visibility and the measurements there."""

    def listed(self, most_settings: float) -> list[Heuristic]:
        """All that suit the state, with at most so many settings for each party."""
        parties, found = len(self.target.state.dims), []
        if parties > 2:
            seconds, attempts = CONDITIONED_SECONDS * parties, CONDITIONED_ATTEMPTS * parties**2
            found.append(Heuristic(self._conditioned, ((2, 2),) * 2, seconds, attempts))
        if self.target.is_dense:
            found += [*self._for_known(), *self._for_facets(), *self._for_many_settings(most_settings)]
            found += self._for_polygons()
        return [each for each in found if max(map(len, each.outcomes)) <= most_settings]

    def _for_known(self) -> Iterator[Heuristic]:
        def attempt(inequality: known.Known, starts: int, _earlier: int) -> Iterator[Candidate]:
            self.target.settings.checkpoint(f"trying {inequality.name or 'an inequality of full correlators'}")
            return inequality.attempt(self.target, starts)

        for place, inequality in enumerate(known.worth_trying(self.target.state.dims)):
            outcomes, seconds = inequality.outcomes, SEESAW_SWEEPS * self.target.sweep_seconds(inequality.outcomes)
            quick, thorough = (partial(attempt, inequality, starts) for starts in (QUICK, THOROUGH))
            yield Heuristic(quick, outcomes, seconds, 1, EARLY if place else AT_ONCE)
            yield Heuristic(thorough, outcomes, THOROUGHNESS * seconds, MOST_THOROUGH_SEESAWS, LATE)

    def _for_polygons(self) -> Iterator[Heuristic]:
        def attempt(polygon: Polygon, _earlier: int) -> Iterator[Candidate]:
            # With a generator of its own, it does not change what a seed gives the other heuristics.
            rng = np.random.default_rng([self.target.settings.seed, polygon.settings])
            return polygon.attempt(replace(self.target, rng=rng), self.share)

        for polygon in polygons(len(self.target.state.dims)):
            seconds = SEESAW_SWEEPS * self.target.sweep_seconds(polygon.outcomes)
            yield Heuristic(partial(attempt, polygon), polygon.outcomes, seconds, 1)

    def _conditioned(self, earlier: int) -> Iterator[Candidate]:
        self.target.settings.checkpoint("trying CHSH on two parties, given the outcomes of the others")
        value, found = conditioned_chsh(self.target, likeliest=earlier % 2 == 0)
        if value > BARELY:
            yield found

    def _for_facets(self) -> Iterator[Heuristic]:
        dims = self.target.state.dims
        for most_outcomes in range(2, max(2, min(max(dims), known.MOST_OUTCOMES)) + 1):
            for settings in range(2, MOST_FACET_SETTINGS + 1):
                outcomes = tuple((max(2, min(dim, most_outcomes)),) * settings for dim in dims)
                if fits_a_program(outcomes):
                    seconds = facets.start_seconds(self.target, outcomes)
                    most = max(FEWEST_FACETS, min(MOST_FACETS, int(SECONDS_OF_FACETS / seconds)))
                    most = MOST_CHSH_FACETS if outcomes == ((2, 2),) * 2 else most
                    delay = SOON if settings == 2 else IN_TURN
                    yield Heuristic(partial(self._facet, outcomes), outcomes, seconds, most, delay)

    def _facet(self, outcomes: Outcomes, earlier: int) -> Iterator[Candidate]:
        """In turn it starts from a known inequality, from the best measurements so far, and from none."""
        nearest = f"; the nearest needs {self.visibility:.6f} times the visibility" * (self.visibility < math.inf)
        scenario = f"{len(outcomes[0])} settings and {max(map(max, outcomes))} outcomes"
        self.target.settings.checkpoint(f"facets with {scenario}{nearest}")
        cycle, phase = divmod(earlier, 3)
        start = self._from_known(outcomes, cycle) if phase == 0 else None
        if start is None and phase < 2:
            smaller = [found for own, found in self.best_measurements.items() if facets.fits_in(own, outcomes)]
            start = min(smaller, key=lambda found: found[0])[1] if smaller else None
        return self.descent(facets.start_from(self.target, outcomes, start))

    def _from_known(self, outcomes: Outcomes, earlier: int) -> Effects | None:
        """Random starts alone stick on the plateau if the state is only weakly nonlocal."""
        target = self.target
        if len(outcomes) > 2 and max(map(max, outcomes)) == 2 and earlier % 3 == 1:
            return conditioned_chsh(target, likeliest=earlier % 2 == 0)[1].effects
        fitting = [one for one in known.worth_trying(target.state.dims) if facets.fits_in(one.outcomes, outcomes)]
        if not fitting:
            return None
        chosen = fitting[-1 - earlier % len(fitting)]
        seesaw = target.seesaw(coefficients(chosen.inequality))
        return climb(seesaw, target.starts(chosen.outcomes, FEW_STARTS)).effects()

    def descent(self, effects: Effects) -> Iterator[Candidate]:
        """The facet that `facets.descend` reaches from these measurements, if the state violates it."""
        if (reached := facets.descend(self.target, effects)) and not is_positivity(reached[1]):
            (visibility, found), outcomes = reached, outcomes_of(effects)
            self.visibility = min(self.visibility, visibility)
            best = self.best_measurements
            if outcomes not in best or visibility < best[outcomes][0] + facets.SAME_VISIBILITY:
                best[outcomes] = visibility, found.effects
            if visibility < 1 - BARELY:
                yield found

    def _for_many_settings(self, most_settings: float) -> Iterator[Heuristic]:
        def attempt(outcomes: Outcomes, rounds: int, _earlier: int) -> Iterator[Candidate]:
            for found in roundings(self.target, *many_settings.search(self.target, outcomes, rounds), self.share):
                # The exact local bound cannot be stopped midway.
                if many_settings.check_seconds(outcomes) < self.target.settings.seconds_left:
                    yield found

        for outcomes in many_settings.scenarios(len(self.target.state.dims), most_settings):
            seconds = many_settings.search_seconds(self.target, outcomes)
            if facets.program_seconds(outcomes) > SHORT_PROGRAM:
                for work, most in ((1, MOST_QUICK_MANY_SETTINGS), (THOROUGHNESS, 1)):
                    rounds = work * many_settings.ROUNDS
                    yield Heuristic(partial(attempt, outcomes, rounds), outcomes, work * seconds, most, LATE)
