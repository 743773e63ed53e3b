"""Ways to split a POVM with three outcomes or more into cases, for the `profiles` rule.

A profile limits the rank of each effect from above, and the profiles of a split must cover every extreme POVM.
"""

from collections.abc import Callable
from functools import cache
from math import prod

from ...checker.goal import Goal, Measurement, Profile
from ...checker.rules.profiles import possible_ranks

Ranks = tuple[int, ...]
Cover = Callable[[int, int], list[Ranks]]
"""The profiles for a dimension and a number of outcomes."""


@cache
def without_constants(dim: int, outcomes: int) -> list[Ranks]:
    """Each constant answer, and one profile for all else: an extreme POVM with an effect of full rank is constant."""
    constants = [tuple(dim * (k == answer) for k in range(outcomes)) for answer in range(outcomes)]
    return constants + [(dim - 1,) * outcomes] * (dim > 1)


@cache
def tightest(dim: int, outcomes: int) -> list[Ranks]:
    """The possible ranks that lie under no others. For qutrits and three outcomes: (3, 0, 0), (2, 1, 1), permuted."""
    possible = set(possible_ranks(dim, outcomes))
    raised = (((*ranks[:k], ranks[k] + 1, *ranks[k + 1 :]) for k in range(outcomes)) for ranks in sorted(possible))
    return [ranks for ranks, above in zip(sorted(possible), raised, strict=True) if possible.isdisjoint(above)]


def unsplit_povms(goal: Goal) -> list[Measurement]:
    """The settings that need not be projective, and have no profile yet."""
    settings = ((party, s) for party, counts in enumerate(goal.inequality.outcomes) for s in range(len(counts)))
    return [at for at in settings if at not in goal.known and not goal.is_projective(*at)]


def profiles_of(goal: Goal) -> dict[Measurement, Ranks]:
    """Of the settings that have one, in the order of parties and settings."""
    return {at: known.ranks for at, known in sorted(goal.known.items()) if isinstance(known, Profile)}


def choices(goal: Goal, cover: Cover) -> int:
    """The number of ways to give each POVM one of its profiles."""
    return prod(len(cover(goal.dims[p], goal.inequality.outcomes[p][s])) for p, s in unsplit_povms(goal))
