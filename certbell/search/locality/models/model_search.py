"""The search for a local model of a state, or of a family from p = 0. Stopped at any point, it keeps its best."""

from dataclasses import replace

from ....checker.claim import LocalityClaim
from ....checker.locality.ground import GroundClaim
from ....checker.locality.grounds import GROUNDS
from ....checker.matrix import ZERO
from ....checker.state_sets import OneState, Segment, StoredStates
from ....exact import encoding
from ...settings import Settings
from .family_search import FamilySearch
from .state_search import StateSearch


class ModelSearch:
    """For projective measurements, or else for all POVMs. A separable state has the second either way."""

    def __init__(
        self, states: StoredStates, projective: bool, settings: Settings, most_directions: int | None = None
    ) -> None:
        self._states, self._projective = states, projective
        self._search = (
            StateSearch(GroundClaim(states.state, projective, alone=True), states.radius, settings, most_directions)
            if isinstance(states, OneState)
            else FamilySearch(states, projective, settings, most_directions)
        )

    @property
    def obstacle(self) -> str | None:
        """A sentence, if more time cannot help."""
        return self._search.obstacle

    @property
    def reach(self) -> float:
        """For a state, the visibility in white noise up to which it has a model. For a family, the p."""
        return self._search.reach if isinstance(self._search, StateSearch) else float(self._search.end)

    @property
    def done(self) -> bool:
        """Whether the model covers all that was asked."""
        return self.reach >= 1

    def separable(self) -> None:
        """Tries the quick ways to show that the states are separable."""
        self._search.separable()

    def invert(self) -> None:
        """Tries the quick way to a model from a joint measurement. `advance` does so too."""
        self._search.invert()

    def advance(self, seconds: float, ceiling: float = 1.0) -> bool:
        """Works for about that long, and returns whether more could do better. A family violates from `ceiling`."""
        if isinstance(self._search, StateSearch):
            return self._search.advance(seconds)
        return self._search.advance(seconds, ceiling)

    def theorem(self) -> encoding.Json | None:
        """The best so far, as the JSON of a claim and its proof."""
        states = self._states
        if isinstance(self._search, StateSearch):
            grounds = list(filter(None, [self._search.ground]))
        else:
            grounds = self._search.grounds
            states = replace(states, interval=(ZERO, self._search.end)) if isinstance(states, Segment) else states
        projective = self._projective and not all(GROUNDS[ground["kind"]].separable for ground in grounds)
        return encoding.locality_theorem(LocalityClaim(states, projective), grounds) if grounds else None
