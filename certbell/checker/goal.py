"""A case of the problem, as it reaches a rule.

A rule returns a number u. It vouches that for each choice of measurements M in the case, either
(i) the value at M is at most u on every state, or
(ii) the value at M is at most u on state + D, for every traceless Hermitian D of trace norm <= radius.
Part (ii) is linear in the state, so bounds at the two ends of a segment hold along all of it.

The measurements in a case are those with the given ranks that meet the cuts, and that are
projective wherever `is_projective` says so. A value is linear in each measurement, so it peaks at
an extreme point, and the extreme two-outcome POVMs are projective. That step is taken once, at the
root, where no cut is in force.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from flint import fmpq

from .errors import Rejected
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
class Goal:
    inequality: Inequality
    states: GoalStates
    radius: fmpq
    projective: bool
    ranks: Mapping[Measurement, tuple[int, ...]] = field(default_factory=dict)
    cuts: tuple[Cut, ...] = ()

    def fixed_state(self) -> State:
        if self.state is None:
            raise Rejected("this rule needs a given state, and the claim is about any state")
        return self.state

    @property
    def state(self) -> State | None:
        """The given state. A goal without one is not always about every dimension: see `states`."""
        return self.states if isinstance(self.states, State) else None

    @property
    def margin(self) -> fmpq:
        """What turns a bound on the state itself into one of kind (ii)."""
        return self.radius * self.inequality.sensitivity if self.radius else self.radius

    def is_projective(self, party: int, setting: int) -> bool:
        return self.projective or self.inequality.outcomes[party][setting] == 2

    def read_effect(self, node: Node) -> Effect:
        party_node, setting_node, outcome_node = node.items(3)
        party = party_node.index(len(self.inequality.outcomes))
        setting = setting_node.index(len(self.inequality.outcomes[party]))
        return party, setting, outcome_node.index(self.inequality.outcomes[party][setting])


@dataclass(frozen=True)
class Context:
    """What a rule may call on: the bound that a subproof gives, and the named cases finished so far."""

    bound: Callable[[Node, Goal], fmpq]
    finished: Mapping[str, tuple[Goal, fmpq]]


Rule: TypeAlias = Callable[[Node, Goal, Context], fmpq]
