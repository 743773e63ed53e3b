"""Finds the hints with which the checker confirms that a theorem covers a given state."""

from math import ceil, log2

from flint import fmpq

from ..checker.channels import NO_CHANNELS, Channels
from ..checker.coverage import require_state
from ..checker.matrix import ONE, ZERO, Entries, combine, identity
from ..checker.state import State
from ..checker.state_sets import Segment, StoredStates, source_of
from ..checker.theorem import StateTheorem
from ..exact.decimals import magnitude
from ..exact.problem import GivenState

LARGEST_DIFFERENCE = 400
"""The largest dimension at which the difference of two states is diagonalised."""


def _overlap(first: Entries, second: Entries) -> fmpq:
    pairs = ((value, second[at]) for at, value in first.items() if at in second)
    return sum((x[0] * y[0] + x[1] * y[1] for x, y in pairs), ZERO)


def _nearest_parameter(states: Segment, state: State) -> fmpq:
    start, end = states.start.entries, states.end.entries
    along, offset = combine([(ONE, end), (-ONE, start)]), combine([(ONE, state.entries), (-ONE, start)])
    p = _overlap(offset, along) / _overlap(along, along) if along else ZERO
    return min(max(p, states.interval[0]), states.interval[1])


def _majorant(state: State, nearest: State) -> Entries:
    """A little more than the positive part of the difference."""
    if state.size > LARGEST_DIFFERENCE or state.equals(nearest):
        return {}
    import numpy as np

    from ..exact.arrays import adjoint, from_entries, rounded

    difference = combine([(ONE, state.entries), (-ONE, nearest.entries)])
    unit = fmpq(10) ** magnitude(max(abs(part) for value in difference.values() for part in value))
    values, vectors = np.linalg.eigh(from_entries(combine([(1 / unit, difference)]), state.size))
    root = rounded(adjoint(vectors * np.sqrt(values.clip(min=0))), 45)
    cushion = fmpq(2) ** (2 * ceil(log2(state.size)) - 38)
    return combine([(unit, (root.adjoint() @ root).entries()), (unit * cushion, identity(state.size))])


def require_covered(theorem: StateTheorem, given: GivenState, channels: Channels = NO_CHANNELS) -> None:
    """Raises `Rejected` unless the theorem is about that state, behind just those channels."""
    source, state = source_of(theorem.claim.states), given.state
    p, majorant = ZERO, {}
    if state and isinstance(source, StoredStates) and state.dims == source.dims:
        p = _nearest_parameter(source, state) if isinstance(source, Segment) else ZERO
        if source.radius:
            majorant = _majorant(state, source.at(p) if isinstance(source, Segment) else source.state)
    require_state(theorem, given.goal_states, given.distance, p, majorant, channels)
