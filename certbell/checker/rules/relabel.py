"""`relabel`: renaming parties, settings and outcomes changes no value, and a constant shifts all of them alike.

So if the renaming turns this case into a finished one (the same in all respects but for the
expression's constant) then that case's bound holds here, shifted by the difference.
Without a map nothing is renamed: the case simply recurs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import assert_never

from flint import fmpq

from ..goal import AnyDimension, Context, FixedDimensions, Goal, GoalStates, Known, Measurement
from ..inequality import Event, Inequality, Outcomes
from ..matrix import partial_trace
from ..reader import Node, quoted
from ..state import State


@dataclass(frozen=True)
class Renaming:
    """Party p becomes parties[p], its setting s becomes settings[p][s], and outcome o outcomes[p][s][o]."""

    parties: Sequence[int]
    settings: Sequence[Sequence[int]]
    outcomes: Sequence[Sequence[Sequence[int]]]

    def inequality(self, old: Inequality) -> Inequality:
        """The same expression under the new names."""
        order = _inverse(self.parties)
        counts = tuple(tuple(old.outcomes[p][s] for s in _inverse(self.settings[p])) for p in order)

        def event(words: Event) -> Event:
            return tuple(tuple((self.settings[p][s], self.outcomes[p][s][o]) for s, o in words[p]) for p in order)

        return Inequality.of(counts, ((event(words), coefficient) for words, coefficient in old.terms.items()))

    def known(self, goal: Goal) -> dict[Measurement, Known]:
        """What is known of the goal's settings, under the new names."""
        return {
            (self.parties[p], self.settings[p][s]): replace(
                known, ranks=tuple(known.ranks[o] for o in _inverse(self.outcomes[p][s]))
            )
            for (p, s), known in goal.known.items()
        }


def _inverse(permutation: Sequence[int]) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)


def same_state(state: GoalStates, parties: Sequence[int], other: GoalStates) -> bool:
    """Whether `state`, with each party p moved to parties[p], is `other`."""
    order = _inverse(parties)
    match state:
        case AnyDimension():
            return state == other
        case FixedDimensions(dims):
            return FixedDimensions(tuple(dims[party] for party in order)) == other
        case State(dims):
            if not isinstance(other, State):
                return False
            if order == sorted(order):
                return state is other or state.equals(other)
            has_its_dims = other.dims == tuple(dims[party] for party in order)
            return has_its_dims and partial_trace(state.entries, dims, order) == other.entries
        case _:
            assert_never(state)


def _read_renaming(node: Node, outcomes: Outcomes) -> Renaming:
    node.only("parties", "settings", "outcomes")
    parties = len(outcomes)
    return Renaming(
        node["parties"].permutation(parties),
        [item.permutation(len(counts)) for item, counts in zip(node["settings"].items(parties), outcomes, strict=True)],
        [
            [item.permutation(count) for item, count in zip(party.items(len(counts)), counts, strict=True)]
            for party, counts in zip(node["outcomes"].items(parties), outcomes, strict=True)
        ],
    )


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The finished case's bound, shifted."""
    name = node["case"].text()
    node["case"].require(name in context.finished, f"no case named {quoted(name)} is finished at this point")
    earlier, earlier_bound = context.finished[name]
    inequality, known = goal.inequality, goal.known
    parties: Sequence[int] = range(len(inequality.outcomes))
    if written := node.get("map"):
        renaming = _read_renaming(written, inequality.outcomes)
        inequality, known, parties = renaming.inequality(inequality), renaming.known(goal), renaming.parties
    node.require(not earlier.cuts, "the earlier case was proved under a cut")
    node.require(earlier.inequality.outcomes == inequality.outcomes, "the earlier case has other settings or outcomes")
    node.require(earlier.known == known, "the earlier case has other ranks")
    node.require(
        earlier.inequality.varying_terms() == inequality.varying_terms(), "the earlier case has another expression"
    )
    node.require(same_state(goal.states, parties, earlier.states), "the earlier case has another state")
    # Those four are settled. Whatever else a goal holds must be equal as it stands.
    rest = replace(goal, cuts=earlier.cuts, inequality=earlier.inequality, known=earlier.known, states=earlier.states)
    for name in (field.name for field in fields(Goal)):
        mine, theirs = getattr(rest, name), getattr(earlier, name)
        node.require(mine is theirs or mine == theirs, f"the earlier case has another {name}")
    return earlier_bound + inequality.constant - earlier.inequality.constant
