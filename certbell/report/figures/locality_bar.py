"""A family's parameter as a bar: where there is a local model, where a violation, and the window between them."""

from collections.abc import Sequence
from typing import assert_never

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...checker.counts.region import Region
from ...checker.matrix import ONE, ZERO
from ...checker.state import State
from ...checker.state_sets import AllStates, AllStatesOfDims, Degraded, Interval, OneState, Segment, States
from ..presenters.families import Group, for_all_povms, open_stretches, stretch
from ..presenters.local_model import LocalModel
from ..presenters.presenter import Presenter
from ..subjects.subject import VISIBILITY
from ..wording.numerals import BRIEF
from ..wording.typed_inequality import is_binary
from .bars import Part, bar, finish, label_axes
from .canvas import LETTERING, Canvas, caption, family_title, footnote, key, wrapped
from .entanglement import entangled

SHORT_NAMES = {
    "no-violation": "local",
    "entangled": "entangled but local",
    "violation": "nonlocal",
    "open": "left open",
}


def _entangled(states: States, ball: States | None) -> Sequence[Interval]:
    """`ball` holds the region of counts. Channels may destroy a source's entanglement, so none is marked there."""
    match states:
        case OneState():
            return entangled(State(states.dims, noise=ONE), states.state, states.radius)
        case Segment():
            return entangled(states.start, states.end, states.radius)
        case Region():
            return _entangled(ball, None) if ball else []
        case Degraded() | AllStates() | AllStatesOfDims():
            return []
        case _:
            assert_never(states)


def _model_parts(model: LocalModel, theorems: Group) -> list[Part]:
    """One state stands at p = 1, with white noise at 0: a mixture of local states is local."""
    low, high = model.subject.interval or (ZERO, ONE)
    kind = "projective measurements" if model.projective else "POVMs"
    what = "Separable" if model.is_separable else f"Local model for all {kind}"
    is_behind_channels = isinstance(model.theorem.claim.states, Degraded)  # whose strength is not this p
    whole = "as stated above (p = 1), and with white noise added afterwards" if is_behind_channels else "0 ≤ p ≤ 1"
    parts = [Part((low, high), "no-violation", f"{what}: {stretch(model, theorems) or whole}")]
    for start, end in [] if model.is_separable else _entangled(model.theorem.claim.states, model.theorem.ball):
        if (a := max(start, low)) < (b := min(end, high)):
            left, right = ("≤" if inside else "<" for inside in (a > start, b < end))
            ends = f"{BRIEF.above(a, b)} {left} p {right} {BRIEF.below(b, a)}"
            parts.append(Part((a, b), "entangled", f"Entangled but local for all {kind}: {ends}"))
    return parts


def _parts(theorem: Presenter, theorems: Group) -> list[Part]:
    """A window has only local models and violations."""
    if isinstance(theorem, LocalModel):
        return _model_parts(theorem, theorems)
    line = f"Violates {theorem.inequality_title(LETTERING, with_scenario=True)}: {stretch(theorem, theorems)}"
    return [Part(theorem.subject.interval or (ONE, ONE), "violation", line)]


def _rows(theorems: Group) -> dict[str, list[Presenter]]:
    """The theorems that hold for each kind of measurement."""

    def holds_for_projectors(theorem: Presenter) -> bool:
        return theorem.inequality is None or theorem.projective or is_binary(theorem.inequality)

    general = for_all_povms(theorems)
    if len(general) == len(theorems):
        return {"All POVMs": general}
    rows = {"Projective": list(filter(holds_for_projectors, theorems))}
    return rows | ({"All POVMs": general} if any(not theorem.projective for theorem in general) else {})


def panel(axes: Axes, theorems: Group) -> dict[str, Artist]:
    """Draws a bar for each kind of measurement, and returns the key."""
    rows = _rows(theorems)
    entries: dict[str, Artist] = {}
    parts_of = {id(theorem): _parts(theorem, theorems) for theorem in theorems}
    for row, (kind, holding) in enumerate(rows.items()):
        parts = sorted((x for t in holding for x in parts_of[id(t)]), key=lambda x: list(SHORT_NAMES).index(x.shade))
        bar(axes, row, parts, SHORT_NAMES)
        entries |= {wrapped(line): key(shade) for _, shade, line in parts}
        for left in open_stretches(holding, BRIEF):
            entries[wrapped(f"Left open{f' ({kind[0].lower()}{kind[1:]})' * (len(rows) > 1)}: {left}")] = key("open")
    subject = theorems[0].subject
    label_axes(axes, list(rows), subject.parameter() if subject.interval else VISIBILITY)
    return entries


def draw(theorems: Group) -> Canvas:
    """For a window, or for the local model of one state."""
    title = family_title(theorems) if theorems[0].subject.interval else caption(theorems[0])
    figure = Canvas(layout="constrained")
    return finish(figure, len(_rows(theorems)), title, panel(figure.subplots(), theorems), footnote(theorems))
