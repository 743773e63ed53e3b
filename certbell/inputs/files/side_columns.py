"""Columns of notes, and of a state's error bars, that stand beside a table's entries."""

import re
from typing import NamedTuple

from .labels import Row
from .text import is_numeric

_LONGEST_HEADING = 80
_NOTES = re.compile(r"(?i)(?:notes?|remarks?|comments?|description|bemerkung(?:en)?|kommentare?|notiz(?:en)?)")
_ERRORS = re.compile(
    r"(?i)(?:\w+[ _-])?(?:err(?:ors?)?(?:[ _]?bars?)?|std\.?[ _]?(?:err(?:or)?|dev(?:iation)?)?\.?|s[de]m?|sigma|σ"
    r"|unc(?:ertaint(?:y|ies))?|standard[ _](?:error|deviation)|fehler)(?:[ _]\w+|\(\w+\))?|±|\+/?-"
)
_VALUES = re.compile(
    r"(?i).*(?:val|wert|mean|avg|average|expect|estimate|corr|coef|amp|pauli|operator|observable|string|[<⟨]).*"
    r"|re|real|[ETP]|[HV01]{2,}"
)
"""A heading that shows a line to be a header, and not a sentence with the word "error" in it."""
_WITH_ERROR = re.compile(r"(?:±|\+/-)\s*[0-9.,]+(?:[eE]-?[0-9]+)?$")
_ERRORS_NOTICE = "left out the error bars: the theorem is about the values, and about a ball only if a radius is given"


class Notes(NamedTuple):
    """What was taken out of the rows."""

    remarks: tuple[str, ...]
    notices: tuple[str, ...]


def is_note_heading(cell: str) -> bool:
    """Whether this heads a column of notes."""
    return bool(_NOTES.fullmatch(cell.strip(" \"'")))


def without_side_columns(rows: list[Row], header: list[str], square: bool) -> tuple[list[Row], list[str], Notes]:
    """The rows and the header without such columns. `square` says that a state is expected.

    A column is told by its heading. Beside a state, so is any last column without a number in it.
    """
    width = max(len(cells) for _, cells in rows)
    # Labels in a column for each party are one cell by now, but still have a heading each.
    shift = len(header) - width
    is_aligned = not shift or (shift > 0 and re.fullmatch(f"[IXYZHVDARL]{{{shift + 1}}}", "".join(rows[0][1][:1])))
    names = {k: name[:_LONGEST_HEADING] for k, name in enumerate(header[shift:])} if is_aligned else {}
    if shift == 1 and is_note_heading(header[-1]) and not is_aligned:  # No row has a note.
        return rows, header[:-1], Notes((), ())
    notes = {k for k, name in names.items() if k and is_note_heading(name) and not _holds_numbers(rows, k)}
    has_values = square and any(_VALUES.fullmatch(name) for name in names.values())
    errors = {k for k, name in names.items() if k and has_values and _ERRORS.fullmatch(name) and not _is_pauli(name)}
    if not any(is_numeric(cell) for _, cells in rows for k, cell in enumerate(cells) if k not in errors | notes):
        errors = set()  # "sigma" may head the values themselves
    last = [cells[-1] for _, cells in rows if len(cells) == width]
    if square and width > 2 and len(rows) > 1 and all(map(_is_text, last)):
        notes.add(width - 1)
    remarks = tuple(cell for _, cells in rows for k, cell in enumerate(cells) if k in notes and cell)
    dropped = notes | errors
    kept = [(number, [cell for k, cell in enumerate(cells) if k not in dropped]) for number, cells in rows]
    has_bars = square and any(
        _WITH_ERROR.search(cell) for _, cells in kept for cell in cells if "±" in cell or "+/" in cell
    )
    if has_bars:
        kept = [(number, [_WITH_ERROR.sub("", cell).rstrip() for cell in cells]) for number, cells in kept]
    header = [name for k, name in enumerate(header) if not names or k - shift not in dropped]
    notices = ("left out a column of notes",) * bool(remarks) + (_ERRORS_NOTICE,) * bool(errors or has_bars)
    return kept, header, Notes(remarks, notices)


def _holds_numbers(rows: list[Row], column: int) -> bool:
    return all(len(cells) > column and is_numeric(cells[column]) and " " not in cells[column] for _, cells in rows)


def _is_pauli(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)(?:sigma|σ)[ _(]?[0-3ixyz]\)?", name))


def _is_text(cell: str) -> bool:
    """A word, and not a symbol or a damaged number."""
    return bool(re.search(r"[^\W\d_]{2}", cell)) and not is_numeric(cell)
