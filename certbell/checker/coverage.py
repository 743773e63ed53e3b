"""Whether a theorem is about the state and the inequality that a reader has in mind.

If P and P - D are both PSD, the trace norm of D is at most the sum of their traces.
"""

from collections.abc import Sequence
from typing import assert_never

from flint import fmpq

from .channels import KINDS, NO_CHANNELS, Channels
from .conditions import Condition, are_the_same
from .counts.region import Region
from .errors import Rejected
from .goal import AnyDimension, FixedDimensions, GoalStates
from .inequality import Inequality
from .matrix import ONE, ZERO, Entries, combine, trace
from .psd import is_psd
from .state import State
from .state_sets import AllStates, AllStatesOfDims, Degraded, OneState, Segment, StoredStates, source_of
from .theorem import AnyTheorem, ConditionalTheorem, LocalityTheorem, PValueTheorem, StateTheorem, Theorem


def require_inequality(theorem: AnyTheorem, inequality: Inequality | None, given: Sequence[Condition] = ()) -> None:
    """None asks whether any inequality at all is violated, which a local model or a violation settles."""
    if not are_the_same(theorem.claim.given if isinstance(theorem, ConditionalTheorem) else (), given):
        raise Rejected("the theorem is under other conditions")
    match theorem:
        case LocalityTheorem():
            if inequality is not None and len(inequality.outcomes) != theorem.claim.parties:
                raise Rejected("the theorem is about another number of parties")
        case Theorem() | ConditionalTheorem():
            if inequality is None and theorem.verdict != "violation":
                raise Rejected("the theorem is about one inequality, and is neither a violation nor a local model")
            if inequality is not None and theorem.claim.inequality != inequality:
                raise Rejected("the theorem is about another inequality")
        case PValueTheorem():
            raise Rejected("the theorem is the p-value of a Bell test, and is about no state or inequality")
        case _:
            assert_never(theorem)


def require_channels(theorem: StateTheorem, asked: Channels) -> None:
    """The claim has these channels, at some p of its interval. A theorem about channels is never one about none."""
    states, parties = theorem.claim.states, range(theorem.claim.parties)
    if isinstance(states, Degraded) and not asked.values:
        raise Rejected(f"the theorem is about the state after {' and '.join(states.channels.values)}, not as it is")
    own, (low, high) = NO_CHANNELS, (ZERO, ZERO)
    if isinstance(states, Degraded):
        own, (low, high) = states.channels, states.sweep or (ZERO, ZERO)
    slots = [(kind, party) for kind in KINDS for party in parties]
    if asked.varies:
        is_same = all(own.value(*slot, p) == asked.value(*slot, p) for slot in slots for p in (ZERO, ONE))
    else:
        candidates = [p for p in (low, *(asked.value(*slot) for slot in slots)) if low <= p <= high]
        is_same = any(all(own.value(*slot, p) == asked.value(*slot) for slot in slots) for p in candidates)
    if not is_same:
        raise Rejected("the theorem is about another efficiency or other noise")


def require_state(
    theorem: StateTheorem,
    asked: GoalStates,
    distance: fmpq,
    p: fmpq,
    majorant: Entries,
    channels: Channels = NO_CHANNELS,
) -> None:
    """The claim covers what is asked, and all within `distance` of it, as a source behind these channels.

    `p` and `majorant` are untrusted hints: the nearest point of a segment, and P above.
    """
    source = source_of(theorem.claim.states)
    match source:
        case OneState() | Segment():
            _require_near(source, asked, distance, p, majorant)
        case AllStates():
            if not isinstance(asked, AnyDimension):
                _require_for_each(theorem)
                if len(asked.dims) != theorem.claim.parties:
                    raise Rejected("the theorem is about another number of parties")
        case AllStatesOfDims():
            if isinstance(asked, AnyDimension) or asked.dims != source.dims:
                raise Rejected("the theorem is about the states of other dimensions")
            if not isinstance(asked, FixedDimensions):
                _require_for_each(theorem)
        case Region():
            raise Rejected("the theorem is about counts, not about a given state")
        case _:
            assert_never(source)
    require_channels(theorem, channels)


def _require_for_each(theorem: StateTheorem) -> None:
    if isinstance(theorem, LocalityTheorem) or theorem.claim.lower is not None:
        raise Rejected("the theorem has a lower bound over all states, which says nothing of a given one")


def _require_near(states: StoredStates, state: GoalStates, distance: fmpq, p: fmpq, majorant: Entries) -> None:
    if not isinstance(state, State) or state.dims != states.dims:
        raise Rejected("the theorem is about another state: the dimensions differ")
    if isinstance(states, Segment) and not states.interval[0] <= p <= states.interval[1]:
        raise Rejected("the theorem is about another state: the parameter lies outside its interval")
    nearest = states.at(p) if isinstance(states, Segment) else states.state
    if not state.equals(nearest):
        excess = combine([(ONE, majorant), (-ONE, state.entries), (ONE, nearest.entries)])
        distance += trace(majorant) + trace(excess)
        if distance > states.radius or not (is_psd(majorant) and is_psd(excess)):
            raise Rejected("the theorem is about another state")
    if distance > states.radius:
        raise Rejected("the theorem is about an exact state next to this one, and its radius does not reach it")
