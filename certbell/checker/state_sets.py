"""The sets of states that a claim can be about. Each has a `label`, a `radius` and an `interval` of p, or None."""

from dataclasses import dataclass, field
from typing import ClassVar, assert_never

from flint import fmpq

from .channels import Channels, read_channels
from .counts.region import Region, read_region
from .labels import read_cautioned_label, read_label
from .matrix import ZERO
from .reader import Node
from .state import State, mixture, read_dims, read_state

Interval = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class OneState:
    """Every state within trace-norm distance `radius` of one state."""

    state: State
    radius: fmpq = field(default_factory=fmpq)
    label: str | None = None
    uncovered_input: fmpq | None = None
    """How far away the input lies, if the label admits that the radius does not reach it."""
    interval: ClassVar[None] = None

    @property
    def dims(self) -> tuple[int, ...]:
        return self.state.dims

    @property
    def stored(self) -> tuple[State, ...]:
        """The states that the file spells out."""
        return (self.state,)

    def ends(self) -> tuple[State, ...]:
        """The states at which a proof is made."""
        return (self.state,)


@dataclass(frozen=True)
class Segment:
    """Every state within trace-norm distance `radius` of (1 - p) * start + p * end, for some p in the interval."""

    start: State
    end: State
    interval: Interval
    radius: fmpq = field(default_factory=fmpq)
    label: str | None = None

    @property
    def dims(self) -> tuple[int, ...]:
        return self.start.dims

    @property
    def stored(self) -> tuple[State, ...]:
        """The states that the file spells out."""
        return self.start, self.end

    def at(self, p: fmpq) -> State:
        """The member at p."""
        return mixture([(1 - p, self.start), (p, self.end)])

    def ends(self) -> tuple[State, ...]:
        """The states at which a proof is made."""
        return tuple(self.at(p) for p in self.interval)


@dataclass(frozen=True)
class AllStates:
    """All states, of any dimensions. An upper bound holds for each of them, and a lower bound for some."""

    label: str | None = None
    radius: ClassVar[fmpq] = ZERO
    interval: ClassVar[None] = None


@dataclass(frozen=True)
class AllStatesOfDims:
    """All states of these dimensions. An upper bound holds for each of them, and a lower bound for some."""

    dims: tuple[int, ...]
    label: str | None = None
    radius: ClassVar[fmpq] = ZERO
    interval: ClassVar[None] = None


StoredStates = OneState | Segment
Source = StoredStates | AllStates | AllStatesOfDims | Region


@dataclass(frozen=True)
class Degraded:
    """What is left of a source's states after local noise and lossy detectors."""

    source: Source
    channels: Channels
    sweep: Interval | None = None
    """The values of p, if a channel has p for its strength."""

    @property
    def label(self) -> str | None:
        return self.source.label

    @property
    def radius(self) -> fmpq:
        """About the source."""
        return self.source.radius

    @property
    def interval(self) -> Interval | None:
        return self.sweep or self.source.interval


States = Source | Degraded


def source_of(states: States) -> Source:
    """The states before any channels. What is proved of `states` is not proved of them."""
    return states.source if isinstance(states, Degraded) else states


def behind_channels(source: Source, channels: Channels) -> States:
    """The source itself if there are none."""
    return Degraded(source, channels) if channels.values else source


def known_dims(source: Source) -> tuple[int, ...] | None:
    """The dimensions of a particular source, and None for a set of all states."""
    match source:
        case OneState() | Segment() | Region():
            return source.dims
        case AllStates() | AllStatesOfDims():
            return None
        case _:
            assert_never(source)


def read_states(node: Node, parties: int) -> States:
    """A claim's `states`, for so many parties."""
    if node["kind"].choice(("state", "segment", "any", "counts", "channels")) != "channels":
        return _read_source(node, parties)
    node.only("kind", "source", "channels", "interval")
    source, sweep = _read_source(node["source"], parties), node.get("interval")
    channels = read_channels(node["channels"], parties, known_dims(source), may_vary=True)
    node.require(channels.varies == (sweep is not None), "there must be an interval just if a channel has p")
    node.require(sweep is None or source.interval is None, "p cannot be both a segment's and a channel's")
    return Degraded(source, channels, _read_interval(sweep) if sweep else None)


def _read_source(node: Node, parties: int) -> Source:
    kind = node["kind"].choice(("state", "segment", "any", "counts"))
    if kind == "counts":
        return read_region(node, parties, read_label(node))
    if kind == "any":
        listed = node.only("kind", "label", "dims").get("dims")
        return AllStatesOfDims(read_dims(listed, parties), read_label(node)) if listed else AllStates(read_label(node))
    dims, radius = read_dims(node["dims"], parties), node["radius"].nonnegative()
    if kind == "state":
        node.only("kind", "label", "dims", "radius", "state")
        return OneState(read_state(node["state"], dims), radius, *read_cautioned_label(node))
    node.only("kind", "label", "dims", "radius", "start", "end", "interval")
    interval = _read_interval(node["interval"])
    return Segment(read_state(node["start"], dims), read_state(node["end"], dims), interval, radius, read_label(node))


def _read_interval(node: Node) -> Interval:
    low, high = (item.rational() for item in node.items(2))
    node.require(0 <= low <= high <= 1, "the interval must be ordered and lie within [0, 1]")
    return low, high
