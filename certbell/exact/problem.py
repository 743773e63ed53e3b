"""What a user asked about, once it has been made exact."""

from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from ..checker.goal import AnyDimension, FixedDimensions, GoalStates
from ..checker.inequality import Inequality
from ..checker.matrix import ZERO
from ..checker.state import State, mixture
from ..checker.state_sets import AllStates, AllStatesOfDims, OneState, Segment

MOST_ENTRIES = 10**5


@dataclass(frozen=True)
class GivenFamily:
    """(1 - p) * start + p * end. Each member lies within trace-norm `distance` of the one meant."""

    start: State
    end: State
    distance: fmpq = field(default_factory=fmpq)
    label: str | None = None
    notices: tuple[str, ...] = ()

    def at(self, p: fmpq) -> State:
        """The member at p."""
        return mixture([(1 - p, self.start), (p, self.end)])

    def segment(self, low: fmpq, high: fmpq, radius: fmpq) -> Segment:
        """The members from p = low to high, as a claim names them."""
        return Segment(self.start, self.end, (low, high), radius, self.label)


@dataclass(frozen=True)
class GivenState:
    """An exact state within trace-norm `distance` of the one meant; or, without one, all states.

    Those are the states of the dimensions `all_of_dims`, or of any dimensions. `states` tells the three apart.

    `member_of` is a family and a parameter at which it equals `state` exactly, where one is known.
    """

    state: State | None
    distance: fmpq = field(default_factory=fmpq)
    label: str | None = None
    notices: tuple[str, ...] = ()
    member_of: tuple[GivenFamily, fmpq] | None = None
    all_of_dims: tuple[int, ...] | None = None

    def states(self, radius: fmpq) -> OneState | AllStates | AllStatesOfDims:
        """As a claim names them."""
        if self.state:
            return OneState(self.state, radius, self.label)
        return AllStatesOfDims(self.all_of_dims, self.label) if self.all_of_dims else AllStates(self.label)

    def bare(self) -> OneState | AllStates | AllStatesOfDims:
        """The stored state alone, with the caution that this leaves the input out."""
        return OneState(self.state, ZERO, self.label, self.distance) if self.state else self.states(ZERO)

    @property
    def goal_states(self) -> GoalStates:
        """As a rule meets them."""
        return self.state or (FixedDimensions(self.all_of_dims) if self.all_of_dims else AnyDimension())


@dataclass(frozen=True)
class GivenInequality:
    """Where floats were taken for the simple fractions next to them, `other_reading` has them digit for digit."""

    inequality: Inequality
    label: str | None = None
    notices: tuple[str, ...] = ()
    other_reading: Inequality | None = None
    game: tuple[Any, Any] | None = field(default=None, compare=False)
    """For a game: the exact arrays of its distribution [x, y, ...] and its predicate [a, b, ..., x, y, ...]."""

    @property
    def readings(self) -> tuple[Inequality, ...]:
        """A theorem about any of these is about the input."""
        return (self.inequality,) if self.other_reading is None else (self.inequality, self.other_reading)


def has_few_entries(state: State) -> bool:
    """Whether its matrix can be written out entry by entry."""
    return sum(len(ket.entries()) ** 2 for _, ket in state.kets) <= MOST_ENTRIES
