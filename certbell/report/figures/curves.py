"""The proved bounds against a family's parameter, under a strip that gives the verdicts."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..presenters.bounds import Bounds
from ..presenters.families import open_stretches, stretch
from ..presenters.presenter import VERDICTS
from ..wording.numerals import BRIEF
from .canvas import (
    BLUE,
    RED,
    SHADES,
    WIDTH,
    Canvas,
    add_key,
    coordinate,
    family_title,
    footnote,
    height_of,
    key,
    wrapped,
)

STRIP = (1.02, 1.09)
"""Its bottom and top, in heights of the axes."""
ATTAINED = "With the certificate's fixed measurements\n(others may give more)"
AT_MOST = "Upper bound, whatever the settings"
"""Neither line is S: one witness serves a whole interval, and is the best at one end only."""


def _bounds(axes: Axes, theorem: Bounds, ends: list[float]) -> dict[str, Artist]:
    lines: dict[str, Artist] = {}
    if theorem.witness:
        heights = [coordinate(height) for height in theorem.attained(theorem.witness)]
        (lines[ATTAINED],) = axes.plot(ends, heights, "^-", color=RED, linewidth=1.4, markersize=5)
    if theorem.upper is not None:
        heights = [coordinate(theorem.upper)] * 2
        (lines[AT_MOST],) = axes.plot(ends, heights, "v-", color=BLUE, linewidth=2.4, markersize=6)
    return lines


def draw(theorems: Sequence[Bounds]) -> Canvas:
    """For theorems about one inequality and one segment of states."""
    title = family_title(theorems)
    figure = Canvas(layout="constrained")
    axes = figure.subplots()
    regions: dict[str, Artist] = {}
    lines: dict[str, Artist] = {}
    for theorem in theorems:
        if ends := theorem.subject.interval:
            low, high = map(coordinate, ends)
            if theorem.verdict != "undecided":
                name = f"{VERDICTS[theorem.verdict]} for {stretch(theorem, theorems)}{theorem.scope()}"
                regions[wrapped(name)] = axes.axvspan(low, high, *STRIP, clip_on=False, **SHADES[theorem.verdict])
                # An interval too short to shade still shows by its ends.
                axes.vlines([low, high], *STRIP, "0.3", transform=axes.get_xaxis_transform(), lw=0.5, clip_on=False)
            lines |= _bounds(axes, theorem, [low, high])
    regions |= {wrapped(f"Left open: {left}"): key("open") for left in open_stretches(theorems, BRIEF)}
    axes.hlines(STRIP, 0, 1, "0.3", transform=axes.transAxes, lw=0.5, clip_on=False)
    local = coordinate(theorems[0].theorem.local_bound)
    lines["Local bound"] = axes.axhline(local, color="black", linestyle="--", linewidth=0.8, zorder=1.5)
    for line in axes.lines:
        line.set_clip_on(False)
    axes.set(xlim=(0, 1), xlabel=theorems[0].subject.parameter(), ylabel="Bell value")
    axes.margins(y=0.08)
    axes.legend(lines.values(), lines, loc="best")
    figure.suptitle(title)
    figure.set_size_inches(WIDTH, 3.3 + 1.3 * height_of(title) + add_key(figure, regions, footnote(theorems)))
    return figure
