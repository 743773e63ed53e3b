"""Local noise and loss between a source and the measurements.

Each party's system passes through dephasing and either amplitude damping or depolarising, and then meets a detector
that clicks with a chance called its efficiency. Each setting counts a missing click as one outcome of its choice.

Lemma. Stronger channels give no larger S. A channel of one kind is a weaker one followed by another, and the kinds on
one party commute. So measuring E after the stronger noise is measuring a POVM after the weaker one. With a lower
efficiency, a setting is a mixture of itself at the higher one and of its constant answer. Hence an upper bound holds
for all stronger channels, and a lower bound for all weaker ones.

Damping and depolarising do not commute, so no party has both. Noise turns projectors into POVMs, which are mixtures
of projective measurements only if at most two outcomes occur. A channel does not increase the trace norm, so a
radius about the source is a radius about the noisy state as well.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import isqrt, prod

from flint import fmpq

from .errors import Rejected
from .inequality import Event, Inequality, Outcomes
from .limits import allow, reserve
from .matrix import ONE, ZERO, Entries, Matrix, collect
from .reader import Node
from .state import State
from .words import Word

NOISES = ("damping", "dephasing", "depolarising")
KINDS = (*NOISES, "efficiency")
Missing = Sequence[Sequence[int]]
"""By party and setting, the outcome that a missing click counts as."""


def harmless(kind: str) -> fmpq:
    """The value at which a channel does nothing."""
    return ONE if kind == "efficiency" else ZERO


@dataclass(frozen=True)
class Channels:
    """For each kind that is named, a value in [0, 1] for each party. None stands for a claim's parameter p."""

    values: Mapping[str, tuple[fmpq | None, ...]]

    @property
    def varies(self) -> bool:
        """Whether some value is the parameter p."""
        return any(value is None for values in self.values.values() for value in values)

    def at(self, p: fmpq) -> "Channels":
        """With this number for p."""
        return Channels({kind: tuple(p if x is None else x for x in xs) for kind, xs in self.values.items()})

    def value(self, kind: str, party: int, p: fmpq = ZERO) -> fmpq:
        """Of one party's channel, which does nothing if its kind is not named."""
        value = self.values[kind][party] if kind in self.values else harmless(kind)
        return p if value is None else value

    def harm(self, kind: str, party: int, p: fmpq = ZERO) -> fmpq:
        """0 if the channel does nothing, and 1 at its strongest."""
        return abs(self.value(kind, party, p) - harmless(kind))

    def acting(self) -> "Channels":
        """Without the kinds that do nothing to any party."""
        return Channels({kind: xs for kind, xs in self.values.items() if any(x != harmless(kind) for x in xs)})

    def without_loss(self) -> "Channels":
        """The noise alone."""
        return Channels({kind: values for kind, values in self.values.items() if kind in NOISES})


NO_CHANNELS = Channels({})


def read_channels(node: Node, parties: int, dims: Sequence[int] | None, may_vary: bool) -> Channels:
    """`dims` is None for a claim about all states, which can have loss only."""
    values: dict[str, tuple[fmpq | None, ...]] = {}
    node.only(*(KINDS if dims else ["efficiency"]))
    for kind in KINDS:
        if listed := node.get(kind):
            items = listed.items(parties)
            values[kind] = tuple(None if may_vary and item.value == "p" else item.nonnegative() for item in items)
            listed.require(all(x is None or x <= 1 for x in values[kind]), "a channel's value is above 1")
    channels = Channels(values)
    for party, dim in enumerate(dims or ()):
        if channels.harm("damping", party, ONE):
            node.require(dim == 2, "amplitude damping is for a qubit")
            node.require(not channels.harm("depolarising", party, ONE), "one party has damping and depolarising")
    return channels


def rational_root(square: fmpq) -> fmpq | None:
    """None unless the number, which is not negative, is the square of a rational."""
    root = fmpq(isqrt(int(square.p)), isqrt(int(square.q)))
    return root if root * root == square else None


