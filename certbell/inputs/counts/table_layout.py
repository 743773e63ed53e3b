"""Telling the layout of a text table of counts, by its header or else by its contents."""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...errors import InputError
from ...exact.number_syntax import shown
from .columns import NUMBERS, Column, Role, from_header, places_of
from .numerals import is_number
from .projectors import is_projector, projector_letters
from .sheet import Row, Sheet

SAMPLE = 40
"""Rows looked at to tell a column by its contents."""
_SCALING = re.compile(r"(?:1/)?(?:[muµμn]?s|m?sec|min|h)|k?Hz|k?cps")
"""Units that a header must keep, as they decide how many counts a rate stands for."""
_UNIT = re.compile(rf"[(\[]?(?:{_SCALING.pattern}|deg|%|counts|a\.u\.|)[)\]]?")
_LABELS: tuple[Role, ...] = ("setting", "outcome", "projector", "cell")


@dataclass(frozen=True)
class Layout:
    """The columns of a table, and where its rows start."""

    columns: list[Column]
    header: list[str]
    first: int
    """The line of the first row."""
    has_labels: bool = True


def is_data(cells: list[str]) -> bool:
    """Whether the line has numbers, and besides them only labels."""
    filled = list(filter(None, cells))
    return any(map(is_number, filled)) and all(is_number(cell) or is_label(cell) for cell in filled)


def is_label(cell: str) -> bool:
    """Whether it names projectors, Pauli bases or signs."""
    return is_projector(cell) or bool(re.fullmatch("[XYZxyz]{1,16}|[-+]+", cell))


def holds(rows: list[Row], k: int, test: Callable[[str], bool]) -> bool:
    """Most rows decide, so that a damaged one is named later and not taken for another layout."""
    return 2 * sum(k < len(cells) and test(cells[k]) for _, cells in rows) > len(rows)


def headed(header: list[str], below: list[Row]) -> Layout | None:
    """None unless this line is the header of counts. One that says so, but has no usable labels, is refused later."""
    if below and all(map(_UNIT.fullmatch, below[0][1])):
        units = [unit.strip("()[]") for unit in below[0][1]] + [""] * len(header)
        pairs = zip(header, units, strict=False)
        header, below = [f"{name} ({unit})" if _SCALING.fullmatch(unit) else name for name, unit in pairs], below[1:]
    columns = _with_pauli_bases(from_header(header), below)
    width = len(header)
    is_labelled = bool(places_of(columns, "setting") and places_of(columns, "outcome", "cell"))
    if is_labelled and not below and places_of(columns, "count"):
        return Layout(columns, header, sys.maxsize)  # which has no rows
    if not below or width < 2 or 2 * sum(width - 2 <= len(cells) <= width + 1 for _, cells in below) <= len(below):
        return None
    if any(is_number(c.name) and c.role != "cell" for c in columns) or _is_label_row(header, below):
        return None
    layout = Layout(columns, header, below[0][0])
    if is_labelled:
        return layout
    if not any(map(is_number, below[0][1])):
        return None
    named = [k for k in places_of(columns, "projector") if holds(below, k, lambda x: bool(projector_letters(x)))]
    labels = named or [k for k in range(width) if holds(below, k, is_projector)]
    has_counts = any(len(columns[k].name) > 2 for k in places_of(columns, "count", "rate"))
    if not labels or not (has_counts or are_settings(below, labels)):
        return replace(layout, has_labels=False) if has_counts else None
    columns = [
        replace(c, role="projector") if k in labels else replace(c, role="other") if c.role in _LABELS else c
        for k, c in enumerate(columns)
    ]
    if not places_of(columns, *NUMBERS):
        columns = _with_lone_count(columns, below)
    return replace(layout, columns=columns)


