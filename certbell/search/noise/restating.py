"""Channels of fixed strength before a family, or with no inequality given.

The searches that know nothing of channels run on the states after them, with one more level for "no click". Their
theorems are then restated about the source.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace

from flint import fmpq

from ...checker.channels import Channels, passed_through
from ...checker.claim import read_claim
from ...checker.errors import Rejected
from ...checker.reader import Node
from ...checker.rules import witness
from ...checker.state_sets import Degraded, OneState, StoredStates
from ...exact import encoding
from ...exact.encoding import Json
from ...exact.problem import GivenFamily, GivenInequality, GivenState
from ..job import Job
from ..locality.decision import Decision
from ..locality.rounds import Rounds
from ..locality.window import Window
from ..lower.race import THOROUGH
from ..settings import OutOfTime, Settings
from .one_state import NoisySingle
from .witnesses import from_extra_level, has_loss, provable


def state_after(given: GivenState, channels: Channels) -> GivenState:
    """What the channels leave of a state."""
    return replace(
        given, state=given.state and passed_through(given.state, provable(channels, stronger=False)), member_of=None
    )


def family_after(given: GivenFamily, channels: Channels) -> GivenFamily:
    """What the channels leave of a family, which is again one since they are linear."""
    start, end = (passed_through(state, provable(channels, stronger=False)) for state in (given.start, given.end))
    return replace(given, start=start, end=end)


def _source(theorem: Json, given: GivenState | GivenFamily) -> StoredStates:
    """The states that, after the channels, are those of the theorem."""
    states = theorem["claim"]["states"]
    if isinstance(given, GivenFamily):
        low, high = map(fmpq, states["interval"])
        return given.segment(low, high, fmpq(states["radius"]))
    if given.state is None:
        raise ValueError("only a particular state can be passed through a channel")
    return OneState(given.state, fmpq(states["radius"]), given.label)


def restated(
    theorem: Json, given: GivenState | GivenFamily, channels: Channels, settings: Settings, loss: str = "state"
) -> Json | None:
    """A one-sided theorem about the states after the channels, as one about the source behind the channels.

    With `loss` "outcomes", it is about the states before the detectors. None if a violation does not survive.
    """
    states = Degraded(source := _source(theorem, given), channels)
    if theorem["claim"].get("lower") is None:
        further = {"channels": encoding.channels(provable(channels, stronger=False)), "loss": loss}
        return {"claim": {**theorem["claim"], "states": encoding.states(states)}, "proof": further | theorem["proof"]}
    claim = read_claim(Node(theorem["claim"]))
    measurements = witness.check(Node(theorem["proof"]["lower"]), claim).measurements
    job = Job(GivenInequality(claim.inequality, claim.inequality_label), claim.projective, settings)
    stated = job.theorem(states, from_extra_level(channels, measurements, source.dims), None)
    with suppress(Rejected):  # the corner of a projector need not be one
        if witness.check(Node(stated["proof"]["lower"]), replace(claim, states=states)).value > job.local_bound:
            return stated
    return None


Search = Decision | Window


class AroundTheDetectors:
    """Offers what a `Decision` or a `Window` does. `make` builds one for other states and settings.

    A local model of the states before the detectors holds after them, and is much easier to find. A violation must be
    sought after them. So with loss there are two searches, and the first gets at most half of the time.
    """

    def __init__(
        self,
        make: Callable[[Channels, Settings], Search],
        given: GivenState | GivenFamily,
        channels: Channels,
        settings: Settings,
    ) -> None:
        self._given, self._channels = given, channels
        self._rounds, self._make = Rounds(settings), make
        halfway = time.monotonic() + self._rounds.settings.seconds_left / 2
        self._before: Search = make(
            channels.without_loss(), replace(settings, deadline=halfway) if has_loss(channels) else settings
        )
        self._after: Search | None = None
        self._violation: Json | None = None

    def run(self) -> None:
        """First before the detectors, and then after them."""
        if not has_loss(self._channels):
            self._before.run()
            return
        with suppress(OutOfTime):
            self._before.run()
        self._rounds.run(self._search_after)

    def _search_after(self) -> None:
        if isinstance(self._before, Decision):
            if self._before.model:
                return
            if self._before.violation and self._survives(self._before.violation):
                return
        self._after = self._make(self._channels, self._rounds.settings)
        self._after.run()

    def _survives(self, violation: Json) -> bool:
        """The inequality that the state violates before the detectors is the likeliest to be violated after them."""
        claim, given = read_claim(Node(violation["claim"])), self._given
        if not (isinstance(given, GivenState) and given.state):
            return False
        job = Job(GivenInequality(claim.inequality, claim.inequality_label), claim.projective, self._rounds.settings)
        search = NoisySingle(job, given, claim.states.radius, given.state.dims, False, self._channels)
        if search.finds_violation() or search.finds_violation(THOROUGH):
            self._violation = search.verdict_theorem()
        return self._violation is not None

    def theorems(self) -> list[Json]:
        """About the source behind the channels."""

        def of(search: Search | None, loss: str, is_kept: Callable[[bool], bool]) -> list[Json]:
            kept = (one for one in (search.theorems() if search else ()) if is_kept("grounds" in one["proof"]))
            settings = self._rounds.settings
            return list(filter(None, (restated(one, self._given, self._channels, settings, loss) for one in kept)))

        if self._violation:
            return [self._violation]
        before = of(self._before, "outcomes", lambda is_model: is_model or not has_loss(self._channels))
        return before + of(self._after, "state", lambda is_model: not (is_model and before))

    def without_radius(self) -> "AroundTheDetectors":
        """What the search has shown of the stored state alone."""
        bare = copy(self)
        if isinstance(self._before, Decision):
            bare._before = self._before.without_radius()
        if isinstance(self._after, Decision):
            bare._after = self._after.without_radius()
        return bare

    def advice(self, cut_short: bool) -> list[str]:
        if self._violation:
            return []
        if self._after is None and has_loss(self._channels) and not self.theorems():
            return [f"The time ran out before the loss was looked at. To decide it, try {self._rounds.more_time()}."]
        return (self._after or self._before).advice(cut_short)
