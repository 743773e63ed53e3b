"""The interface that every method for upper bounds offers: whether it applies, what it costs, and an attempt."""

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
    """What is wanted of an attempt."""

    target: fmpq
    """A bound at or under this need not be tight."""
    wants_best: bool = False
    """Whether to find the method's best bound even if that misses the target. Otherwise a rough one will do."""
    skips_costliest: bool = False
    """The aim is a closer value, which unlike a verdict has no natural end, so the costliest work is left out."""


@dataclass(frozen=True)
class Attempt:
    """One relaxation of one goal, not yet built. A case's attempts, by rising cost, are the rungs of its ladder."""

    name: str
    seconds: float
    """A rough guess, by which attempts are put in order."""
    run: Callable[[Aim], Step | None]
    """None if the attempt fails, or turns out to be too large."""
    reach: Callable[[fmpq, State], float | None] | None = None
    """What share of the way from another state to the goal's still meets a target, up to FULL_REACH."""
    can_be_rough: bool = False
    """Whether `wants_best` may give a better bound."""


FULL_REACH = 1.001
"""A little over 1, so that reaching all the way can be told from nearly doing so."""


@dataclass(frozen=True)
class BoundingMethod:
    """The code behind one `--method`."""

    obstacle: Callable[[Goal, Settings], str | None]
    """Why it does not apply to this goal, as words that follow its name; or None if it does."""
    attempts: Callable[[Goal, Settings], Iterable[Attempt]]
    """For a goal without an obstacle. Under `auto`, only those that are worth their time."""


NEEDS_A_STATE = "needs a given state; for any state the method is npa, and in fixed dimensions also product"
NEEDS_DIMENSIONS = "needs a given state, or given dimensions as in any:dims=2x2; for any state the method is npa"


def needs_projectors() -> str:
    """The obstacle of a method that uses E^2 = E."""
    return (
        f"covers more than two outcomes only with {Option('projective', True)}; "
        "for POVMs try product, gram, local or npa"
    )


def all_projective(goal: Goal) -> bool:
    """Whether E^2 = E may be used for every setting."""
    outcomes = goal.inequality.outcomes
    return all(goal.is_projective(party, s) for party, counts in enumerate(outcomes) for s in range(len(counts)))


def is_bloch_problem(goal: Goal) -> bool:
    """Two qubits and projectors, so that once the ranks are split each measurement is a unit vector."""
    return goal.dims == (2, 2) and all_projective(goal)


def all_ranks_known(goal: Goal) -> bool:
    """Whether every setting has its projectors' ranks, or a profile."""
    return len(goal.known) == sum(map(len, goal.inequality.outcomes))
