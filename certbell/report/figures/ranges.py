"""For each theorem, the stretch in which S is proved to lie, beside the local bound and an estimate from counts."""

from collections.abc import Sequence
from typing import assert_never

from matplotlib.axes import Axes

from ...errors import InputError
from ..presenters.bounds import Bounds
from ..presenters.conditional import UnderConditions
from ..presenters.kinds import AnyPresenter
from ..presenters.local_model import LocalModel
from ..presenters.p_value import PValue
from ..presenters.presenter import Presenter
from ..wording.numerals import with_error
from . import locality_bar, p_value
from .canvas import BLUE, LETTERING, RED, SHADES, SMALL_PRINT, WIDTH, Canvas, caption, coordinate, footnote, height_of

MOST_THEOREMS = 24


def _limits(marks: Sequence[float], scale: float) -> tuple[float, float]:
    """Wide enough that marks which nearly coincide need few digits on the axis."""
    margin = max(0.3 * (max(marks) - min(marks)), 1e-4 * scale) if len(set(marks)) > 1 else 0.1 * scale or 0.1
    return min(marks) - margin, max(marks) + margin


def _panel(axes: Axes, theorem: Presenter, name: str, estimate: tuple[float, float] | None = None) -> None:
    lower, upper, local = (
        x if x is None else coordinate(x) for x in (theorem.lower, theorem.upper, theorem.local_bound)
    )
    marks = [mark for mark in (local, lower, upper) if mark is not None]
    marks += [estimate[0] - estimate[1], estimate[0] + estimate[1]] if estimate else []
    left, right = _limits(marks, abs(marks[0]))
    # Constant answers reach the local bound on any state, so S never lies below it.
    start, end = max(mark for mark in (left, lower, local) if mark is not None), right if upper is None else upper
    if end - start > 0.005 * (right - left):
        further = ",\nor further right" if upper is None else ",\nor further left" * (start == left)
        axes.axvspan(start, end, **SHADES[theorem.verdict], label=f"S lies here{further}")
    if local is not None:
        axes.axvline(local, color="black", linestyle="--", linewidth=0.8, label="Local bound", zorder=3)
    for bound, side, marker, colour, height in ((lower, "lower", ">", RED, 0.35), (upper, "upper", "<", BLUE, 0.65)):
        if bound is not None:
            label = f"Proved {side} bound" if theorem.fit else f"{side.capitalize()} bound"
            axes.axvline(bound, color=colour, linewidth=1.2)
            axes.plot(bound, height, marker, color=colour, markersize=8, label=label)
    if estimate:
        label = f"Estimate, not proved:\n{with_error(*estimate)}"
        axes.errorbar(estimate[0], 0.5, xerr=estimate[1], fmt="o", color="black", markersize=4, capsize=4, label=label)
    over = ", over all states" if theorem.subject.one_of_all() else ""
    axes.set(xlim=(left, right), ylim=(0, 1), yticks=[], xlabel=name + over)
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)


def draw(theorems: Sequence[AnyPresenter]) -> Canvas:
    """A panel for each theorem, whatever it is about."""
    if len(theorems) > MOST_THEOREMS:
        raise InputError(f"a plot has room for {MOST_THEOREMS} unrelated theorems, and there are {len(theorems)}")
    titles = list(map(caption, theorems))
    heights = [
        1.4 + 0.3 * bool(theorem.unproved(LETTERING)) + height_of(title)
        for theorem, title in zip(theorems, titles, strict=True)
    ]
    figure = Canvas((WIDTH, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(theorems), 1, squeeze=False, height_ratios=heights)[:, 0]
    for part, theorem, title in zip(parts, theorems, titles, strict=True):
        part.suptitle(title)
        if remark := footnote([theorem]):
            part.supxlabel(remark, **SMALL_PRINT)
        match theorem:
            case Bounds():
                _panel(part.subplots(), theorem, "Largest Bell value S", theorem.estimate)
            case UnderConditions():
                _panel(part.subplots(), theorem, "Largest value S under the conditions")
            case LocalModel():
                locality_bar.panel(part.subplots(), [theorem])
            case PValue():
                p_value.panels(part, theorem)
            case _:
                assert_never(theorem)
    return figure
