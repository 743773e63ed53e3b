"""A table with projectors along both edges."""

import re

from .listing import Entry, Listing, listed, require_few
from .numerals import is_number, read_column
from .projectors import is_projector
from .sheet import Row, Sheet, cleaned
from .table_layout import (
    are_settings,
    holds,
    is_label,
)
from .table_rows import PER_SECOND, heeded


def is_grid(header: list[str], below: list[Row]) -> bool:
    """Projectors along the top, and down the side."""
    top = [cell for cell in header[1:] if cell]
    if len(top) < 2 or not below or not all(map(is_projector, top)):
        return False
    rows = [(number, list(filter(None, cells))) for number, cells in below]
    if not holds(rows, 0, is_projector) or not holds(rows, 1, is_number):
        return False
    return are_settings(rows, [0]) or are_settings([(0, [cell]) for cell in header], [0])


def read_grid(sheet: Sheet, header: list[str], first: int) -> Listing:
    body = next(sheet.first_rows(first - 1))[1]
    side = next(k for k, cell in enumerate(body) if cell)
    top = [cell for cell in header if cell]
    has_corner = (len(top) > len(body) - side - 1 and bool(header[side])) or not is_projector(top[0])
    corner, top = (top[0], top[1:]) if has_corner else ("", top)
    rows = [
        (n, list(map(cleaned, cells[side:]))) for n, cells in sheet.rows(first, side + 1 + len(top), header, is_label)
    ]
    require_few(len(rows) * len(top))
    places = [f"line {number} ({listed([cells[0] + label])})" for number, cells in rows for label in top]
    counts = iter(read_column([cell for _, cells in rows for cell in cells[1:]], places, "count", sheet.separator))
    is_turned = bool(re.match(r"(?i)(?:bob|b|idler|2)\b", corner))
    listing = Listing([], heeded(sheet, first, has_bits=False))
    listing.are_rates = any(map(PER_SECOND.search, sheet.remarks(first)))
    listing.notices += [f"took the {'columns' if is_turned else 'rows'} for the first party", *sheet.notices]
    for number, cells in rows:
        for label in top:
            labels = (label, cells[0]) if is_turned else (cells[0], label)
            listing.entries.append(Entry((), labels, next(counts), f"line {number}"))
    return listing
