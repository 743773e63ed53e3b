"""What the pictures share: size, style, captions and the marks for verdicts."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from textwrap import fill
from threading import RLock
from typing import Any

import matplotlib.style
from flint import fmpq
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...errors import InputError
from ..presenters.families import Group, claims, is_window, shared_subject
from ..presenters.presenter import Presenter
from ..subjects.subject import Mood
from ..wording.markup import Markup
from ..wording.phrases import capitalised

WIDTH = 6.4
LINE_HEIGHT = 0.16
"""Both in inches."""
CAPTION_LENGTH = 88
BLUE, RED = "#17527f", "#b03a13"
SHADES: dict[str, dict[str, Any]] = {
    "no-violation": {"facecolor": "#d3e1ee", "linewidth": 0},
    "violation": {"facecolor": "#fdf3ec", "edgecolor": "#e3ae92", "hatch": "///", "linewidth": 0},
    "undecided": {"facecolor": "white", "edgecolor": "0.7", "hatch": "..", "linewidth": 0},
    "bound": {"facecolor": "white", "edgecolor": "0.7", "hatch": "..", "linewidth": 0},
    "entangled": {"facecolor": "#8fb4d4", "linewidth": 0},
    "open": {"facecolor": "white", "linewidth": 0},
}
SMALL_PRINT: dict[str, Any] = {"fontsize": 7, "color": "0.3"}
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "legend.frameon": False,
    "hatch.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 300,
    "svg.hashsalt": "certbell",
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE_LOCK = RLock()
"""matplotlib's settings are shared by all threads."""


class _Lettering(Markup):
    def math(self, formula: str) -> str:
        return super().math(formula).replace(" ", "\N{NO-BREAK SPACE}")


LETTERING = _Lettering()


@contextmanager
def print_style() -> Iterator[None]:
    """The user's own settings are set aside, `text.usetex` above all."""
    with _STYLE_LOCK, matplotlib.style.context(["default", _STYLE]):
        yield


class Canvas(Figure):
    """A figure that needs no pyplot, and so no display, and that Jupyter shows as it is."""

    def rendered(self, kind: str, dpi: int | None = None) -> bytes:
        """As a file of the kind "png", "pdf" or "svg". The same figure always gives the same bytes."""
        file = BytesIO()
        with print_style():
            self.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.rendered("png", dpi=110)


def wrapped(text: str) -> str:
    """In lines of about equal length."""
    width = min(CAPTION_LENGTH, len(text) // (1 + len(text) // CAPTION_LENGTH) + 16)
    return fill(text, width, break_on_hyphens=False, max_lines=12, placeholder=" ...")


def caption(theorem: Presenter) -> str:
    """The title of a picture of one theorem: the theorem itself, and what it does not cover."""
    said = claims([theorem], theorem.subject.in_title, LETTERING)
    return wrapped(" ".join(said + theorem.limits(LETTERING) + theorem.subject.limits(LETTERING)))


def family_title(theorems: Group) -> str:
    """The title of a picture of one family, whose key has the theorems."""
    subject = shared_subject(theorems)
    text = capitalised(subject.in_title(Mood.NEUTRAL, LETTERING))
    text += "" if is_window(theorems) else f", and {theorems[0].inequality_title(LETTERING)}"
    remarks = " ".join(subject.assumptions(LETTERING) + subject.limits(LETTERING))
    return wrapped(f"{text}. {remarks}" if remarks else text)


def footnote(theorems: Group) -> str:
    """The radius that the title leaves out, if any, for theorems that share their states."""
    return " ".join(shared_subject(theorems).radius_remark(LETTERING))


def add_key(figure: Canvas, entries: dict[str, Artist], remark: str) -> float:
    """Puts the key under the axes, with a remark as its last line. Returns its height in inches."""
    entries = entries | ({remark: Patch(visible=False)} if remark else {})
    legend = figure.legend(entries.values(), entries, loc="outside lower center", handleheight=1.2)
    if remark:
        legend.get_texts()[-1].set(**SMALL_PRINT)
    return 1.3 * height_of(*entries)


def key(shade: str) -> Patch:
    """A sample of one of the `SHADES`, for a legend."""
    style: dict[str, Any] = {"edgecolor": "0.5", **SHADES[shade], "linewidth": 0.5}
    return Patch(**style)


def height_of(*texts: str) -> float:
    """In inches."""
    return LINE_HEIGHT * sum(text.count("\n") + 1 for text in texts)


def coordinate(value: fmpq) -> float:
    """As a float, unless matplotlib could not scale an axis to it."""
    if abs(value) > 10**300:
        raise InputError("the bounds are too large to plot")
    return int(value.p) / int(value.q)
