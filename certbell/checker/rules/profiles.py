"""`profiles`: the effects of an extreme POVM have few possible ranks, so a few upper limits on them cover all.

In dimension d, the ranks r of an extreme POVM obey sum r_a^2 <= d^2, and r_a + r_b <= d for two outcomes. Otherwise
there are Hermitian D_a, not all zero and each on the support of its effect, that add up to zero: by counting
dimensions, or from a vector in two supports. The POVM is then the mean of E + tD and E - tD, for a small t.

A profile limits each rank from above. As in `split`, an outcome whose limit is 0 is removed, and so is a setting with
only one outcome left.
"""

from flint import fmpq

from ..goal import Context, Goal, Profile
from ..limits import reserve, spend
from ..reader import Node
from .split import read_cases, read_setting, with_known


def possible_ranks(dim: int, outcomes: int) -> list[tuple[int, ...]]:
    """All that obey the two conditions, and add up to the dimension or more, as the ranks of any POVM do."""
    found: list[tuple[int, ...]] = [()]
    for done in range(outcomes):
        reserve(len(found) * (dim + 1) * (done + 1))
        found = [
            (*ranks, rank)
            for ranks in found
            for rank in range(dim + 1 - max(ranks, default=0))
            if sum(r * r for r in ranks) + rank * rank <= dim * dim
        ]
    return [ranks for ranks in found if sum(ranks) >= dim]


def lies_under(ranks: tuple[int, ...], profile: tuple[int, ...]) -> bool:
    """Entry by entry."""
    return all(rank <= limit for rank, limit in zip(ranks, profile, strict=True))


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The largest of the profiles' bounds."""
    party, setting = read_setting(node, goal)
    node.require(not goal.is_projective(party, setting), "a projective measurement is split by its exact ranks")
    dim, count = goal.dims[party], goal.inequality.outcomes[party][setting]
    cases = read_cases(node, dim, count)
    for profile, case in cases.items():
        case.require(sum(profile) >= dim, "the ranks add up to less than the dimension")
    for ranks in possible_ranks(dim, count):
        spend(len(cases) * (1 + count // 8))
        node.require(any(lies_under(ranks, profile) for profile in cases), "some possible ranks lie under no profile")
    return max(
        context.bound(case["proof"], with_known(goal, party, setting, Profile(ranks))) for ranks, case in cases.items()
    )
