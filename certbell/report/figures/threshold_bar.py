"""A threshold in the strength of a channel, as a bar. There is no curve, as S is bounded at two points only."""

from matplotlib.artist import Artist

from ..presenters.families import Group, open_stretches, stretch
from ..presenters.presenter import VERDICTS
from ..wording.numerals import BRIEF
from .bars import Part, bar, finish, label_axes
from .canvas import Canvas, family_title, footnote, key, wrapped

NAMES = {"no-violation": "no violation", "violation": "violation", "open": "left open"}


def draw(theorems: Group) -> Canvas:
    """For theorems about one inequality, one source and one channel."""
    figure = Canvas(layout="constrained")
    axes = figure.subplots()
    parts = [
        Part(ends, each.verdict, f"{VERDICTS[each.verdict]} for {stretch(each, theorems)}{each.scope()}")
        for each in theorems
        if (ends := each.subject.interval) and each.verdict in NAMES
    ]
    bar(axes, 0, parts, NAMES)
    label_axes(axes, [""], theorems[0].subject.parameter())
    entries: dict[str, Artist] = {wrapped(part.line): key(part.shade) for part in parts}
    entries |= {wrapped(f"Left open: {left}"): key("open") for left in open_stretches(theorems, BRIEF)}
    return finish(figure, 1, family_title(theorems), entries, footnote(theorems))
