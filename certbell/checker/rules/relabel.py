"""`relabel`: renaming parties, settings and outcomes changes no value, and a constant shifts all of them alike.

So if the renaming turns this case into a finished one (the same state, radius and ranks, and the
same expression but for its constant) then that case's bound holds here, shifted by the difference.
Without a map nothing is renamed: the case simply recurs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from ..goal import Context, Goal, Measurement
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
        order = _inverse(self.parties)
        counts = tuple(tuple(old.outcomes[p][s] for s in _inverse(self.settings[p])) for p in order)

        def event(words: Event) -> Event:
            return tuple(tuple((self.settings[p][s], self.outcomes[p][s][o]) for s, o in words[p]) for p in order)

        return Inequality.of(counts, ((event(words), coefficient) for words, coefficient in old.terms.items()))

    def ranks(self, goal: Goal) -> dict[Measurement, tuple[int, ...]]:
        return {
            (self.parties[p], self.settings[p][s]): tuple(ranks[o] for o in _inverse(self.outcomes[p][s]))
            for (p, s), ranks in goal.ranks.items()
        }


def _inverse(permutation: Sequence[int]) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)


def same_state(state: State | None, parties: Sequence[int], other: State | None) -> bool:
    """Whether `state`, with each party p moved to parties[p], is `other`."""
    if state is None or other is None:
        return state is other
    order = _inverse(parties)
    if order == sorted(order):
        return state is other or state.equals(other)
    dims = tuple(state.dims[party] for party in order)
    return dims == other.dims and partial_trace(state.entries, state.dims, order) == other.entries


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
    name = node["case"].text()
    node["case"].require(name in context.finished, f"no case named {quoted(name)} is finished at this point")
    earlier, earlier_bound = context.finished[name]
    inequality, ranks = goal.inequality, goal.ranks
    parties: Sequence[int] = range(len(inequality.outcomes))
    if written := node.get("map"):
        renaming = _read_renaming(written, inequality.outcomes)
        inequality, ranks, parties = renaming.inequality(inequality), renaming.ranks(goal), renaming.parties
    node.require(not earlier.cuts, "the earlier case was proved under a cut")
    node.require(earlier.radius == goal.radius, "the earlier case has another radius")
    node.require(earlier.inequality.outcomes == inequality.outcomes, "the earlier case has other settings or outcomes")
    node.require(earlier.ranks == ranks, "the earlier case has other ranks")
    node.require(
        earlier.inequality.varying_terms() == inequality.varying_terms(), "the earlier case has another expression"
    )
    node.require(same_state(goal.state, parties, earlier.state), "the earlier case has another state")
    return earlier_bound + inequality.constant - earlier.inequality.constant
