"""For each theorem, the stretch in which S is proved to lie, beside the local bound."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ...checker.theorem import AnyTheorem, Theorem
from ...errors import InputError
from . import locality_bar
from .canvas import BLUE, RED, SHADES, SMALL_PRINT, WIDTH, Canvas, caption, coordinate, footnote, height_of

MOST_THEOREMS = 24


def _panel(axes: Axes, theorem: Theorem) -> None:
    local = coordinate(theorem.local_bound)
    lower, upper = (
        None if bound is None else coordinate(bound) for bound in (theorem.claim.lower, theorem.claim.upper)
    )
    marks = [mark for mark in (lower, upper, local) if mark is not None]
    margin = max(0.3 * (max(marks) - min(marks)), 1e-4 * abs(local)) if len(set(marks)) > 1 else 0.1 * abs(local) or 0.1
    left, right = min(marks) - margin, max(marks) + margin
    # Constant answers reach the local bound on any state, so S never lies below it.
    start, end = local if lower is None else max(lower, local), right if upper is None else upper
    if end - start > 0.005 * (right - left):
        axes.axvspan(
            start, end, **SHADES[theorem.verdict], label="S lies here" + ",\nor further right" * (upper is None)
        )
    axes.axvline(local, color="black", linestyle="--", linewidth=0.8, label="Local bound", zorder=3)
    for bound, name, marker, colour, height in ((lower, "Lower", ">", RED, 0.35), (upper, "Upper", "<", BLUE, 0.65)):
        if bound is not None:
            axes.axvline(bound, color=colour, linewidth=1.2)
            axes.plot(bound, height, marker, color=colour, markersize=8, label=f"{name} bound")
    over = "" if theorem.claim.states.anchors else ", over all states"
    axes.set(xlim=(left, right), ylim=(0, 1), yticks=[], xlabel=f"Largest Bell value S{over}")
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)


def draw(theorems: Sequence[AnyTheorem]) -> Canvas:
    if len(theorems) > MOST_THEOREMS:
        raise InputError(f"a plot has room for {MOST_THEOREMS} unrelated theorems, and there are {len(theorems)}")
    titles = list(map(caption, theorems))
    heights = [1.4 + height_of(title) for title in titles]
    figure = Canvas((WIDTH, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(theorems), 1, squeeze=False, height_ratios=heights)[:, 0]
    for part, theorem, title in zip(parts, theorems, titles, strict=True):
        part.suptitle(title)
        if remark := footnote([theorem]):
            part.supxlabel(remark, **SMALL_PRINT)
        if isinstance(theorem, Theorem):
            _panel(part.subplots(), theorem)
        else:
            locality_bar.panel(part.subplots(), [theorem])
    return figure
