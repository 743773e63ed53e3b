"""`traces`: an effect has no eigenvalue above 1, so its trace is at most its rank, and so at most its profile's limit.

These cuts can therefore be assumed at no loss. They are all that `identity` learns from a profile.
"""

from dataclasses import replace

from flint import fmpq

from ..goal import Context, Cut, Goal, Profile
from ..limits import reserve
from ..matrix import ONE, combine, identity
from ..reader import Node


def cuts(goal: Goal) -> list[Cut]:
    """limit - tr E >= 0 for each outcome of each setting with a profile, in the order of parties and settings."""
    found = []
    for (party, setting), known in sorted(goal.known.items()):
        if isinstance(known, Profile):
            reserve(goal.dims[party] + 4 * len(known.ranks))
            weight = combine([(-ONE, identity(goal.dims[party]))])
            found += [Cut((((party, setting, k), weight),), fmpq(-limit)) for k, limit in enumerate(known.ranks)]
    return found


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """What the inner step gives under the cuts."""
    return context.bound(node["proof"], replace(goal, cuts=(*goal.cuts, *cuts(goal))))
