"""A table with projectors along both edges."""

import re

from ...errors import InputError
from ...exact.number_syntax import shown
from ..files import topics
from ..files.remarks import look_for
from .listing import Entry, Listing, listed, require_few
from .numerals import is_number, read_column
from .projectors import is_projector
from .sheet import Row, Sheet, cleaned
from .table_layout import are_settings, holds, is_label
from .titles import are_rates, heeded

_SECOND_PARTY = re.compile(r"(?i)(?:bob|b|idler|(?:photon|qubit|party) ?[2b])\b(?P<split>\s*[\\/]+\s*\w)?")


def is_grid(header: list[str], below: list[Row]) -> bool:
    """Whether this line has projectors, and the rows below have one each and then numbers."""
    top = [cell for cell in header if is_projector(cell)]
    if len(top) < 2 or len(top) < sum(map(bool, header)) - 2 or any(map(is_number, header)):
        return False
    rows = [(number, [cell for cell in cells if is_projector(cell)]) for number, cells in below]
    numbers = [(number, [cell for cell in cells if is_number(cell)]) for number, cells in below]
    if not holds(rows, 0, bool) or holds(rows, 1, bool) or not holds(numbers, 1, bool):
        return False
    return are_settings(rows, [0]) or are_settings([(0, [cell]) for cell in top], [0])


def read_grid(sheet: Sheet, header: list[str], below: list[Row]) -> Listing:
    """The rows are the first party's, unless the corner or a title says that they are Bob's."""
    widths = [len(cells) for _, cells in below]
    width = max(*(n for n in widths if 2 * widths.count(n) > len(widths)), len(header), 0)
    side = max(range(width), key=lambda k: sum(k < len(cells) and is_projector(cells[k]) for _, cells in below))
    top = [""] * (side == 0 and width == len(header) + 1 and is_projector(header[0])) + header  # no corner
    places = [k for k, label in enumerate(top) if k != side and is_projector(label)]
    others = [label for k, label in enumerate(top) if k != side and label and k not in places]
    if width > len(top) or any(len(label) < 3 for label in others):
        raise InputError(f"the header {shown(' '.join(header))} must name a projector for each column of counts")
    rows = [(number, list(map(cleaned, cells))) for number, cells in sheet.rows(below[0][0], width, header, is_label)]
    require_few(len(rows) * len(places))
    cells = [(f"line {number}", row[side], top[k], row[k]) for number, row in rows for k in places]
    where = [f"{line} ({listed([own + other])})" for line, own, other, _ in cells]
    counts = read_column([cell[-1] for cell in cells], where, "count", sheet.separator)
    titles, corner = sheet.titles(below[0][0], header), _SECOND_PARTY.match(top[side])
    if corner and not corner["split"]:
        raise InputError(
            f"the corner {shown(top[side])} may name the rows or the columns: write Bob\\Alice or Alice\\Bob"
        )
    said = look_for(topics.BOB_ON_ROWS, titles)
    is_turned = bool(corner or said.declaration)
    notices = [*heeded(titles), *said.notices, f"took the {'columns' if is_turned else 'rows'} for the first party"]
    notices += [f"passed over the column {listed(others)}"] * bool(others) + sheet.notices
    entries = [
        Entry((), (other, own) if is_turned else (own, other), count, line)
        for (line, own, other, _), count in zip(cells, counts, strict=True)
    ]
    return Listing(entries, notices, are_rates=are_rates(titles))
