"""What counts do not show, and what would help."""

import numpy as np

from ..exact.decimals import ceil_significant, exact
from ..messages import Notice, Option
from ..report.wording.numerals import shortest
from ..report.wording.phrases import listed
from ..search.counts.tomography import Tomography
from ..search.counts.violation import RegionWitness

CELLS_NAMED = 4
"""Of those that are furthest from the fit."""
DOUBTFUL_ERRORS = 2
"""An estimate within so many standard errors of the local bound is a poor ground for a plan."""
ABOUT_THE_FIT = "The most likely state stands in for the counts, with no allowance for their statistical error."


def _level(tomography: Tomography) -> str:
    return f"{shortest(100 * tomography.region.confidence)}% confidence"


def _not_whole(tomography: Tomography) -> str:
    cell = next(cell for cell in tomography.cells if cell.count.q != 1)
    return (
        f"The counts are not whole numbers ({cell.name} has {float(cell.count):.12g}), so they give no confidence "
        "region. Give the raw counts, without accidentals subtracted or rates formed; for frequencies, give the "
        f"number of trials with {Option('trials')}."
    )


def _unexplained(tomography: Tomography) -> Notice:
    arrays = tomography.arrays
    terms, expected = arrays.divergences(tomography.fit), arrays.expected(tomography.fit)
    cells = [
        f"{tomography.cells[k].name} ({tomography.cells[k].count} counted, {expected[k]:.0f} expected)"
        for k in np.argsort(-terms, kind="stable")[:CELLS_NAMED]
    ]
    return Notice(
        f"The counts fit no state: at {_level(tomography)}, even the most likely one is ruled out. Furthest from it "
        f"are {listed(cells)}. Check the calibration of the bases, the detectors' efficiencies, the counting times, "
        "and whether the source drifted.",
        f"The least G, the sum of n ln(frequency / probability), is {terms.sum():.1f}, and the region ends at "
        f"{arrays.threshold:.1f}.",
    )


def without_region(tomography: Tomography) -> str | None:
    """Why the counts have no confidence region that a theorem could be about, or None if they have one."""
    if not tomography.is_whole:
        return _not_whole(tomography)
    return None if tomography.is_explained else _unexplained(tomography)


def open_parameters(tomography: Tomography) -> str:
    """For bases that do not fix the state."""
    return (
        f"The bases that were measured do not fix the state: they leave {tomography.unmeasured} of its "
        f"{tomography.arrays.size**2 - 1} parameters open"
    )


def too_few(tomography: Tomography) -> str:
    """The bare statement."""
    return f"The counts are too few for a verdict at {_level(tomography)}"


def _plan(tomography: Tomography, times: float, outcome: str) -> str:
    factor, total = (ceil_significant(exact(x), 2) for x in (times, times * tomography.arrays.counts.sum()))
    return (
        f"{too_few(tomography)}. If the source is in the most likely state, about {float(factor):,.9g} times as many "
        f"({int(total):,} in all) would show {outcome}."
    )


def short_of_violation(candidate: RegionWitness, times: float | None) -> str:
    """For measurements that violate on the fit but not throughout the region. `times` the counts would do."""
    tomography, estimate = candidate.search.tomography, candidate.estimate()
    if times is None and tomography.unmeasured:
        return f"{open_parameters(tomography)}, and more counts in them would not show a violation. Measure more bases."
    if times is None:
        return f"{too_few(tomography)}: the most likely state violates, but by too little for any practical number."
    is_doubtful = estimate.value - candidate.local_bound < DOUBTFUL_ERRORS * estimate.error
    doubt = " But its violation is within two standard errors of none, so it may take far more, or never come."
    return _plan(tomography, times, "a violation") + doubt * is_doubtful


def short_of_no_violation(tomography: Tomography, times: float | None) -> str:
    """For a fit that is proved not to violate, in a region for which that is not. `times` the counts would do."""
    if tomography.unmeasured:
        return f"{open_parameters(tomography)}. They show no violation, and to rule one out takes more bases."
    if times is None:
        return (
            "The most likely state does not violate, but its proof has no room to spare, so it cannot be widened to a "
            f"confidence region, however many counts there are. {Option('fit', True)} gives the theorem about that "
            "state."
        )
    return _plan(tomography, times, "that there is no violation")


def only_projective() -> str:
    """For a local model that does not settle a question about POVMs."""
    return (
        f"The model covers projective measurements, which is all that {Option('projective', True)} asks for. One for "
        f"all POVMs was not found; more counts or a longer {Option('time_limit')} may give it."
    )
