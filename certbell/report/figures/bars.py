"""The range of a parameter as a bar, shaded by what is proved where."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from textwrap import wrap
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...checker.matrix import ONE, ZERO
from ...checker.state_sets import Interval
from .canvas import SHADES, WIDTH, Canvas, add_key, coordinate, height_of

LETTER_WIDTH = 0.0115
"""As a share of the bar."""


class Part(NamedTuple):
    """A stretch of the bar, one of the `SHADES`, and its line in the key."""

    ends: Interval
    shade: str
    line: str


def bar(axes: Axes, row: int, parts: Sequence[Part], names: Mapping[str, str]) -> None:
    """A later part covers an earlier one. Each piece gets the name of its shade, if there is room."""
    pieces: list[tuple[float, float, str]] = []
    for low, high in pairwise(sorted({ZERO, ONE, *(p for ends, _, _ in parts for p in ends)})):
        shade = next((shade for (a, b), shade, _ in reversed(parts) if a <= low and high <= b), "open")
        start = pieces.pop()[0] if pieces and pieces[-1][2] == shade else coordinate(low)
        pieces.append((start, coordinate(high), shade))
    for left, right, shade in pieces:
        axes.barh(row, right - left, 0.7, left, **SHADES[shade])
        axes.barh(row, right - left, 0.7, left, fill=False, linewidth=0.6, clip_on=False, zorder=2)
        lines = wrap(names[shade], max(1, int((right - left) / LETTER_WIDTH) - 1), break_long_words=False)
        if len(lines) <= 2 and LETTER_WIDTH * (1 + max(map(len, lines))) <= right - left:
            box = {"facecolor": SHADES[shade]["facecolor"], "linewidth": 0, "pad": 1}
            axes.text((left + right) / 2, row, "\n".join(lines), ha="center", va="center", bbox=box, fontsize=8)


def label_axes(axes: Axes, rows: Sequence[str], parameter: str) -> None:
    """Names the rows and the parameter, which runs from 0 to 1."""
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.55, -0.45), xlabel=parameter, yticks=range(len(rows)), yticklabels=rows)
    axes.tick_params(left=False)
    axes.spines[["left", "right", "top"]].set_visible(False)


def finish(figure: Canvas, rows: int, title: str, entries: dict[str, Artist], remark: str) -> Canvas:
    """Adds the title and the key, and makes room for them."""
    figure.suptitle(title)
    figure.set_size_inches(WIDTH, 0.8 + 0.6 * rows + height_of(title) + add_key(figure, entries, remark))
    return figure
