"""Row and column labels of a printed table: taking them off, and heeding what they say about its order."""

import re
from itertools import product
from math import prod

from ..errors import InputError
from .text import is_numeric

Row = tuple[int, list[str]]
"""A line number and the line's cells."""

IDENTITY_LABELS = ("", "1", "I")


def without_labels(rows: list[Row], header: list[str], square: bool) -> tuple[list[Row], tuple[str, ...]]:
    """Numbers are taken for labels only where the layout leaves no doubt, which is easier if the rest must be square.

    `header` holds the cells of the heading above the rows.
    """
    top, below = rows[0][1], rows[1:]
    labels, side = top[1:] if top[:1] == [""] else top, _side(below)
    notices: tuple[str, ...] = ()
    if below and _counts(labels):
        cornered = len(below[0][1]) == len(labels) + 1 and (_counts(side) or _are_names(side))
        if cornered or labels[0].startswith("00") or (square and len(below) == len(labels)):
            header, rows, notices = labels, below, ("took the first row for labels",)
        elif top[0] == "0":
            raise InputError(f"line {rows[0][0]} counts 0, 1, 2 like a header: delete it, or write 0.0 if it is data")

    side, width = _side(rows), len(rows[0][1]) - 1
    numbered = _counts(side) and width > 0
    if numbered and (side[0].startswith("00") or (notices and width == len(header)) or (square and width == len(rows))):
        notices += ("took the first column for labels",)
    elif numbered and len(header) >= width:
        raise InputError("the first column counts like an index: delete it, or write 1.0 for its 1 if it is data")
    elif not _are_names(side):
        side = []
    if side:
        rows = [(number, cells[1:]) for number, cells in rows]
    header = header[-len(rows[0][1]) :]
    _require_product_order(side)
    _require_product_order(header)
    if _names_party(side, "B") and _names_party(header, "A"):
        raise InputError("the labels put Bob on the rows and Alice on the columns: transpose the table")
    return rows, notices


def _side(rows: list[Row]) -> list[str]:
    return [cells[0] if cells else "" for _, cells in rows]


def _are_names(labels: list[str]) -> bool:
    named = labels[1:] if len(labels) > 2 and labels[0] in IDENTITY_LABELS else labels
    return all(label and not is_numeric(label) for label in named)


def _names_party(labels: list[str], letter: str) -> bool:
    return len(labels) > 1 and all(re.match(rf"{letter}_?[0-9]", label) for label in labels[1:])


def _counts(labels: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ... or 00, 01, ...: how tables number their rows and columns."""
    if len(labels) < 3:
        return False
    counting = any(labels == [str(k) for k in range(first, first + len(labels))] for first in (0, 1))
    return counting or (labels[0].startswith("00") and all(x.isdigit() and len(x) == len(labels[0]) for x in labels))


def _require_product_order(labels: list[str]) -> None:
    """Labels such as HH, HV, VV, VH show that the table is not in the order of a tensor product."""
    names = [label.strip("⟨⟩") for label in labels]
    if len(set(map(len, names))) != 1 or not all(re.fullmatch(r"[0-9]{2,}|[^\s\d]{2,}", name) for name in names):
        return
    alphabets = [list(dict.fromkeys(letters)) for letters in zip(*names, strict=True)]
    if prod(map(len, alphabets)) == len(set(names)) == len(names):
        expected = ["".join(letters) for letters in product(*alphabets)]
        if names != expected:
            raise InputError(f"the labels run {', '.join(names[:9])}: put them in the order {', '.join(expected[:9])}")
