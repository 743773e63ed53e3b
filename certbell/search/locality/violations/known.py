"""The inequalities that are worth a try before any is searched for, and the names that a found one may have."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from ....catalog import named_inequality
from ....catalog.named_inequalities import svetlichny
from ....checker.inequality import Inequality, Outcomes
from ....exact.arrays import coefficients
from ...lower.race import QUICK, LowerSearch
from .candidate import MOST_PARTIES, Candidate, Target

MOST_OUTCOMES = 16
"""The see-saw with more outcomes is too slow for a first look."""
CGLMP_OUTCOMES = {3, 4, 5, 8}
"""Tried beside the local dimension itself: only a few, since each costs a long see-saw."""
MOST_NAMED_SETTINGS = 6
"""The search for facets seldom goes further, so a larger Immnn is not compared with what it finds."""


@dataclass(frozen=True)
class Known:
    """An inequality of the catalogue, maybe with its two parties `exchanged`."""

    outcomes: Outcomes
    name: str | None
    """None for Svetlichny's signs on an even number of parties, where they resist more noise than Mermin's."""
    exchanged: bool = False

    @property
    def inequality(self) -> Inequality:
        """Built only when its turn comes."""
        return _built(self)

    def attempt(self, target: Target, starts: int) -> Iterator[Candidate]:
        """Itself, if the see-saw from so many starts finds a violation."""
        settings = replace(target.settings, seed=int(target.rng.integers(2**32)))
        search = LowerSearch(self.inequality, target.state, target.projective, settings)
        search.explore(starts)
        if not search.violates():
            search.polish(release=False)
        if starts > QUICK and not search.violates():
            search.explore_faint()
        if search.best and search.violates():
            yield Candidate(coefficients(self.inequality), search.best.effects())


@cache
def _built(known: Known) -> Inequality:
    if known.name is None:
        return svetlichny(known.outcomes)
    inequality = named_inequality(known.name).inequality
    if known.exchanged:
        return Inequality(known.outcomes, {event[::-1]: c for event, c in inequality.terms.items()})
    return inequality


def _uniform(settings: int, outcomes: int, parties: int = 2) -> Outcomes:
    return ((outcomes,) * settings,) * parties


def worth_trying(dims: tuple[int, ...]) -> list[Known]:
    """Facets only, the simplest first. The rest of the catalogue follows from the facets of its scenarios."""
    if (n := len(dims)) > 2:
        return [Known(_uniform(2, 2, n), name) for name in [f"Mermin:n={n}", *[None] * (n % 2 == 0)]]
    found = [Known(_uniform(2, 2), "CHSH"), Known(_uniform(3, 2), "I3322")]
    found += [Known(_uniform(4, 2), "I4422", exchanged) for exchanged in (False, True)]
    largest = min(*dims, MOST_OUTCOMES)
    found += [Known(_uniform(2, d), f"CGLMP:d={d}") for d in sorted({*CGLMP_OUTCOMES, largest}) if 2 < d <= largest]
    if largest > 2:
        outcomes = ((2, 2, 2), (3, 2))
        found += [Known(outcomes, "vertesi-brunner"), Known(outcomes[::-1], "vertesi-brunner", True)]
    return found


def names_for(outcomes: Outcomes) -> list[str]:
    """The facets of the catalogue with about these settings and outcomes, the best known name first."""
    settings, count = max(map(len, outcomes)), max(map(max, outcomes))
    if (n := len(outcomes)) > 2:
        return [f"Mermin:n={n}"] if n <= MOST_PARTIES else []
    if outcomes != _uniform(settings, count):
        return ["vertesi-brunner"]
    if settings == 2:
        return ["CHSH" if count == 2 else f"CGLMP:d={count}"]
    short = {(3, 2): "I3322", (4, 2): "I4422"}
    return (
        [short.get((settings, count), f"Immnn:m={settings},n={count}")] if 2 < settings <= MOST_NAMED_SETTINGS else []
    )
