"""Row and column labels of a printed table: telling them from its numbers."""

import re
from typing import NamedTuple

from ...errors import InputError
from .text import is_numeric

Row = tuple[int, list[str]]
"""A line number and the line's cells."""

IDENTITY_LABELS = ("", "0", "1", "I", "i")
STATE_LABEL = re.compile("[HVDARL]{2,}|[IXYZ]{2,}|[hv]{2,}|[↑↓]{2,}|[ud]{2,}|[gef]{2,}|[-+]{2,}|⟨[^⟨⟩]+⟩")
"""A basis state, a measurement setting or a Pauli string, with a letter for each party."""


class Labelled(NamedTuple):
    """The rows without their labels, and the labels at their side and above them."""

    rows: list[Row]
    side: list[str]
    header: list[str]
    notices: tuple[str, ...]


def without_labels(rows: list[Row], header: list[str], square: bool) -> Labelled:
    """Numbers are taken for labels only where the layout leaves no doubt, which is easier if the rest must be square.

    `header` holds the cells of the heading above the rows.
    """
    top, below = rows[0][1], rows[1:]
    labels, side = top[1:] if top[:1] == [""] else top, _side(below)
    notices: tuple[str, ...] = ()
    if below and _counts(labels):
        cornered = len(below[0][1]) == len(labels) + 1 and (_counts(side) or _are_names(side))
        if cornered or _are_basis_states(labels) or (square and len(below) == len(labels)):
            header, rows, notices = labels, below, ("took the first row for labels",)
        elif top[0] == "0":
            raise InputError(f"line {rows[0][0]} counts 0, 1, 2 like a header: delete it, or write 0.0 if it is data")

    side, width = _side(rows), len(rows[0][1]) - 1
    numbered = _counts(side) and width > 0
    has_corner = "\\" in "".join(header[:3]) and len(header) > width
    if numbered and (
        has_corner or _are_basis_states(side) or (notices and width == len(header)) or (square and width == len(rows))
    ):
        notices += ("took the first column for labels",)
    elif numbered and len(header) >= width:
        raise InputError("the first column counts like an index: delete it, or write 1.0 for its 1 if it is data")
    elif not _are_names(side):
        side = []
    if side:
        rows = [(number, cells[1:]) for number, cells in rows]
    width = len(rows[0][1])
    return Labelled(rows, side, header[-width:] if len(header) >= width else [], notices)


def with_labels_first(rows: list[Row], header: list[str]) -> tuple[list[Row], list[str]]:
    """A state's labels may also stand at the end of its rows."""
    is_last = all(len(cells) > 1 and STATE_LABEL.fullmatch(cells[-1]) for _, cells in rows)
    if len(rows) < 2 or not is_last or any(STATE_LABEL.fullmatch(cells[0]) for _, cells in rows):
        return rows, header
    width = len(rows[0][1])
    header = [*header, ""] if len(header) == width - 1 else header
    moved = [(number, [cells[-1], *cells[:-1]]) for number, cells in rows]
    return moved, [header[-1], *header[:-1]] if len(header) == width else header


def _side(rows: list[Row]) -> list[str]:
    return [cells[0] if cells else "" for _, cells in rows]


def _are_names(labels: list[str]) -> bool:
    """All but one that stands for the identity."""
    others = [label for label in labels if not label or is_numeric(label)]
    return not others or (len(labels) > 2 and len(others) == 1 and others[0] in IDENTITY_LABELS)


def _counts(labels: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ... or 00, 01, ...: how tables number their rows and columns."""
    if len(labels) < 3:
        return False
    counting = any(labels == [str(k) for k in range(first, first + len(labels))] for first in (0, 1))
    return counting or _are_basis_states(labels)


def _are_basis_states(labels: list[str]) -> bool:
    """Strings of digits of one length, in any order. No number is written with two zeros in front."""
    is_alike = all(label.isdigit() and len(label) == len(labels[0]) for label in labels)
    return is_alike and any(label.startswith("00") for label in labels)
