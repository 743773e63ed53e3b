"""Why a result is undecided, and what would help."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from flint import fmpq

from ..checker.goal import Goal
from ..exact.decimals import ceil_significant
from ..messages import Option
from ..report.wording.phrases import listed, setting_name
from ..search.job import Job
from ..search.upper.method_table import METHODS, applicable

if TYPE_CHECKING:
    from ..search.upper.remaining_gap import RemainingGap

TOUCHING = fmpq(1, 10**6)
"""An excess, relative to the largest coefficient, that may be no more than a solver's error."""


def _smaller_radius() -> str:
    return f"a smaller {Option('radius')}, since states on both sides of the boundary may lie within it"


def _cause(remaining_gap: "RemainingGap") -> str:
    excess = f"{float(ceil_significant(remaining_gap.excess, 2)):.2g} above the local bound"
    if not remaining_gap.ranks:
        return f"The best upper bound is {excess}."
    ranks = ", ".join(
        f"{setting_name(*at)} {'+'.join(map(str, own))}" for at, own in sorted(remaining_gap.ranks.items())
    )
    after = f", after {listed(remaining_gap.tried)}" if remaining_gap.tried else ""
    return f"The case with the ranks {ranks} held out: its bound is {excess}{after}."


def _ideas(job: Job, goal: Goal, remaining_gap: "RemainingGap") -> Iterator[str]:
    settings = job.settings
    if goal.radius and remaining_gap.excess <= remaining_gap.margin:
        yield _smaller_radius()
    if settings.method != "auto":
        yield f"{Option('method', 'auto')}"
    if goal.state is None:
        yield (
            f"a higher {Option('level')} of {Option('method', 'npa')}; or larger {Option('dims')}, in which to look "
            "for a violation"
        )
        return
    if len(applicable(replace(goal, projective=True), settings, True)) > len(applicable(goal, settings, True)):
        yield f"{Option('projective', True)}, for a theorem about projective measurements"
    if settings.method == "auto" and remaining_gap.excess > TOUCHING * job.scale:
        yield from (f"{Option('method', name)}, which takes on larger programs" for name in remaining_gap.stronger)
    elif settings.method != "auto" and METHODS[settings.method].level:
        yield f"a higher {Option('level')}"


def advice(job: Job, goal: Goal, cut_short: bool, find_gap: "Callable[[], RemainingGap | None]") -> str:
    """`goal` has the radius that the user asked for. No remaining_gap means that only a radius stood in the way."""
    if cut_short:
        return f"To decide it, give it more time: a longer {Option('time_limit')}, or none."
    if (remaining_gap := find_gap()) is None:
        return (
            f"To decide it, try {_smaller_radius()}." if goal.radius else "It lies too near the boundary to be decided."
        )
    cause, ideas = _cause(remaining_gap), list(_ideas(job, goal, remaining_gap))
    if remaining_gap.excess - remaining_gap.margin <= TOUCHING * job.scale and not ideas:
        return (
            f"{cause} That is within a solver's error: the value touches the local bound, and more time will not help."
        )
    if not ideas:
        return f"{cause} No method here has more to try; another {Option('seed')} may find a violation that was missed."
    return (
        f"{cause} To decide it, try {'; or '.join(ideas)}; or another {Option('seed')}, in case a violation was missed."
    )
