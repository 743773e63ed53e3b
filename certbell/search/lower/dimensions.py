"""For a claim about any state: the search again in larger dimensions, for as long as that pays."""

from math import prod

from ...checker.inequality import Outcomes
from .race import THOROUGH, LowerSearch

ALWAYS_TRIED, LARGEST = 36, 81
"""Total dimensions. A value can stand still from 2x2 to 4x4 and then rise, so small ones are tried regardless."""
RISE = 1e-9
"""The least gain, relative to the largest coefficient, that is not just better convergence."""
EXTRA_STARTS = 3
"""So many times the usual starts in the last size that is tried regardless, since a miss there ends the search."""


def _larger(dims: tuple[int, ...], outcomes: Outcomes) -> tuple[int, ...]:
    """By about half, as an optimum is easier to find with room to spare.

    By Jordan's lemma a party with two yes-or-no settings needs only a qubit, and then so does its one partner.
    """
    simple = [len(counts) < 2 or counts == (2, 2) for counts in outcomes]
    if len(outcomes) == 2 and any(simple):
        return dims
    return tuple(dim if stays else dim + 1 + (dim > 3) for dim, stays in zip(dims, simple, strict=True))


def grow(search: LowerSearch, enough: float) -> None:
    """Until the value is above `enough`. A larger space takes the place of a smaller only if it gives more."""
    dims, rose = search.dims, True
    while search.value <= enough:
        smaller, dims = dims, _larger(dims, search.inequality.outcomes)
        if dims == smaller or prod(dims) > (LARGEST if rose else ALWAYS_TRIED):
            return
        trial = LowerSearch(search.inequality, dims, search.projective, search.settings)
        try:
            trial.explore(THOROUGH * (EXTRA_STARTS if ALWAYS_TRIED // 2 < prod(dims) <= ALWAYS_TRIED else 1))
            trial.polish()
        finally:
            if rose := trial.value > search.value + RISE * search.seesaw.scale:
                search.seesaw, search.best = trial.seesaw, trial.best
