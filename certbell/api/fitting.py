"""From the counts of tomography to their most likely state."""

from flint import fmpq

from ..checker.counts.likelihood import MOST_COUNTS
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.problem import GivenState
from ..search.counts.tomography import Tomography
from . import count_notices


def tomography_of(given: GivenCounts, confidence: fmpq) -> Tomography:
    """The counts with their fit."""
    largest = max((cell for group in given.groups for cell in group), key=lambda cell: cell.count)
    if largest.count > MOST_COUNTS:
        raise InputError(f"the count of {largest.name} is over 2^53 - 1, the most that a certificate holds")
    return Tomography(given, confidence)


def as_state(tomography: Tomography, *notices: str) -> GivenState:
    """The fit, with these notices and those that every theorem about it needs."""
    if tomography.unmeasured:
        notices += (f"{count_notices.open_parameters(tomography)}, so other states may be as likely as the fit.",)
    label = tomography.given.label
    return GivenState(
        tomography.state,
        label=f"fit to {label}" if label else "fit to counts",
        notices=(*notices, count_notices.ABOUT_THE_FIT),
    )


def fitted(given: GivenCounts, confidence: fmpq) -> GivenState:
    """The most likely state, as an ordinary exact one. Its notices say what the fit conceals."""
    tomography = tomography_of(given, confidence)
    misfit = count_notices.without_region(tomography) if tomography.is_whole else None
    return as_state(tomography, *given.notices, *([misfit] if misfit else []))
