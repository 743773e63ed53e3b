"""Counts of a Bell test whose columns, or digits, the user names with `order`."""

import re
from dataclasses import replace
from itertools import islice

from ...errors import InputError
from ...exact.number_syntax import shown
from ...messages import Option
from .columns import Column, by_party, places_of
from .listing import MOST_CELLS, Listing, listed
from .numerals import is_number
from .projectors import party_labels
from .sheet import Sheet, cleaned
from .table_layout import (
    SAMPLE,
    Layout,
    holds,
    is_label,
    refuse_damaged_first_row,
)
from .table_rows import add_counts, add_trials


def read_in_order(sheet: Sheet, order: list[Column]) -> Listing:
    """A Bell test whose columns the user names. The labels may be the characters of one cell, as in `0110 412`."""
    labels = places_of(order, "setting", "outcome")
    head = list(sheet.first_rows())
    rows = [row for row in head if re.search("[-+0-9]", "".join(row[1]))][-SAMPLE:]
    if not rows:
        raise InputError("found no rows of labels")
    width = max({len(cells) for _, cells in rows}, key=[len(cells) for _, cells in rows].count)
    is_packed = width <= 2 < len(labels)
    columns = [Column("outcome"), Column("count")][:width] if is_packed else list(order)
    is_implied = not places_of(order, "count") and width == (2 if is_packed else len(order) + 1)
    columns += [Column("count")] * (is_implied and not is_packed)
    if len(columns) != width:
        raise InputError(
            f"the table has {width} columns, but {Option('order')} names {len(order)}: "
            "use n for the count, and _ for a column to pass over"
        )
    used = places_of(columns, "setting", "outcome", "count")
    usual = {k: holds(rows, k, is_number) for k in used}
    known = {k: {cells[k] for _, cells in rows[1:] if k < len(cells)} for k in used}

    def is_row(cells: list[str]) -> bool:
        return len(cells) == width and all(is_number(cells[k]) if usual[k] else cells[k] in known[k] for k in used)

    first = next((n for n, cells in head if is_row(cells)), rows[0][0])
    above = [cells for n, cells in head if n < first][-1:]
    header = above[0] if above and not any(map(is_number, above[0])) else []
    if not header:
        refuse_damaged_first_row(sheet, Layout(columns, [], first))
    listing = Listing([], is_bell_test=True)
    if len(header) == width:
        listing.notices.append(f"took the columns from {Option('order')}, and not from the header {listed(header)}")
    body = sheet.rows(first, width, header, is_label)
    settings, outcomes = (by_party(columns, places_of(columns, role)) for role in ("setting", "outcome"))
    if numbers := places_of(columns, "count"):
        kept = [(number, list(map(cleaned, row))) for number, row in islice(body, MOST_CELLS + 1)]
        keys = {tuple(cells[k] for k in settings + outcomes) for _, cells in kept}
        if len(kept) > MOST_CELLS or (is_implied and len(keys) < len(kept)):
            raise InputError(
                f"the rows repeat their labels, so the last column may not hold counts: end {Option('order')} "
                "with _ to pass over it, or with n if it does"
            )
        add_counts(listing, sheet, columns, kept, (settings, outcomes, numbers))
    else:
        add_trials(listing, body, settings, outcomes * (2 if is_packed else 1))
    listing.notices += sheet.notices
    return unpacked(listing, order) if is_packed else listing


def unpacked(listing: Listing, order: list[Column]) -> Listing:
    """Each entry's one label, such as 0110, has a character for each column of `order`."""
    order = [column for column in order if column.role != "count"]
    settings, outcomes = (by_party(order, places_of(order, role)) for role in ("setting", "outcome"))
    labels = [party_labels(entry.outcomes[:1]) for entry in listing.entries]
    are_numerals = all(re.fullmatch("0|[1-9][0-9]*", entry.outcomes[0]) for entry in listing.entries)
    if are_numerals and any("0" in own for own in labels) and min(map(len, labels)) < max(map(len, labels)):
        labels = [["0"] * (len(order) - len(own)) + own for own in labels]
        listing.notices.append("put back the leading zeros that the labels have lost")
    for own, entry in zip(labels, listing.entries, strict=True):
        if len(own) != len(order):
            raise InputError(
                f"{entry.place}: {shown(entry.outcomes[0])} has {len(own)} labels, "
                f"but {Option('order')} names {len(order)}"
            )
    entries = [
        replace(entry, settings=tuple(own[k] for k in settings), outcomes=tuple(own[k] for k in outcomes))
        for own, entry in zip(labels, listing.entries, strict=True)
    ]
    return replace(listing, entries=entries, is_bell_test=True)