def _with_pauli_bases(columns: list[Column], rows: list[Row]) -> list[Column]:
    """Beside columns of outcomes, bases show by their contents. Those outcomes may be named by the ports H and V."""
    ports = [k for k, column in enumerate(columns) if re.fullmatch("[HV]{2,4}", column.name)]
    lacks_settings = places_of(columns, "outcome") and places_of(columns, "count") and not places_of(columns, "setting")
    if len(ports) < 4 and not places_of(columns, "cell") and not lacks_settings:
        return columns
    bases = [k for k in range(len(columns)) if holds(rows, k, lambda cell: bool(re.fullmatch("[XYZ]+", cell)))]
    bases = [k for k in bases if not re.fullmatch("[XYZ]{2,}", columns[k].name)]  # which is a row, and no header
    columns = [replace(c, role="setting") if k in bases else c for k, c in enumerate(columns)]
    bits = str.maketrans("HV", "01")
    return [
        Column("cell", c.name, outcomes=c.name.translate(bits)) if bases and k in ports else c
        for k, c in enumerate(columns)
    ]


def _is_label_row(header: list[str], below: list[Row]) -> bool:
    """A row of trials such as `x,y,+,-` is no header."""
    return any(header == cells for _, cells in below[:1])


def are_settings(rows: list[Row], places: list[int]) -> bool:
    """Three projectors of one party belong to no one basis, so they do not label the entries of a state."""
    labels = [projector_letters("".join(cells[k] for k in places if k < len(cells))) for _, cells in rows]
    return any(len(set(own)) > 2 for own in zip(*filter(None, labels), strict=False))


def _with_lone_count(columns: list[Column], rows: list[Row]) -> list[Column]:
    """The counts are in the only column of numbers that is not spoken for, and that does not number the rows."""

    def is_index(k: int) -> bool:
        cells = [cells[k] if k < len(cells) else "" for _, cells in rows]
        return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))

    free = [k for k in places_of(columns, "other") if holds(rows, k, is_number) and not is_index(k)]
    free = [k for k in free if not re.search("(?i)single|accid|dark|err|sigma|std|net|corr", columns[k].name)]
    return [replace(c, role="count") if [k] == free else c for k, c in enumerate(columns)]


def by_contents(rows: list[Row]) -> Layout | None:
    """A table without a header: of projectors and counts, or of bases, outcomes and counts."""
    width, columns = len(rows[0][1]), [Column("other")] * len(rows[0][1])
    labels = [k for k in range(width) if holds(rows, k, is_projector)]
    bases = [k for k in range(width) if holds(rows, k, lambda cell: bool(re.fullmatch("[XYZ]+", cell.upper())))]
    outcomes = range(len(bases), 2 * len(bases))
    is_long = bases == list(range(len(bases))) and width == 2 * len(bases) + 1 > 1 and len(rows) > 3
    is_long = is_long and 3 * len({tuple(cells[: len(bases)]) for _, cells in rows}) <= 2 * len(rows)
    if is_long and all(holds(rows, k, lambda cell: bool(re.fullmatch("[-+01]+", cell))) for k in outcomes):
        columns = [Column("setting")] * len(bases) + [Column("outcome")] * len(bases) + [Column("count")]
        return Layout(columns, [], rows[0][0])
    if not labels or not are_settings(rows, labels) or not all(is_projector(rows[0][1][k]) for k in labels):
        return None
    columns = [Column("projector") if k in labels else c for k, c in enumerate(columns)]
    return Layout(_with_lone_count(columns, rows), [], rows[0][0])


def refuse_damaged_first_row(sheet: Sheet, layout: Layout) -> None:
    """Without a header, a first row with a wrong label would pass for a title."""
    above = [row for row in sheet.first_rows() if row[0] == layout.first - 1]
    for number, cells in above:
        if len(cells) == len(layout.columns) and any(map(is_number, cells)) and max(map(len, cells)) < 12:
            raise InputError(f"line {number} is neither a row of the table nor a header: {shown(' '.join(cells))}")
