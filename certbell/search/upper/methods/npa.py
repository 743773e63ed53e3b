"""The NPA hierarchy: a bound on every state, of any dimension, as a sum of squares of operators.

Navascués, Pironio and Acín, New J. Phys. 10, 073013 (2008). This file chooses the levels and the solver for each;
`upper/npa/` builds, solves and rounds them.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from math import inf, prod

from flint import fmpq

from ....checker.goal import AnyDimension, Goal
from ....checker.inequality import Event, Inequality, Outcomes
from ...lower.race import QUICK, LowerSearch
from ...sdp.first_order import iteration_seconds
from ...settings import OutOfTime, Settings
from ..attempt import Aim, Attempt, BoundingMethod
from ..npa.levels import MOST_WORDS, basis, high_levels, low_levels
from ..npa.relaxation import NpaProgram, OutOfReach
from ..npa.symmetry import all_symmetries
from ..step import Step, better

# Seconds are estimates of work on one core. No clock enters, so a result does not depend on the machine.
SECONDS_BESIDE_OTHERS = 5.0
"""For a level, where the state or its dimensions are known. Other methods then use what NPA cannot."""
SECONDS_ALONE = 60.0
"""For a level, where NPA is the only method."""
SECONDS_ASKED_FOR = 600.0
"""For the level that the user names."""
SECONDS_FOR_OWN_SOLVER = 5000.0
"""For that level with the user's own solver. It allows about 25,000 unknowns."""
QUICK_SECONDS = 3.0
"""A program that the interior-point solver takes no longer over goes straight to it, for the two digits more."""
LEAST_ITERATIONS = 200
"""With fewer, the first-order solver seldom beats the level before."""
NO_GAIN = fmpq(1, 10**7)
"""A gap, relative to the largest coefficient, that the first-order solver cannot narrow."""
MOST_USEFUL_ORDER = 12
"""Of the inequality's group, for a guess at the time. Past it, building and checking take longer than solving."""
MOST_SEESAW_DIMENSION = 32
"""Of the whole system. Past this, to look for a quantum advantage costs more than the low levels that it may spare."""


@lru_cache(maxsize=8)
def _has_quantum_advantage(outcomes: Outcomes, terms: tuple[tuple[Event, fmpq], ...]) -> bool:
    """By a short see-saw, so False proves nothing."""
    dims = tuple(max(counts, default=1) for counts in outcomes)
    if prod(dims) > MOST_SEESAW_DIMENSION:
        return False
    search = LowerSearch(Inequality(outcomes, dict(terms)), dims, False, Settings())
    search.explore(QUICK)
    return search.violates()


def _cannot_meet(goal: Goal, aim: Aim) -> bool:
    inequality = goal.inequality
    if aim.wants_best or aim.target > inequality.local_bound:
        return False
    return _has_quantum_advantage(inequality.outcomes, tuple(inequality.terms.items()))


def _is_alone(goal: Goal, settings: Settings) -> bool:
    return isinstance(goal.states, AnyDimension) or not settings.is_automatic


class _Climb:
    """The levels for one goal, with the least bound that they have given so far."""

    def __init__(self, goal: Goal, settings: Settings) -> None:
        self._goal, self._settings = goal, settings
        self._best: Step | None = None
        self._seconds = SECONDS_ALONE if _is_alone(goal, settings) else SECONDS_BESIDE_OTHERS
        if settings.level:
            self._seconds = SECONDS_FOR_OWN_SOLVER if settings.solver else SECONDS_ASKED_FOR

    def prove(self, name: str, words: list[Event], aim: Aim) -> Step | None:
        goal, settings = self._goal, self._settings
        # The first level is kept, as something to show if the rank cases outlast the time.
        if goal.state and (name != "1" or settings.seconds_left == inf) and _cannot_meet(goal, aim):
            return None
        if not goal.inequality.varying_terms():
            return None
        try:
            relaxation = NpaProgram(goal, words, settings)
        except OutOfReach:
            return None
        settings.checkpoint(f"NPA level {name}: {len(words)} words, {relaxation.matrix.moments} moments")
        step = self._solved(relaxation, aim)
        self._best = better(self._best, step)
        return step

    def _solved(self, relaxation: NpaProgram, aim: Aim) -> Step | None:
        """The first-order solver is often far quicker, but may stall. So it goes first, with a share of the time."""
        interior = relaxation.interior_point_seconds(self._seconds)
        can_afford = interior <= self._seconds
        if interior <= QUICK_SECONDS or (can_afford and self._settings.solver):
            return relaxation.by_interior_point(aim)
        scale = max(map(abs, self._goal.inequality.varying_terms().values()))
        is_close = self._best is not None and self._best.bound - aim.target < NO_GAIN * scale
        seconds, step = interior / 2 if can_afford else self._seconds, None
        if not is_close and seconds > LEAST_ITERATIONS * iteration_seconds(relaxation.matrix.size):
            step, has_finished = relaxation.by_first_order(aim, seconds)
            if has_finished:
                return step
        try:
            return better(step, relaxation.by_interior_point(aim)) if can_afford else step
        except OutOfTime:
            if step is None:
                raise
            return step


def _obstacle(goal: Goal, settings: Settings) -> str | None:
    if settings.is_automatic or not settings.level:
        return None
    if (words := basis(goal.inequality.outcomes, settings.level)) is None:
        return f"would need a moment matrix of over {MOST_WORDS} rows at level {settings.level}; take a lower level"
    depth = max(sum(map(bool, event)) for event in goal.inequality.terms or [()])
    if 2 * max(sum(map(bool, event)) for event in words) < depth:
        return f"does not reach terms with {depth} parties at level {settings.level}; take a higher level"
    return None


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    outcomes, climb = goal.inequality.outcomes, _Climb(goal, settings)
    levels = low_levels(len(outcomes))
    if not (goal.state and settings.is_automatic):
        levels += high_levels(len(outcomes))
    # Where NPA is alone, the guess decides which levels come before the see-saw tries larger dimensions.
    order = all_symmetries(goal.inequality).order if _is_alone(goal, settings) and not settings.level else 1
    tried: list[list[Event]] = []
    for level in [settings.level] if settings.level else levels:
        if (words := basis(outcomes, level)) and words not in tried:
            tried.append(words)
            seconds = 0.1 + (len(words) / 70) ** 4 / min(order, MOST_USEFUL_ORDER) ** 1.5
            yield Attempt(f"NPA level {level}", seconds, partial(climb.prove, level, words))


NPA = BoundingMethod(_obstacle, _attempts)
