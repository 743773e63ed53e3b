"""Tables whose header holds labels: projectors, with or without more down the side, or bases."""

import re
from itertools import islice

from ...errors import InputError
from ...exact.number_syntax import shown
from ..files import topics
from ..files.remarks import look_for
from .listing import MOST_CELLS, CountEntry, Listing, listed, require_few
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
        CountEntry((), (other, own) if is_turned else (own, other), count, line)
        for (line, own, other, _), count in zip(cells, counts, strict=True)
    ]
    return Listing(entries, notices, are_rates=are_rates(titles))


def is_one_row(header: list[str], below: list[Row]) -> bool:
    """Whether this line has projectors, and the only row below has a count for each."""
    has_counts = len(below) == 1 and len(below[0][1]) == len(header) and holds(below, 0, is_number)
    return has_counts and all(map(is_projector, header)) and are_settings([(0, [cell]) for cell in header], [0])


def read_one_row(sheet: Sheet, header: list[str], row: Row) -> Listing:
    """For a layout that `is_one_row`."""
    line, titles = f"line {row[0]}", sheet.titles(row[0], header)
    counts = read_column(row[1], [f"{line} ({listed([label])})" for label in header], "count", sheet.separator)
    entries = [CountEntry((), (label,), count, line) for label, count in zip(header, counts, strict=True)]
    return Listing(entries, heeded(titles), are_rates=are_rates(titles))


def is_by_outcome(header: list[str], below: list[Row]) -> bool:
    """Whether this line has bases, and each row below starts with an outcome, as a data frame made of a dict has it."""
    has_bases = len(header) > 2 and all(re.fullmatch("[XYZ]{2,}", cell) for cell in header[1:])
    return (
        has_bases
        and holds(below, 0, lambda cell: bool(re.fullmatch("[01]+|[-+]+", cell)))
        and holds(below, 1, is_number)
    )


def read_by_outcome(sheet: Sheet, header: list[str], first: int) -> Listing:
    """For a layout that `is_by_outcome`."""
    top = [""] * bool(re.fullmatch("[XYZ]{2,}", header[0])) + header  # no corner
    rows = list(islice(sheet.rows(first, len(top), header, is_label), MOST_CELLS // len(top) + 1))
    require_few(len(rows) * len(top))
    cells = [(f"line {n}", top[k], cleaned(row[0]), cleaned(row[k])) for n, row in rows for k in range(1, len(top))]
    where = [f"{line} ({listed([f'{basis} {outcome}'])})" for line, basis, outcome, _ in cells]
    counts, titles = (
        read_column([cell[-1] for cell in cells], where, "count", sheet.separator),
        sheet.titles(first, header),
    )
    entries = [CountEntry((x,), (a,), count, line) for (line, x, a, _), count in zip(cells, counts, strict=True)]
    return Listing(entries, heeded(titles, has_bits=True) + sheet.notices, are_rates=are_rates(titles))
