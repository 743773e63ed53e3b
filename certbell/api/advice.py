"""Why a result is undecided, and what would help."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, assert_never

from flint import fmpq

from ..checker.goal import AnyDimension, FixedDimensions, Goal, Known, Profile, Projectors
from ..checker.state import State
from ..exact.decimals import ceil_significant
from ..messages import Command, Notice, Option
from ..report.wording.phrases import listed, setting_name
from ..search.job import Job
from ..search.upper.method_table import METHODS

if TYPE_CHECKING:
    from ..search.upper.remaining_gap import RemainingGap

SOLVER_ERROR = fmpq(1, 10**6)
"""An excess, relative to the largest coefficient, that may be no more than this."""


def _smaller_radius() -> str:
    return f"a smaller {Option('radius')}, since states on both sides of the boundary may lie within it"


def _ranks(known: Known) -> str:
    match known:
        case Projectors(ranks):
            return "+".join(map(str, ranks))
        case Profile(ranks):
            return f"at most ({', '.join(map(str, ranks))})"
        case _:
            assert_never(known)


def _detail(gap: "RemainingGap") -> str | None:
    if not gap.known:
        return None
    ranks = ", ".join(f"{setting_name(*at)} {_ranks(known)}" for at, known in sorted(gap.known.items()))
    tried = f" The relaxations tried on it: {listed(gap.tried)}." if gap.tried else ""
    return f"The bound stays too high in the case where the effects have the ranks {ranks}.{tried}"


def _projectors_may_help(job: Job, goal: Goal) -> bool:
    from ..search.upper.profiles import unsplit_povms

    method = METHODS.get(job.settings.method, METHODS["product"])
    for_projectors = replace(goal, projective=True)
    return bool(unsplit_povms(goal)) and method.by_cases and not method.code.obstacle(for_projectors, job.settings)


def _ideas(job: Job, goal: Goal, gap: "RemainingGap") -> Iterator[str]:
    settings, is_near = job.settings, gap.excess - gap.margin <= SOLVER_ERROR * job.scale
    higher_level = f"a higher {Option('level')} of {Option('method', 'npa')}"
    if goal.radius and gap.excess <= gap.margin:
        yield _smaller_radius()
    if not settings.is_automatic:
        yield f"{Option('method', 'auto')}"
    match goal.states:
        case AnyDimension():
            yield f"{higher_level}; or larger {Option('dims')}, in which to look for a violation"
            return
        case FixedDimensions():
            yield higher_level
        case State():
            if not settings.is_automatic and METHODS[settings.method].level:
                yield f"a higher {Option('level')}"
        case _:
            assert_never(goal.states)
    if not is_near and _projectors_may_help(job, goal):
        yield f"{Option('projective', True)}, for a theorem about projective measurements"
    if settings.is_automatic and not is_near:
        yield from (f"{Option('method', name)}, which takes on larger programs" for name in gap.stronger)


def advice(
    job: Job, goal: Goal, cut_short: bool, find_gap: "Callable[[], RemainingGap | None]", of_family: bool = False
) -> Notice:
    """`goal` has the radius that the user asked for. `find_gap` gives None if only a radius stood in the way."""
    if cut_short:
        return Notice(
            f"The search was stopped before it had tried everything. A longer {Option('time_limit')}, or none, "
            "may decide it."
        )
    closer_look = f"{Command('prove')} on one state in the gap, which looks harder for a faint violation"
    if (gap := find_gap()) is None:
        if goal.radius:
            return Notice(f"To decide it, try {_smaller_radius()}.")
        return Notice("It lies too near the boundary to be decided." + f" Try {closer_look}." * of_family)
    excess = f"{float(ceil_significant(gap.excess, 2)):.2g}"
    cause = (
        f"{'In the gap, no' if of_family else 'No'} violation was found, but the best upper bound is still {excess} "
        "above the local bound."
    )
    if gap.excess - gap.margin <= SOLVER_ERROR * job.scale and gap.excess > gap.margin:
        cause += " That is within a solver's error: the largest value may be the local bound exactly."
    ideas = [*_ideas(job, goal, gap), *[closer_look] * of_family]
    ideas.append(f"another {Option('seed')}, in case a violation was missed")
    return Notice(f"{cause} The search ran to its end. To decide it, try {'; or '.join(ideas)}.", _detail(gap))
