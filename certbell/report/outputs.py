"""The files that can be made from a certificate's theorems. Each maker is imported late, as most need numpy."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..checker.theorem import AnyTheorem
from ..errors import InputError
from ..runtime.writing import require_room_for_file, write_file
from .figures.plot import plot
from .wording.phrases import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = {
    "measurements": ("npz", "mat", "json"),
    "probabilities": ("npz", "mat", "csv", "json"),
    "inequality": ("json",),
    "state": ("npy", "mat", "json"),
    "plot": ("png", "pdf", "svg"),
}
"""The suffixes that each may have."""


def report_format(path: Path) -> str:
    """The format that a report's file name asks for."""
    return {".tex": "latex", ".md": "markdown"}.get(path.suffix.lower(), "text")


def _kind(what: str, path: Path) -> str:
    """The kind of file that the name asks for, once it is clear that it can be written."""
    require_room_for_file(path)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in KINDS[what] or "\0" in str(path):
        endings = listed([f".{suffix}" for suffix in KINDS[what]], "or")
        raise InputError(f"cannot write {path}: give a name that ends in {endings}")
    return kind


def contents(what: str, theorems: Sequence[AnyTheorem], path: Path) -> bytes:
    """The bytes of one of the `KINDS` of output, in the format that the path asks for. Nothing is written."""
    kind = _kind(what, path)
    if what == "measurements":
        from .export.measurements import measurements_file

        return measurements_file(theorems, kind)
    if what == "probabilities":
        from .export.probabilities import probabilities_file

        return probabilities_file(theorems, kind)
    if what == "state":
        from .export.density_matrix import state_file

        return state_file(theorems, kind)
    if what == "inequality":
        from .export.inequality_json import inequality_file

        return inequality_file(theorems)
    return plot(theorems).rendered(kind)


def save(what: str, theorems: Sequence[AnyTheorem], path: Path) -> None:
    """Writes the `contents`."""
    write_file(path, contents(what, theorems, path))


def drawn(theorems: Sequence[AnyTheorem], path: Path | None) -> "Figure":
    """The picture, which is also written if there is a path."""
    kind, figure = path and _kind("plot", path), plot(theorems)
    if path and kind:
        write_file(path, figure.rendered(kind))
    return figure
