"""The one place where a set of states gets its words."""

from typing import assert_never

from ...checker.counts.region import Region
from ...checker.state_sets import AllStates, AllStatesOfDims, Degraded, OneState, Segment, States
from .all_states import EveryState
from .degraded import BehindChannels
from .stored import StoredFamily, StoredState
from .subject import Subject
from .tomography import ConfidenceRegion


def subject_of(states: States) -> Subject:
    """The words for a claim's states."""
    match states:
        case OneState():
            return StoredState(states)
        case Segment():
            return StoredFamily(states)
        case AllStates():
            return EveryState(None)
        case AllStatesOfDims():
            return EveryState(states.dims)
        case Region():
            return ConfidenceRegion(states)
        case Degraded():
            return BehindChannels(states, subject_of(states.source))
        case _:
            assert_never(states)
