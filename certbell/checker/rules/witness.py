"""`witness`: measurements that attain a value show that S is at least that value.

The value is linear in the state, so one witness that holds at both ends of a segment holds along
it. Two different witnesses would not do: S is convex and can dip between them. For a claim about all
states, the witness brings its own. Behind channels, it stands for the POVMs that it amounts to on the source.

A traceless change of trace norm r is r/2 times the difference of two states. So the value drops by at most r/2 times
the spread of the Bell operator's eigenvalues, and by at most r K for a witness that does not bound them.

A projective claim needs projectors, except that a two-outcome POVM is a mixture of projective
measurements, one of which does at least as well. That one need not meet a claim's conditions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import assert_never

from flint import fmpq

from ..channels import Channels, Missing, pulled_back
from ..claim import Claim
from ..counts.region import Region, least_expectation
from ..inequality import Event, Inequality, Outcomes
from ..limits import reserve, spend
from ..matrix import ONE, ZERO, Entries, Matrix, combine, identity, kronecker
from ..psd import is_psd
from ..reader import Node
from ..stand_ins import proof_channels
from ..state import State, read_dims, read_state
from ..state_sets import AllStates, AllStatesOfDims, Degraded, OneState, Segment, known_dims, source_of
from ..words import Word

Measurements = Sequence[Sequence[Sequence[Matrix]]]
"""The effects, by party, setting and outcome."""


@dataclass(frozen=True)
class Witness:
    """Checked measurements, and what they attain."""

    measurements: Measurements
    """As they are set up, after any noise and before any loss."""
    state: State | None
    """Its own state, if the claim is about all states."""
    value: fmpq
    """The least value that it takes on the claim's states."""
    on_source: Measurements
    """The POVMs that give the same probabilities on the source. Without channels, `measurements`."""
    half_spread: fmpq | None = None
    """Half the spread of the Bell operator's eigenvalues, if it is bounded: the drop for each unit of radius."""
    channels: Channels | None = None
    """Those at which it was evaluated: the worst of the claim, or a little worse."""
    missing: Missing | None = None
    """With lossy detectors, the outcome that a missing click counts as, by party and setting."""


def check(node: Node, claim: Claim) -> Witness:
    """The witness written at `node`. The caller compares its value with the claim's lower bound."""
    node["rule"].choice(("witness",))
    source, outcomes = source_of(claim.states), claim.inequality.outcomes
    node.only("rule", "measurements", *_FURTHER_KEYS[type(source)], *_channel_keys(node, claim))
    own = _own_state(node, claim)
    dims = own.dims if own else known_dims(source) or ()
    measurements = [
        [_read_povm(povm, count, dim, claim) for povm, count in zip(party.items(len(counts)), counts, strict=True)]
        for party, counts, dim in zip(node["measurements"].items(len(outcomes)), outcomes, dims, strict=True)
    ]
    channels, missing, on_source = None, None, measurements
    if isinstance(claim.states, Degraded):
        channels = proof_channels(node["channels"], claim, claim.states, stronger=True)
        missing = _read_missing(node["missing"], outcomes) if "efficiency" in channels.values else None
        on_source = [
            [pulled_back(povm, channels, p, missing[p][s] if missing else 0) for s, povm in enumerate(party)]
            for p, party in enumerate(measurements)
        ]
    spectrum = node.get("spectrum")
    half_spread = _half_spread(spectrum, claim.inequality, on_source) if spectrum else None
    match source:
        case OneState() | Segment():
            least = _least_value(node, claim, source.ends(), on_source)
            if source.radius:
                least -= source.radius * (claim.inequality.sensitivity if half_spread is None else half_spread)
        case AllStates() | AllStatesOfDims():
            least = _least_value(node, claim, [own] if own else [], on_source)
        case Region():
            least = least_expectation(node["half-space"], source, bell_operator(claim.inequality, on_source))
        case _:
            assert_never(source)
    return Witness(measurements, own, least, on_source, half_spread, channels, missing)


_FURTHER_KEYS: Mapping[type, tuple[str, ...]] = {
    OneState: ("spectrum",),
    Segment: ("spectrum",),
    AllStates: ("dims", "state"),
    AllStatesOfDims: ("dims", "state"),
    Region: ("half-space",),
}


def _channel_keys(node: Node, claim: Claim) -> tuple[str, ...]:
    if not isinstance(claim.states, Degraded):
        return ()
    return ("channels", "missing") if node["channels"].get("efficiency") else ("channels",)


