"""A Bell test: the usual estimate beside the local bound, and the proved p-value beside the level asked for."""

from math import log10

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ...exact.bell_test_estimates import BellEstimate
from ..presenters.p_value import PValue
from ..wording.numerals import with_error
from ..wording.phrases import capitalised
from .canvas import BLUE, coordinate


def _finish(axes: Axes, name: str) -> None:
    axes.margins(x=0.25)
    axes.set(ylim=(0, 1), yticks=[], xlabel=name)
    axes.locator_params(axis="x", nbins=4)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=8, borderaxespad=0)


def _estimate(axes: Axes, found: BellEstimate) -> None:
    axes.axvline(found.local_bound, color="black", linestyle="--", linewidth=0.8, label="Local bound")
    label = f"Estimate, not proved: {with_error(found.value, found.error)}"
    axes.errorbar(found.value, 0.5, xerr=found.error, fmt="o", color="black", markersize=4, capsize=4, label=label)
    axes.update_datalim([(found.local_bound, 0)])
    _finish(axes, capitalised(found.name))


def panels(part: SubFigure, theorem: PValue) -> None:
    """Draws the two side by side."""
    claim = theorem.theorem.claim
    left, right = part.subplots(1, 2)
    if theorem.estimate:
        _estimate(left, theorem.estimate)
    else:
        left.set_axis_off()
    level = 1 - claim.confidence
    level_at, bound = log10(int(level.p)) - log10(int(level.q)), coordinate(claim.log10_p)
    right.axvline(level_at, color="black", linestyle=":", linewidth=1, label="1 − confidence")
    right.axvline(bound, color=BLUE, linewidth=1.2)
    right.plot(bound, 0.5, "<", color=BLUE, markersize=8, label="Proved upper bound")
    right.update_datalim([(level_at, 0)])
    _finish(right, "log₁₀ of the p-value")
