"""From the states of a claim to the problems that its proof solves in their place.

Behind channels, a proof names the channels at which it works. They must be at least as strong as every one of the
claim for a lower bound, and at most as strong for an upper bound or a local model: see `channels.py`.
"""

from collections.abc import Iterator, Sequence
from typing import assert_never

from .channels import (
    KINDS,
    NO_CHANNELS,
    NOISES,
    Channels,
    count_ways,
    passed_through,
    read_channels,
    ways_to_count,
    with_loss,
)
from .claim import Claim, LocalityClaim
from .conditions import lagrangian
from .counts.region import Region, enclosing_ball
from .goal import AnyDimension, FixedDimensions, Goal, GoalStates
from .limits import allow
from .matrix import ZERO
from .reader import Node
from .state import State
from .state_sets import AllStates, AllStatesOfDims, Degraded, OneState, Segment, known_dims, source_of


def proof_channels(node: Node, claim: Claim | LocalityClaim, states: Degraded, stronger: bool) -> Channels:
    """The channels at which a proof works, checked against those of the claim."""
    dims = known_dims(states.source)
    own = read_channels(node, claim.parties, dims, may_vary=False)
    for party in range(claim.parties):
        has_two_outcomes = isinstance(claim, Claim) and max(claim.inequality.outcomes[party]) == 2
        may_differ = not claim.projective or has_two_outcomes or (dims is not None and dims[party] <= 2)
        for kind in KINDS:
            for p in states.sweep or (ZERO,):
                excess = own.harm(kind, party) - states.channels.harm(kind, party, p)
                wrong_side = f"the proof's {kind} is {'better' if stronger else 'worse'} than the claim's"
                node.require(excess >= 0 if stronger else excess <= 0, wrong_side)
                node.require(not excess or may_differ or kind not in NOISES, "further noise may spoil a projector")
    return own


Bounded = OneState | Segment | AllStates | AllStatesOfDims
"""A source that trees and grounds can take."""


def bounded_source(proof: Node, claim: Claim | LocalityClaim) -> Bounded:
    """The claim's source, or in place of a confidence region, a ball that holds it."""
    source = source_of(claim.states)
    return OneState(*enclosing_ball(proof["ball"], source)) if isinstance(source, Region) else source


def _ends(source: Bounded) -> Sequence[GoalStates]:
    match source:
        case OneState() | Segment():
            return source.ends()
        case AllStates():
            return [AnyDimension()]
        case AllStatesOfDims():
            return [FixedDimensions(source.dims)]
        case _:
            assert_never(source)


def keys_from_above(claim: Claim | LocalityClaim) -> list[str]:
    """What a proof of an upper bound or of a local model holds beside its trees or grounds."""
    keys = ["ball"] if isinstance(source_of(claim.states), Region) else []
    keys += ["channels", "loss"] if isinstance(claim.states, Degraded) else []
    return keys + (["multipliers"] if isinstance(claim, Claim) and claim.given else [])


def _split_channels(proof: Node, claim: Claim | LocalityClaim) -> tuple[Channels, Channels]:
    """The channels that act on the state, and those that act on the outcomes.

    In the state, loss is one more level, and its measurements include every way to count a missing click.
    """
    if not isinstance(claim.states, Degraded):
        return NO_CHANNELS, NO_CHANNELS
    channels = proof_channels(proof["channels"], claim, claim.states, stronger=False)
    if proof["loss"].choice(("state", "outcomes")) == "outcomes":
        return channels.without_loss(), channels
    proof["loss"].require(known_dims(claim.states.source) is not None, "there is no given state to put the loss into")
    return channels, NO_CHANNELS


def upper_goals(proof: Node, claim: Claim, source: Bounded) -> Iterator[tuple[Node, Goal]]:
    """Each tree with the goal at its root: for each end of the source, one for each way to count missing clicks."""
    on_state, on_outcomes = _split_channels(proof, claim)
    bounded = lagrangian(proof["multipliers"], claim.inequality, claim.given) if claim.given else claim.inequality
    ends, ways = _ends(source), count_ways(bounded.outcomes, on_outcomes)
    allow("cases", ways)
    trees = proof["upper"].items(len(ends) * ways)
    passed = (passed_through(end, on_state) if isinstance(end, State) else end for end in ends)
    goals = (
        Goal(with_loss(bounded, on_outcomes, way), states, source.radius, claim.projective)
        for states in passed
        for way in ways_to_count(bounded.outcomes, on_outcomes)
    )
    return zip(trees, goals, strict=True)


def modelled_states(proof: Node, claim: LocalityClaim, source: Bounded) -> Iterator[tuple[Node, State]]:
    """Each ground with its state. Loss in the outcomes needs none, since a party can add it to its answers."""
    on_state, _ = _split_channels(proof, claim)
    ends = [end for end in _ends(source) if isinstance(end, State)]
    for ground, end in zip(proof["grounds"].items(len(ends)), ends, strict=True):
        yield ground, passed_through(end, on_state)