def _own_state(node: Node, claim: Claim) -> State | None:
    source = source_of(claim.states)
    if not isinstance(source, AllStates | AllStatesOfDims):
        return None
    dims = read_dims(node["dims"], claim.parties)
    node["dims"].require(isinstance(source, AllStates) or dims == source.dims, "the claim has other dimensions")
    return read_state(node["state"], dims)


def _read_missing(node: Node, outcomes: Outcomes) -> Missing:
    return [
        [item.index(count) for item, count in zip(party.items(len(counts)), counts, strict=True)]
        for party, counts in zip(node.items(len(outcomes)), outcomes, strict=True)
    ]


def _least_value(node: Node, claim: Claim, states: Sequence[State], measurements: Measurements) -> fmpq:
    for number, condition in enumerate(claim.given):
        for state in states:
            is_met = condition.is_met(value(condition.expression, state, measurements), claim.states.radius)
            node.require(is_met, f"the witness does not meet condition {number} on every state of the claim")
    return min(value(claim.inequality, state, measurements) for state in states)


def _half_spread(spectrum: Node, inequality: Inequality, measurements: Measurements) -> fmpq:
    low, high = (item.rational() for item in spectrum.items(2))
    operator = bell_operator(inequality, measurements)
    unit = identity(prod(party[0][0].shape[0] for party in measurements))
    spectrum.require(is_psd(combine([(ONE, operator), (-low, unit)])), "an eigenvalue lies below the spectrum")
    spectrum.require(is_psd(combine([(-ONE, operator), (high, unit)])), "an eigenvalue lies above the spectrum")
    return (high - low) / 2


def bell_operator(inequality: Inequality, measurements: Measurements) -> Entries:
    """The operator B whose expectation tr(state B) is the value."""
    parts: dict[Event, Entries] = {event: {(0, 0): (c, ZERO)} for event, c in inequality.terms.items()}
    size = 1
    for party in reversed(measurements):  # terms that agree on the earlier parties are added up as they go
        dim = party[0][0].shape[0]
        grouped: dict[Event, Entries] = {}
        for (*earlier, word), later in parts.items():
            effect = party[word[0][0]][word[0][1]].entries() if word else identity(dim)
            before = grouped.get(tuple(earlier), {})
            grouped[tuple(earlier)] = combine([(ONE, before), (ONE, kronecker(effect, later, size))])
        parts, size = grouped, size * dim
        reserve(sum(map(len, parts.values())))
    return parts.get((), {})


def _read_povm(node: Node, count: int, dim: int, claim: Claim) -> list[Matrix]:
    effects = [item.matrix(dim, dim) for item in node.items(count)]
    for item, effect in zip(node.items(), effects, strict=True):
        item.require(is_psd(effect.entries()), "the effect is not Hermitian and positive semidefinite")
        if claim.projective and (count > 2 or claim.given):
            item.require(effect @ effect == effect, "the claim is projective, and the effect is not a projector")
    total = combine((ONE, effect.entries()) for effect in effects)
    node.require(total == identity(dim), "the effects do not sum to the identity")
    return effects


def value(inequality: Inequality, state: State, measurements: Measurements) -> fmpq:
    """The Bell value of these measurements on the state."""
    units = [Matrix.from_entries(identity(dim), dim, dim) for dim in state.dims]

    # With many parties, a few products of the observables 2E - 1 can stand for thousands of products of effects.
    by_observables = len(state.dims) > 2 and len(inequality.correlators) < len(inequality.terms)
    terms = inequality.correlators if by_observables else inequality.terms

    def operator(party: int, word: Word) -> Matrix:
        effect = measurements[party][word[0][0]][word[0][1]] if word else units[party]
        return effect + effect + units[party].scaled(-ONE) if by_observables else effect

    # Terms that differ only in the last party share one evaluation.
    reserve(len({event[:-1] for event in terms}) * state.dims[-1] ** 2 // 8)
    spend(len(terms) * state.dims[-1] ** 2 // 8)
    last: dict[Event, Matrix] = {}
    for event, coefficient in terms.items():
        part = operator(len(event) - 1, event[-1]).scaled(coefficient)
        last[event[:-1]] = last[event[:-1]] + part if event[:-1] in last else part
    products = ([*(operator(party, word) for party, word in enumerate(event)), end] for event, end in last.items())
    return sum((state.expectation(operators) for operators in products), ZERO)
