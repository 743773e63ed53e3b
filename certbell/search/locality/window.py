"""The search behind `threshold` without an inequality.

The local members of a family form one interval. A model covers it from p = 0, and a violation covers each side of it.
"""

from dataclasses import dataclass

from flint import fmpq

from ...checker.matrix import ONE, ZERO
from ...checker.state_sets import Segment
from ...exact.decimals import ceil_to, floor_to, magnitude
from ...exact.encoding import Json
from ...exact.problem import GivenFamily
from ...messages import Option
from ..settings import Settings
from .models.model_search import ModelSearch
from .rounds import Rounds
from .violations.candidate import Target
from .violations.violation_search import NEARLY_ALL, Violation, ViolationSearch

FIRST_LOOK = 0.1
"""Seconds, enough for the named inequalities, whose violations tell the search for a model where to stop."""
SHARE_OF_MODELS = 2 / 3
"""Of a round's time, since more work moves the model's end further than the violation's."""
MOST_NEWTON_STEPS = 40
"""A few suffice, but where the violation vanishes quadratically each only halves the distance."""
STEPS_IN_A_TOLERANCE = 100
"""A step shorter than the tolerance over this ends Newton's method."""
EXTRA_PLACES = 8
"""Decimals of p beyond the tolerance's, at which the next state is taken: enough for Newton's method, yet short."""
THROUGHOUT = fmpq(2)
"""The depth of a violation that reaches past the other end."""


@dataclass
class _Side:
    """The search from one end of the family, p = `end`, inward. `depth` is how far the best violation reaches."""

    end: int
    search: ViolationSearch
    best: Violation | None = None
    depth: fmpq = ZERO

    def inward(self, depth: fmpq) -> fmpq:
        """The p at that distance from this end."""
        return 1 - depth if self.end else depth


class Window:
    """Narrows the interval of p that is left between a model and a violation, until it is within `tol`."""

    def __init__(
        self,
        family: GivenFamily,
        radius: fmpq,
        tol: fmpq,
        projective: bool,
        settings: Settings,
        most_settings: int | None = None,
    ) -> None:
        self.family, self.radius, self.tol, self.places = family, radius, tol, -magnitude(tol)
        self.projective, self.most_settings, self.rounds = projective, most_settings, Rounds(settings)
        settings = self.rounds.settings
        self.models = ModelSearch(self._segment(ZERO, ONE), projective, settings, most_settings)
        self.left, self.right = (
            _Side(end, ViolationSearch(Target.of(state, radius, projective, settings), most_settings, NEARLY_ALL))
            for end, state in enumerate((family.start, family.end))
        )
        self._models_can_grow, self._starts_local = True, False

    def _segment(self, low: fmpq, high: fmpq) -> Segment:
        return self.family.segment(low, high, self.radius)

    @property
    def settled(self) -> bool:
        """Whether no more than the tolerance is left open."""
        covered = max(self.models.reach, float(self.left.depth)) + float(self.right.depth)
        return self.models.done or 1 - covered <= float(self.tol) / 2

    def _model_may_grow(self) -> bool:
        return self._models_can_grow and not (self.settled or self.left.best or self.models.obstacle)

    def _open_sides(self) -> list[_Side]:
        sides = [self.right] if self.models.reach or self._starts_local else [self.right, self.left]
        return [side for side in sides if not (self.settled or side.search.exhausted)]

    def run(self) -> None:
        """Until it is settled, nothing is left to try, or time is up."""
        self.rounds.run(self._search)

    def _search(self) -> None:
        self.models.separable()
        self.models.invert()
        self._starts_local = self.models.theorem() is not None
        self._seek_violations(FIRST_LOOK)
        for seconds in self.rounds.while_(lambda: self._model_may_grow() or bool(self._open_sides())):
            share = (SHARE_OF_MODELS if self._open_sides() else 1.0) * self._model_may_grow()
            if share:
                allowed = min(share * seconds, self.rounds.settings.seconds_left)
                self._models_can_grow = self.models.advance(allowed, float(1 - self.right.depth))
            self._seek_violations((1 - share) * seconds)

    def _seek_violations(self, seconds: float) -> None:
        for side in (sides := self._open_sides()):
            for found in side.search.advance(seconds / len(sides)):
                before = side.best
                self._follow(side, found)
                if side.best is not before:
                    self._tidy(side)
                if self.settled:
                    return

    def _follow(self, side: _Side, found: Violation | None) -> None:
        """Newton's method: the best measurements where the last ones stop violating reach further."""
        for _ in range(MOST_NEWTON_STEPS):
            if (
                found is None
                or (depth := self._depth(side, found)) <= side.depth + bool(side.best) * self.tol / STEPS_IN_A_TOLERANCE
            ):
                return
            side.best, side.depth = found, depth
            if depth > 1:
                return
            side.search.aim_at(self.family.at(side.inward(floor_to(depth, self.places + EXTRA_PLACES))), found.effects)
            found = side.search.polished(found)

    def _tidy(self, side: _Side) -> None:
        """Just inside the interval, where the measurements still violate."""
        if side.best:
            tidy = side.search.tidied(side.best, self.family.at(side.inward(self._short_depth(side))))
            if (depth := self._depth(side, tidy)) > self._short_depth(side):
                side.best, side.depth = tidy, depth

    def _short_depth(self, side: _Side) -> fmpq:
        """The last decimal at which it still violates. Two sides that meet share the tolerance."""
        places = self.places + bool(self.left.best and self.right.best)
        return min(ceil_to(side.depth, places) - fmpq(10) ** -places, ONE)

    def _depth(self, side: _Side, found: Violation) -> fmpq:
        """It violates at any distance less than this from its end."""
        own, other = (found.excess(self.family.at(fmpq(p)), self.radius) for p in (side.end, 1 - side.end))
        if own <= 0:
            return ZERO
        return own / (own - other) if other <= 0 else THROUGHOUT

    def theorems(self) -> list[Json]:
        """The model and then the violations, each as the JSON of a claim and its proof."""
        found = [self.models.theorem()]
        whole = [side for side in (self.right, self.left) if side.depth > 1][:1]
        for side in whole or (self.left, self.right):
            if side.best:
                ends = sorted([fmpq(side.end), side.inward(self._short_depth(side))])
                found.append(side.best.theorem(self._segment(*ends)))
        return list(filter(None, found))

    def advice(self, cut_short: bool) -> list[str]:
        """Why a window is left, and what could help. `cut_short` says that a time limit or the user stopped it."""
        if self.settled:
            return []
        if self.left.best:
            return ["A local model is sought from p = 0 only, and there this family violates an inequality."]
        if self.models.obstacle:
            return [self.models.obstacle]
        time_helps = self._models_can_grow or (cut_short and bool(self._open_sides()))
        ideas = [self.rounds.more_time()] * time_helps + [f"a higher {Option('settings')}"] * bool(self.most_settings)
        ideas += [f"{Option('projective', True)}, for a model of projective measurements alone"] * (not self.projective)
        limit = "Neither search is exact, so a window remains between the model and the inequality."
        return [f"{limit} To narrow it, try {'; or '.join(ideas)}." if ideas else limit]