def _images(channels: Channels, party: int, dim: int) -> dict[tuple[int, int], Entries]:
    """What the party's channels make of each |i><j|. A missing click is one more level, after the others."""
    damping, dephasing, depolarising = (channels.value(kind, party) for kind in NOISES)
    clicks = channels.value("efficiency", party)
    if (amplitude := rational_root(1 - damping)) is None:
        raise Rejected("1 - damping is not the square of a rational")
    coherence = amplitude * (1 - dephasing) * (1 - depolarising)
    reserve(16 * dim * dim)
    images: dict[tuple[int, int], Entries] = {}
    for i, j in product(range(dim), repeat=2):
        weights = [((i, j), clicks * coherence)]
        if i == j:
            decayed = damping if i == 1 else ZERO
            weights = [((k, k), clicks * depolarising / dim) for k in range(dim)]
            weights += [((i, i), clicks * (1 - depolarising - decayed)), ((0, 0), clicks * decayed)]
            weights.append(((dim, dim), 1 - clicks))
        images[i, j] = collect((at, (weight, ZERO)) for at, weight in weights)
    return images


def passed_through(state: State, channels: Channels) -> State:
    """The state after the channels, whose 1 - damping must be squares. A party with loss gains a dimension."""
    for party, dim in enumerate(state.dims):
        if not any(channels.harm(kind, party) for kind in KINDS):
            continue
        wider, later = dim + (channels.value("efficiency", party) < 1), prod(state.dims[party + 1 :])
        dims = (*state.dims[:party], wider, *state.dims[party + 1 :])
        allow("dimension", prod(dims))
        images = _images(channels, party, dim)
        reserve(8 * len(state.entries) + 8 * state.size * wider)

        def moved(index: int, level: int, dim: int = dim, wider: int = wider, later: int = later) -> int:
            return (index // later // dim * wider + level) * later + index % later

        reserve(sum(len(images[i // later % dim, j // later % dim]) for i, j in state.entries))
        parts = (
            ((moved(i, k), moved(j, m)), (weight * real, weight * imag))
            for (i, j), (real, imag) in state.entries.items()
            for (k, m), (weight, _) in images[i // later % dim, j // later % dim].items()
        )
        state = State(dims, sparse=collect(parts))
    return state


def pulled_back(effects: Sequence[Matrix], channels: Channels, party: int, missing: int) -> list[Matrix]:
    """The POVM on the source that gives the probabilities of these effects after the channels."""
    dim = effects[0].shape[0]
    images, pulled = _images(channels, party, dim), []
    for outcome, effect in enumerate(effects):
        reserve(2 * dim * dim)
        wider = effect.entries() | ({(dim, dim): (ONE, ZERO)} if outcome == missing else {})
        parts = (
            (at, (weight * wider[position][0], weight * wider[position][1]))
            for at, image in images.items()
            for position, (weight, _) in image.items()
            if position in wider
        )
        pulled.append(Matrix.from_entries(collect(parts), dim, dim))
    return pulled


def with_loss(inequality: Inequality, channels: Channels, missing: Missing) -> Inequality:
    """The expression in the effects E before the detectors: each becomes efficiency * E, plus the missing clicks."""
    for party, answers in enumerate(missing):
        clicks = channels.value("efficiency", party)
        if clicks == 1:
            continue
        reserve(2 * len(inequality.terms))
        terms: list[tuple[Event, fmpq]] = []
        for event, coefficient in inequality.terms.items():
            word: Word = event[party]
            terms.append((event, clicks * coefficient if word else coefficient))
            if word and answers[word[0][0]] == word[0][1]:
                terms.append(((*event[:party], (), *event[party + 1 :]), (1 - clicks) * coefficient))
        inequality = Inequality.of(inequality.outcomes, terms)
    return inequality


def _choices(outcomes: Outcomes, channels: Channels) -> list[list[int]]:
    """How many outcomes a missing click could count as, by party and setting. Without loss there is no choice."""
    return [[n if channels.harm("efficiency", party) else 1 for n in counts] for party, counts in enumerate(outcomes)]


def count_ways(outcomes: Outcomes, channels: Channels) -> int:
    """The length of `ways_to_count`."""
    return prod(map(prod, _choices(outcomes, channels)))


def ways_to_count(outcomes: Outcomes, channels: Channels) -> Iterator[Missing]:
    """Every way to count the missing clicks, the last setting varying fastest."""
    return product(*(product(*map(range, counts)) for counts in _choices(outcomes, channels)))
