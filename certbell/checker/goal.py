"""A case of the problem, as it reaches a rule.

A rule returns a number u. It vouches that for each choice of measurements M in the case, either
(i) the value at M is at most u on every state on which M acts, or
(ii) the value at M is at most u on state + D, for every traceless Hermitian D of trace norm <= radius.
Part (ii) is linear in the state, so bounds at the two ends of a segment hold along all of it. Without a given state
there is only (i).

A value is linear in each measurement, so it peaks at extreme POVMs. That step is taken at the root and in `channel`,
where no cut is in force. So the measurements in a case are the extreme POVMs, or under a projective claim the
projective measurements, that agree with what is `known` and meet the cuts. An extreme POVM with two outcomes is
projective.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import assert_never

from flint import fmpq

from .inequality import Inequality
from .matrix import Entries
from .reader import Node
from .state import State

Measurement = tuple[int, int]
"""A party and one of its settings."""
Effect = tuple[int, int, int]
"""A party, a setting and an outcome."""


@dataclass(frozen=True)
class Cut:
    """The assumption that the sum of tr(weight * effect) is at least `threshold`."""

    weights: tuple[tuple[Effect, Entries], ...]
    threshold: fmpq


@dataclass(frozen=True)
class AnyDimension:
    """Every state, of any dimensions."""


@dataclass(frozen=True)
class FixedDimensions:
    """Every state of these dimensions."""

    dims: tuple[int, ...]


GoalStates = State | AnyDimension | FixedDimensions


@dataclass(frozen=True)
class Projectors:
    """A setting's effects are projectors of exactly these ranks, which are therefore their traces."""

    ranks: tuple[int, ...]


@dataclass(frozen=True)
class Profile:
    """A setting's effects have at most these ranks. They need not be projectors, and the ranks are not traces."""

    ranks: tuple[int, ...]


Known = Projectors | Profile


@dataclass(frozen=True)
class Goal:
    """What is to be bounded: an expression, on some states, over the measurements of a case."""

    inequality: Inequality
    states: GoalStates
    radius: fmpq
    projective: bool
    known: Mapping[Measurement, Known] = field(default_factory=dict)
    cuts: tuple[Cut, ...] = ()

    @property
    def state(self) -> State | None:
        """The given state. A goal without one is not always about every dimension: see `states`."""
        return self.states if isinstance(self.states, State) else None

    def fixed_state(self) -> State:
        """For a rule or a method that is only ever given a goal with a state."""
        if self.state is None:
            raise TypeError("the goal has no given state")
        return self.state

    @property
    def dims(self) -> tuple[int, ...]:
        """Each party's dimension, for a rule or a method that is only ever given a goal that has them."""
        match self.states:
            case State(dims) | FixedDimensions(dims):
                return dims
            case AnyDimension():
                raise TypeError("the goal has no given dimensions")
            case _:
                assert_never(self.states)

    @cached_property
    def ranks(self) -> dict[Measurement, tuple[int, ...]]:
        """Of the settings that are known to be projectors. A profile is not among them."""
        return {at: known.ranks for at, known in self.known.items() if isinstance(known, Projectors)}

    @property
    def margin(self) -> fmpq:
        """What turns a bound on the state itself into one of kind (ii)."""
        return self.radius * self.inequality.sensitivity if self.radius else self.radius

    def is_projective(self, party: int, setting: int) -> bool:
        """Whether a rule may use E^2 = E for this setting's effects."""
        match known := self.known.get((party, setting)):
            case None:
                return self.projective or self.inequality.outcomes[party][setting] == 2
            case Projectors():
                return True
            case Profile():
                return False
            case _:
                assert_never(known)

    def read_effect(self, node: Node) -> Effect:
        """From `[party, setting, outcome]`."""
        party_node, setting_node, outcome_node = node.items(3)
        party = party_node.index(len(self.inequality.outcomes))
        setting = setting_node.index(len(self.inequality.outcomes[party]))
        return party, setting, outcome_node.index(self.inequality.outcomes[party][setting])


@dataclass(frozen=True)
class Context:
    """What a rule may call on: the bound that a subproof gives, and the named cases finished so far."""

    bound: Callable[[Node, Goal], fmpq]
    finished: Mapping[str, tuple[Goal, fmpq]]
