"""`split`: the projectors of a measurement have ranks that add up to d, so one case for each choice covers all.

An outcome of rank 0 never occurs and is removed. If one outcome is left, its projector is the
identity and the whole setting is removed. Later outcomes and settings move down to close the gap.
"""

from dataclasses import replace
from math import comb

from flint import fmpq

from ..goal import Context, Goal, Known, Measurement, Projectors
from ..inequality import Inequality
from ..reader import Node
from ..words import Word


def read_setting(node: Node, goal: Goal) -> Measurement:
    """The setting that a step splits. Cuts name effects by their numbers, which a split can change."""
    party = node["party"].index(len(goal.inequality.outcomes))
    setting = node["setting"].index(len(goal.inequality.outcomes[party]))
    node.require((party, setting) not in goal.known, "the ranks of this measurement are fixed already")
    node.require(not goal.cuts, "a split may not follow a cut")
    return party, setting


def read_cases(node: Node, dim: int, outcomes: int) -> dict[tuple[int, ...], Node]:
    """Each case, by its ranks."""
    cases: dict[tuple[int, ...], Node] = {}
    for case in node["cases"].items():
        ranks = tuple(item.integer(0, dim) for item in case.only("ranks", "proof")["ranks"].items(outcomes))
        case.require(ranks not in cases, "a rank case is listed twice")
        cases[ranks] = case
    return cases


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The largest of the cases' bounds."""
    party, setting = read_setting(node, goal)
    node.require(goal.is_projective(party, setting), "a POVM with more than two outcomes has no ranks to split on")
    dim, count = goal.dims[party], goal.inequality.outcomes[party][setting]
    cases = read_cases(node, dim, count)
    for ranks, case in cases.items():
        case.require(sum(ranks) == dim, "the ranks do not add up to the dimension")
    node.require(len(cases) == comb(dim + count - 1, count - 1), "a rank case is missing")
    return max(context.bound(case["proof"], with_ranks(goal, party, setting, ranks)) for ranks, case in cases.items())


def with_ranks(goal: Goal, party: int, setting: int, ranks: tuple[int, ...]) -> Goal:
    """The case in which this setting has projectors of these ranks."""
    return with_known(goal, party, setting, Projectors(ranks))


def with_known(goal: Goal, party: int, setting: int, new: Known) -> Goal:
    """The case in which this is known of the setting, without the outcomes that never occur."""
    alive = [outcome for outcome, rank in enumerate(new.ranks) if rank]
    if len(alive) == len(new.ranks):
        return replace(goal, known={**goal.known, (party, setting): new})
    removed = len(alive) == 1

    def moved(other: int) -> int:
        return other - 1 if removed and other > setting else other

    counts = list(goal.inequality.outcomes[party])
    renamed: dict[Word, Word] = {(): ()}
    for other, count in enumerate(counts):
        if other != setting:
            renamed |= {((other, outcome),): ((moved(other), outcome),) for outcome in range(count)}
    renamed |= {((setting, old),): () if removed else ((setting, place),) for place, old in enumerate(alive)}
    counts[setting : setting + 1] = [] if removed else [len(alive)]
    outcomes = tuple(tuple(counts) if p == party else same for p, same in enumerate(goal.inequality.outcomes))
    terms = (
        ((*event[:party], renamed[event[party]], *event[party + 1 :]), coefficient)
        for event, coefficient in goal.inequality.terms.items()
        if event[party] in renamed
    )
    known = {(p, moved(s) if p == party else s): fixed for (p, s), fixed in goal.known.items()}
    if not removed:
        known[party, setting] = replace(new, ranks=tuple(filter(None, new.ranks)))
    return replace(goal, inequality=Inequality.of(outcomes, terms), known=known)
