"""A family's parameter as a bar: where there is a local model, where a violation, and the window between them."""

from collections.abc import Sequence
from itertools import pairwise
from textwrap import wrap

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...checker.matrix import ONE, ZERO
from ...checker.state import State
from ...checker.theorem import AnyTheorem, LocalityTheorem, Theorem
from ..paper.statements import stretch
from ..paper.subjects import STORED_INEQUALITY, inequality_title
from ..wording.numerals import BRIEF
from ..wording.open_stretches import Stretch, for_all_povms
from ..wording.phrases import scenario
from ..wording.sentences import is_separable, open_stretches
from ..wording.typed_inequality import is_binary
from .canvas import (
    LETTERING,
    SHADES,
    WIDTH,
    Canvas,
    add_key,
    caption,
    coordinate,
    family_title,
    footnote,
    height_of,
    key,
    wrapped,
)
from .entanglement import entangled

SHORT_NAMES = {
    "no-violation": "local",
    "entangled": "entangled but local",
    "violation": "nonlocal",
    "open": "left open",
}
LETTER_WIDTH = 0.0115
"""As a share of the bar."""
Part = tuple[Stretch, str, str]
"""A stretch of the bar, its shade, and its line in the key."""


def _model_parts(theorem: LocalityTheorem, theorems: Sequence[AnyTheorem]) -> list[Part]:
    """One state stands at p = 1, with white noise at 0: a mixture of local states is local."""
    states = theorem.claim.states
    low, high = states.interval or (ZERO, ONE)
    kind = "projective measurements" if theorem.claim.projective else "POVMs"
    what = "Separable" if is_separable(theorem) else f"Local model for all {kind}"
    parts = [((low, high), "no-violation", f"{what}: {stretch(theorem, theorems) or '0 ≤ p ≤ 1'}")]
    if not is_separable(theorem):
        first = states.anchors[0] if states.interval else State(states.anchors[0].dims, noise=ONE)
        for start, end in entangled(first, states.anchors[-1], states.radius):
            if (a := max(start, low)) < (b := min(end, high)):
                left, right = ("≤" if inside else "<" for inside in (a > start, b < end))
                ends = f"{BRIEF.above(a, b)} {left} p {right} {BRIEF.below(b, a)}"
                parts.append(((a, b), "entangled", f"Entangled but local for all {kind}: {ends}"))
    return parts


def _parts(theorem: AnyTheorem, theorems: Sequence[AnyTheorem]) -> list[Part]:
    if isinstance(theorem, LocalityTheorem):
        return _model_parts(theorem, theorems)
    name = inequality_title(theorem.claim, LETTERING)[0]
    name += f" ({scenario(theorem.claim.inequality.outcomes)})" * (name == STORED_INEQUALITY)
    line = f"Violates {name}: {stretch(theorem, theorems)}"
    return [(theorem.claim.states.interval or (ONE, ONE), "violation", line)]


def _rows(theorems: Sequence[AnyTheorem]) -> dict[str, list[AnyTheorem]]:
    """The theorems that hold for each kind of measurement."""

    def holds_for_projectors(theorem: AnyTheorem) -> bool:
        return not isinstance(theorem, Theorem) or theorem.claim.projective or is_binary(theorem.claim.inequality)

    general = for_all_povms(theorems)
    if len(general) == len(theorems):
        return {"All POVMs": general}
    rows = {"Projective": list(filter(holds_for_projectors, theorems))}
    return rows | ({"All POVMs": general} if any(not theorem.claim.projective for theorem in general) else {})


def _bar(axes: Axes, row: int, parts: Sequence[Part]) -> None:
    """A later part covers an earlier one. Each piece is named, if there is room."""
    pieces: list[tuple[float, float, str]] = []
    for low, high in pairwise(sorted({ZERO, ONE, *(p for ends, _, _ in parts for p in ends)})):
        shade = next((shade for (a, b), shade, _ in reversed(parts) if a <= low and high <= b), "open")
        start = pieces.pop()[0] if pieces and pieces[-1][2] == shade else coordinate(low)
        pieces.append((start, coordinate(high), shade))
    for left, right, shade in pieces:
        axes.barh(row, right - left, 0.7, left, **SHADES[shade])
        axes.barh(row, right - left, 0.7, left, fill=False, linewidth=0.6, clip_on=False, zorder=2)
        lines = wrap(SHORT_NAMES[shade], max(1, int((right - left) / LETTER_WIDTH) - 1), break_long_words=False)
        if len(lines) <= 2 and LETTER_WIDTH * (1 + max(map(len, lines))) <= right - left:
            box = {"facecolor": SHADES[shade]["facecolor"], "linewidth": 0, "pad": 1}
            axes.text((left + right) / 2, row, "\n".join(lines), ha="center", va="center", bbox=box, fontsize=8)


def panel(axes: Axes, theorems: Sequence[AnyTheorem]) -> dict[str, Artist]:
    """Returns the key."""
    rows = _rows(theorems)
    entries: dict[str, Artist] = {}
    parts_of = {id(theorem): _parts(theorem, theorems) for theorem in theorems}
    for row, (kind, holding) in enumerate(rows.items()):
        parts = sorted((x for t in holding for x in parts_of[id(t)]), key=lambda x: list(SHORT_NAMES).index(x[1]))
        _bar(axes, row, parts)
        entries |= {wrapped(line): key(shade) for _, shade, line in parts}
        for left in open_stretches(holding, BRIEF):
            entries[wrapped(f"Left open{f' ({kind[0].lower()}{kind[1:]})' * (len(rows) > 1)}: {left}")] = key("open")
    states = theorems[0].claim.states
    label = "p" if states.interval and states.anchors[0].noise != 1 else "Visibility p (white noise has weight 1 − p)"
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.55, -0.45), xlabel=label, yticks=range(len(rows)), yticklabels=list(rows))
    axes.tick_params(left=False)
    axes.spines[["left", "right", "top"]].set_visible(False)
    return entries


def draw(theorems: Sequence[AnyTheorem]) -> Canvas:
    title = family_title(theorems) if theorems[0].claim.states.interval else caption(theorems[0])
    figure = Canvas(layout="constrained")
    entries = panel(figure.subplots(), theorems)
    figure.suptitle(title)
    key_height = add_key(figure, entries, footnote(theorems))
    figure.set_size_inches(WIDTH, 0.8 + 0.6 * len(_rows(theorems)) + height_of(title) + key_height)
    return figure
