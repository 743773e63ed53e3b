"""The measurement directions on a Bloch sphere for each party."""

from math import ceil, cos, degrees, radians, sin

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ...checker.rules.witness import Witness
from ..presenters.presenter import Presenter
from ..wording.bloch import SHORTEST, Bloch, directions
from ..wording.channels import missing_clicks
from ..wording.phrases import party_name
from .canvas import BLUE, LETTERING, WIDTH, Canvas, caption, footnote, height_of, wrapped

_TURN, _TILT = radians(28), radians(18)
VIEW = np.array(
    [
        [-sin(_TURN), cos(_TURN), 0],
        [-sin(_TILT) * cos(_TURN), -sin(_TILT) * sin(_TURN), cos(_TILT)],
        [cos(_TILT) * cos(_TURN), cos(_TILT) * sin(_TURN), sin(_TILT)],
    ]
)
"""Takes a point to its place on the page, rightward and upward, and its height above the page."""
FLAT = np.array([[1.0, 0, 0], [0, 0, 1], [0, 0, 0]])
"""The same, for directions that all lie in the x-z plane."""
MOST_NAMED = 8
"""Of one party's directions. Past that, names would hide the picture."""
GRID = "0.62"
LIMITS = np.array([1.4, 1.3])
"""Half the width and height of a panel, in radii."""
Point = NDArray[np.float64]


def _free_place(tip: Point, size: Point, taken: list[Point]) -> Point:
    """The spot beside a tip that is clearest of other names and lines; of equally clear ones, the furthest out."""
    turns = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    spots = tip + size * np.column_stack([np.cos(turns), np.sin(turns)])
    clearance = np.linalg.norm((spots[:, None] - np.array(taken)) / size, axis=2).min(axis=1)
    taken.append(spots[np.argmax(clearance.clip(max=1) + 0.1 * np.linalg.norm(spots, axis=1))])
    return taken[-1]


def _globe(axes: Axes, view: Point) -> list[Point]:
    """Returns the places of the axes' names."""
    turn = np.linspace(0, 2 * np.pi, 361)
    axes.plot(np.cos(turn), np.sin(turn), color="0.3", linewidth=0.8)
    right, up, near = view @ np.array([np.cos(turn), np.sin(turn), 0 * turn])
    axes.plot(right, np.where(near >= 0, up, np.nan), color=GRID, linewidth=0.7)
    axes.plot(right, np.where(near < 0, up, np.nan), color=GRID, linewidth=0.7, linestyle=":")
    taken: list[Point] = []
    for name, tip in zip("xyz", view[:2].T, strict=True):
        if tip.any():
            axes.plot([-tip[0], tip[0]], [-tip[1], tip[1]], color=GRID, linewidth=0.6)
            taken.append(tip * (1 + (0.22 if name == "y" else 0.14) / np.hypot(*tip)))
            axes.text(taken[-1][0], taken[-1][1], name, color="0.35", style="italic", ha="center", va="center")
    axes.set(xlim=(-LIMITS[0], LIMITS[0]), ylim=(-LIMITS[1], LIMITS[1]), xticks=[], yticks=[], frame_on=False)
    return taken


def _arrow(axes: Axes, effect: Bloch, view: Point, weight: float) -> None:
    tip, foot = view @ effect.vector, view @ (effect.x, effect.y, 0)
    if view is VIEW and weight == 1:  # The drop to the equator's plane shows the depth that a flat picture loses.
        axes.plot([0, foot[0], tip[0]], [0, foot[1], tip[1]], color=BLUE, linewidth=0.5, linestyle=(0, (1, 2)))
    style = "-" if tip[2] >= 0 else (0, (3, 1.5))
    axes.plot([0, tip[0]], [0, tip[1]], color=BLUE, linewidth=1.6 * weight, linestyle=style)
    axes.plot(
        tip[0], tip[1], "o", color=BLUE, markersize=3 + 2 * weight, markerfacecolor=BLUE if tip[2] >= 0 else "white"
    )


def _key(name: str, effect: Bloch) -> str:
    if effect.angles is None:
        return f"{name}: no direction, trace {effect.trace:z.3f}"
    polar, azimuthal = map(degrees, effect.angles)
    return f"{name}: θ = {polar:.1f}°, φ = {azimuthal:z.1f}°"


def _party(axes: Axes, effects: dict[str, Bloch], view: Point, radius: float) -> None:
    """`radius` is the sphere's, in inches."""
    taken, is_named = _globe(axes, view), len(effects) <= MOST_NAMED
    taken += [share * view[:2] @ effect.vector for effect in effects.values() for share in np.linspace(0, 1, 11)]
    for name, effect in effects.items():
        if effect.angles:
            _arrow(axes, effect, view, 1 if is_named else 0.3)
            if is_named:
                size = np.array([0.08 + 0.045 * len(name), 0.14]) / radius
                right, up = _free_place(view[:2] @ effect.vector, size, taken)
                axes.text(right, up, name, ha="center", va="center", weight="bold", fontsize=8)


def draw(theorem: Presenter, witness: Witness) -> Canvas:
    """Laid out in inches, since matplotlib's own layout lets text overlap beside axes of a fixed shape."""
    parties, binary = len(witness.measurements), all(len(povm) == 2 for own in witness.measurements for povm in own)
    columns = 2 if parties in (2, 4) else min(parties, 3)
    effects = [
        {name.removesuffix("=0" * binary): effect for name, effect in directions(witness, party).items()}
        for party in range(parties)
    ]
    keys = [
        "\n".join(_key(*item) for item in own.items()) if len(own) <= MOST_NAMED else f"{len(own)} directions"
        for own in effects
    ]
    is_flat = all(abs(effect.y) < SHORTEST for own in effects for effect in own.values())
    title, radius = caption(theorem), min(1, WIDTH / columns / 2 / LIMITS[0])
    shown = "each setting's first outcome" if binary else "the outcomes"
    remark = "All lie in the x-z plane." if is_flat else "Dashed ones point away from the reader."
    losses = map(wrapped, missing_clicks(witness, LETTERING))
    remarks = "\n".join([f"Bloch vectors of {shown}. {remark}", *losses, footnote([theorem])]).strip()
    panel, head, foot = 2 * radius * LIMITS, height_of(title) + 0.15, height_of(remarks) + 0.09
    row_height = 0.25 + panel[1] + 0.1 + max(map(height_of, keys))
    height = head + ceil(parties / columns) * row_height + foot
    figure = Canvas((WIDTH, height))
    for party, own in enumerate(effects):
        row, column = divmod(party, columns)
        left = (column + 0.5) * WIDTH / columns - panel[0] / 2
        bottom = height - head - row * row_height - 0.25 - panel[1]
        axes = figure.add_axes((left / WIDTH, bottom / height, panel[0] / WIDTH, panel[1] / height))
        _party(axes, own, FLAT if is_flat else VIEW, radius)
        axes.set_title(party_name(party, parties), weight="bold", pad=2)
        axes.set_xlabel(keys[party], multialignment="left", fontsize=8)
    figure.suptitle(title, y=1 - 0.06 / height)
    figure.supxlabel(remarks, y=0.06 / height, fontsize=8, color="0.3")
    return figure
