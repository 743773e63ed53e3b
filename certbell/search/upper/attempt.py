"""The interface that every way to an upper bound offers: whether it applies, what it costs, and an attempt."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from flint import fmpq

from ...checker.goal import Goal
from ...checker.state import State
from ...messages import Option
from ..settings import Settings
from .step import Step


@dataclass(frozen=True)
class Aim:
    target: fmpq
    """A bound at or under this need not be tight."""
    wants_best: bool = False
    """Whether to find the method's best bound even if that misses the target. Otherwise a rough one will do."""
    skips_costliest: bool = False
    """The aim is a closer value, which unlike a verdict has no natural end, so the dearest work is left out."""


@dataclass(frozen=True)
class Attempt:
    name: str
    seconds: float
    """A rough guess, by which attempts are put in order."""
    run: Callable[[Aim], Step | None]
    """None if the attempt fails, or turns out to be too large."""
    reach: Callable[[fmpq, State], float | None] | None = None
    """What share of the way from another state to the goal's still meets a target, up to FULL_REACH."""
    can_be_rough: bool = False
    """Whether patience may give a better bound."""


FULL_REACH = 1.001


@dataclass(frozen=True)
class BoundingMethod:
    obstacle: Callable[[Goal, Settings], str | None]
    """Why it does not apply to this goal, as words that follow its name; or None if it does."""
    attempts: Callable[[Goal, Settings], Iterable[Attempt]]
    """For a goal without an obstacle. Under `auto`, only those that are worth their time."""


NEEDS_A_STATE = "needs a given state; for any state the method is npa"


def needs_projectors() -> str:
    return f"covers more than two outcomes only with {Option('projective', True)}; for POVMs try gram, local or npa"


def all_projective(goal: Goal) -> bool:
    return goal.projective or all(count == 2 for counts in goal.inequality.outcomes for count in counts)


def is_bloch_problem(goal: Goal) -> bool:
    """Two qubits and projectors, so that once the ranks are split each measurement is a unit vector."""
    return goal.fixed_state().dims == (2, 2) and all_projective(goal)


def all_ranks_fixed(goal: Goal) -> bool:
    return len(goal.ranks) == sum(map(len, goal.inequality.outcomes))
