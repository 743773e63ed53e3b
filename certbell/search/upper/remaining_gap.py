"""What kept an upper bound above the local bound, and which methods have more to offer there."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from flint import fmpq

from ...checker.goal import Known, Measurement
from .cases import Case
from .descent import UpperSearch
from .method_table import METHODS


@dataclass(frozen=True)
class RemainingGap:
    """The worst case of a search that ran to its end without a verdict."""

    excess: fmpq
    """Of its bound over the local bound, the margin of a radius included."""
    margin: fmpq
    known: Mapping[Measurement, Known]
    """Empty if the problem was not split."""
    tried: tuple[str, ...]
    stronger: tuple[str, ...]
    """Methods that, if asked for by name, would try something more."""


def _stronger(search: UpperSearch, case: Case) -> Iterator[str]:
    answered = [attempt for attempt, has_answered in search.tried.get(case, ()) if has_answered]
    for name, method in METHODS.items():
        settings = replace(search.settings, method=name, level=None)
        if name == search.settings.method or not method.by_cases or method.code.obstacle(search.goal, settings):
            continue
        if any(
            all(attempt.name != old.name and attempt.seconds > old.seconds for old in answered)
            for attempt in method.code.attempts(case.goal, settings)
        ):
            yield name


def remaining_gap(search: UpperSearch) -> RemainingGap:
    """Of the case that has nothing left to try, or else of the worst."""
    beta, bound = search.goal.inequality.local_bound, search.step().bound
    cases = search.open_cases(beta)
    if not cases:
        return RemainingGap(bound - beta, search.goal.margin, {}, (), ())
    case = search.stuck(beta) or cases[0]
    tried = tuple(attempt.name for attempt, has_answered in search.tried.get(case, ()) if has_answered)
    return RemainingGap(min(bound, case.bound) - beta, case.goal.margin, case.path, tried, (*_stronger(search, case),))
