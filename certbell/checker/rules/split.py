"""`split`: the projectors of a measurement have ranks that add up to d, so one case for each choice covers all.

An outcome of rank 0 never occurs and is removed. If one outcome is left, its projector is the
identity and the whole setting is removed. Later outcomes and settings move down to close the gap.
"""

from dataclasses import replace
from math import comb

from flint import fmpq

from ..goal import Context, Goal
from ..inequality import Inequality
from ..reader import Node
from ..words import Word


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    outcomes = goal.inequality.outcomes
    party = node["party"].index(len(outcomes))
    setting = node["setting"].index(len(outcomes[party]))
    node.require(goal.is_projective(party, setting), "a POVM with more than two outcomes has no ranks to split on")
    node.require((party, setting) not in goal.ranks, "the ranks of this measurement are fixed already")
    node.require(not goal.cuts, "a split may not follow a cut")
    dim, count = goal.fixed_state().dims[party], outcomes[party][setting]
    cases: dict[tuple[int, ...], Node] = {}
    for case in node["cases"].items():
        ranks = tuple(item.integer(0, dim) for item in case.only("ranks", "proof")["ranks"].items(count))
        case.require(sum(ranks) == dim, "the ranks do not add up to the dimension")
        case.require(ranks not in cases, "a rank case is listed twice")
        cases[ranks] = case["proof"]
    node.require(len(cases) == comb(dim + count - 1, count - 1), "a rank case is missing")
    return max(context.bound(proof, with_ranks(goal, party, setting, ranks)) for ranks, proof in cases.items())


def with_ranks(goal: Goal, party: int, setting: int, ranks: tuple[int, ...]) -> Goal:
    alive = [outcome for outcome, rank in enumerate(ranks) if rank]
    if len(alive) == len(ranks):
        return replace(goal, ranks={**goal.ranks, (party, setting): ranks})
    removed = len(alive) == 1

    def moved(other: int) -> int:
        return other - 1 if removed and other > setting else other

    counts = list(goal.inequality.outcomes[party])
    renamed: dict[Word, Word] = {(): ()}
    for other, count in enumerate(counts):
        if other != setting:
            renamed |= {((other, outcome),): ((moved(other), outcome),) for outcome in range(count)}
    renamed |= {((setting, old),): () if removed else ((setting, new),) for new, old in enumerate(alive)}
    counts[setting : setting + 1] = [] if removed else [len(alive)]
    outcomes = tuple(tuple(counts) if p == party else same for p, same in enumerate(goal.inequality.outcomes))
    terms = (
        ((*event[:party], renamed[event[party]], *event[party + 1 :]), coefficient)
        for event, coefficient in goal.inequality.terms.items()
        if event[party] in renamed
    )
    known = {(p, moved(s) if p == party else s): fixed for (p, s), fixed in goal.ranks.items()}
    if not removed:
        known[party, setting] = tuple(rank for rank in ranks if rank)
    return replace(goal, inequality=Inequality.of(outcomes, terms), ranks=known)
