"""Reading the rows of a table of counts: a cell, a setting or a trial to a row."""

import re
from collections.abc import Callable, Iterable
from itertools import islice, pairwise
from math import prod
from operator import itemgetter

from flint import fmpq

from ...checker.matrix import ONE
from ...errors import InputError
from ...exact.counts import FIRST_BELL_LAYOUT, FIRST_LAYOUT
from ...exact.number_syntax import shown
from ...exact.typed_number import nearest_integer
from .columns import NUMBERS, Column, by_party, places_of
from .listing import MOST_CELLS, CountEntry, Listing, listed, require_few
from .numerals import is_number, read_column
from .sheet import Row, Sheet, cleaned
from .table_layout import (
    Layout,
    is_label,
    refuse_damaged_first_row,
)
from .titles import are_rates, heeded
from .units import counts_for_unit_product

_FEW_ROWS = 7
"""So few show no pattern."""
_TIME_LIKE = re.compile(
    r"(?i)^(?!.*(?:stamp|start|stop|elapsed|clock|delay|dead))"
    r".*(?:time|period|interval|window|gate|length|span|[(\[_ ](?:m?s|secs?|seconds|min)[)\]]?$)"
)
"""The header of a column that could be a counting time under another name."""


def read_rows(sheet: Sheet, layout: Layout) -> Listing:
    """A table without a column of counts has a trial in each row."""
    columns = layout.columns
    settings = by_party(columns, places_of(columns, "setting"))
    outcomes = by_party(
        columns, places_of(columns, "outcome", "projector") if not settings else places_of(columns, "outcome")
    )
    cells = [] if outcomes else places_of(columns, "cell")
    if not (settings and (outcomes or cells)) and not (outcomes and columns[outcomes[0]].role == "projector"):
        lacks = "outcome" if settings else "basis or setting" if outcomes or cells else "measurement"
        raise InputError(
            f"the columns {listed(layout.header)} hold counts, but none says which {lacks} a count is for. "
            f"Write {FIRST_LAYOUT}, or for a Bell test {FIRST_BELL_LAYOUT}"
        )
    _require_like_parties(columns, settings, outcomes)
    numbers = cells or _count_column(columns, is_needed=not settings)
    sample = [row for _, row in sheet.first_rows(layout.first - 1) if len(row) == len(columns)]
    if not sample and not sheet.separator and layout.first <= sheet.head[-1][0]:
        raise InputError(
            f"the header {listed(layout.header)} has more or fewer words than a row has cells: "
            "write each header as one word, or put commas between the columns"
        )
    if len(numbers) == 1 and settings and _grows(sample, numbers[0]) and _repeat(sample, settings + outcomes):
        numbers = []  # It numbers the trials.
    if not layout.header:
        refuse_damaged_first_row(sheet, layout)
    titles = sheet.titles(layout.first, layout.header)
    listing = Listing([], heeded(titles, has_bits=bool(settings) and len(outcomes) < 2), are_rates=are_rates(titles))
    listing.is_bell_test = listing.names_x_and_y = any(columns[k].name.lower() in ("x", "y") for k in settings)
    rows = sheet.rows(layout.first, len(columns), layout.header, is_label)
    if layout.first > sheet.head[-1][0]:
        return listing
    if numbers:
        kept = [(number, list(map(cleaned, row))) for number, row in islice(rows, 4 * MOST_CELLS + 1)]
        if len(kept) > 4 * MOST_CELLS:
            raise InputError(f"a table with a column of counts may have at most {4 * MOST_CELLS} rows: add them up")
        add_counts(listing, sheet, columns, kept, (settings, outcomes, numbers))
    else:
        _refuse_unnamed_counts(columns, sample, settings + outcomes)
        add_trials(listing, rows, settings, outcomes)
    used = {*settings, *outcomes, *numbers, *(places_of(columns, "time", "efficiency", "total") if numbers else ())}
    if others := [c.name for k, c in enumerate(columns) if k not in used and c.name]:
        has_accidentals = any(re.search("(?i)^acc(?!um)|accid|dark|background", name) for name in others)
        kept_in = ". Accidentals are not subtracted: they count as part of the source" if has_accidentals else ""
        listing.notices.append(f"passed over the column{'s' * (len(others) > 1)} {listed(others)}{kept_in}")
    listing.notices += sheet.notices
    return listing


def _require_like_parties(columns: list[Column], settings: list[int], outcomes: list[int]) -> None:
    if len(settings) > 1 and len(outcomes) > 1:
        own, others = ([columns[k].party for k in places] for places in (settings, outcomes))
        steps = [[(party or 0) - (parties[0] or 0) for party in parties] for parties in (own, others)]
        if len(own) != len(others) or (None not in own + others and steps[0] != steps[1]):
            names = listed(columns[k].name for k in settings + outcomes)
            raise InputError(f"the columns {names} do not give each party one setting and one outcome")


def _count_column(columns: list[Column], is_needed: bool) -> list[int]:
    for role in NUMBERS:
        places = places_of(columns, role)
        if len(places) > 1:
            places = [k for k in places if re.search("(?i)[ck]oin[cz]|cc", columns[k].name)] or places
        if len(places) > 1:
            names = listed(columns[k].name for k in places)
            raise InputError(f"each of the columns {names} may hold the counts: delete or rename all but one")
        if places:
            return places
    if is_needed:
        raise InputError(
            "cannot tell which column holds the raw counts: give the table a header, such as projector,seconds,count"
        )
    return []


def _refuse_unnamed_counts(columns: list[Column], sample: list[list[str]], labels: list[int]) -> None:
    """Rows that all differ in their labels, beside a column of numbers, are cells and not trials."""
    others = [c.name for k, c in enumerate(columns) if k not in labels and c.role != "time" and not _grows(sample, k)]
    if any(others) and len(sample) > _FEW_ROWS and not _repeat(sample, labels):
        names = listed(filter(None, others))
        raise InputError(f"cannot tell which of the columns {names} holds the counts: call it `count`")


def _repeat(sample: list[list[str]], labels: list[int]) -> bool:
    return len({tuple(cells[k] for k in labels) for cells in sample}) < len(sample)


def _grows(sample: list[list[str]], k: int) -> bool:
    """Whether the column rises in every row, as an index or a clock does."""
    return len(sample) > _FEW_ROWS and all((len(a[k]), a[k]) < (len(b[k]), b[k]) for a, b in pairwise(sample))


def add_trials(listing: Listing, rows: Iterable[Row], settings: list[int], outcomes: list[int]) -> None:
    """The one loop that sees millions of rows."""
    labels, tally, lines = itemgetter(*settings, *outcomes), dict[tuple[str, ...], int](), {}
    for number, cells in rows:
        key = labels(cells)
        if key in tally:
            tally[key] += 1
        else:
            tally[key], lines[key] = 1, number
            require_few(len(tally))
    for key, count in tally.items():
        names = tuple(map(cleaned, key))
        listing.entries.append(
            CountEntry(names[: len(settings)], names[len(settings) :], fmpq(count), f"line {lines[key]}")
        )
    listing.omits_zeros, listing.are_trials, listing.are_rates = True, True, False


def add_counts(
    listing: Listing, sheet: Sheet, columns: list[Column], rows: list[Row], places: tuple[list[int], ...]
) -> None:
    """`places` has the columns of the settings, of the outcomes, and of the counts."""
    settings, outcomes, numbers = places
    lines = [f"line {number}" for number, _ in rows]

    def column(k: int, what: str) -> list[fmpq]:
        return read_column([cells[k] for _, cells in rows], lines, what, sheet.separator)

    names = [" ".join(cells[k] for k in settings + outcomes) for _, cells in rows]
    where = [f"{line} ({listed([name])})" for line, name in zip(lines, names, strict=True) for _ in numbers]
    counts = read_column([cells[k] for _, cells in rows for k in numbers], where, "count", sheet.separator)
    times, time_header = _times(listing, columns, rows, column)
    factors = [column(k, "efficiency") for k in places_of(columns, "efficiency")]
    totals = [k for k in places_of(columns, "total") if k not in numbers]
    title = columns[numbers[0]].name
    is_rate = columns[numbers[0]].role == "rate" or listing.are_rates
    scales = None
    if is_rate and times and not re.search("(?i)%|percent", title):
        unit, how = counts_for_unit_product(title, time_header)
        scales = [time * unit for time in times]
    elif not is_rate and totals and max(counts) <= 1 and any(count.q != 1 for count in counts):
        scales, how = column(totals[0], "count"), f"frequencies by the column {listed([columns[totals[0]].name])}"
    if scales:
        counts = [fmpq(nearest_integer(x * scales[k // len(numbers)])) for k, x in enumerate(counts)]
        listing.notices.append(f"multiplied the {how}, and rounded them to whole counts")
    listing.are_rates = is_rate and not scales
    for row, (_, cells) in enumerate(rows):
        for offset, k in enumerate(numbers):
            listing.entries.append(
                CountEntry(
                    tuple(cells[j] for j in settings),
                    tuple(cells[j] for j in outcomes) or (columns[k].outcomes,),
                    counts[row * len(numbers) + offset],
                    lines[row],
                    times[row] if times else None,
                    prod((factor[row] for factor in factors), start=ONE),
                )
            )


def _refuse_unused_times(columns: list[Column], rows: list[Row]) -> None:
    """To pass over exposures that differ would change the state. A clock only grows."""
    for k in places_of(columns, "other"):
        cells = [cells[k] for _, cells in rows]
        if _TIME_LIKE.search(columns[k].name) and all(map(is_number, cells)) and len(set(cells)) > 1:
            values = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell)]
            if len(values) < len(cells) or not all(earlier < later for earlier, later in pairwise(values)):
                raise InputError(
                    f"the column {shown(columns[k].name)} has times that differ from row to row: "
                    "call it `exposure` if it is how long each count took, and otherwise delete it"
                )


def _times(
    listing: Listing, columns: list[Column], rows: list[Row], column: Callable[[int, str], list[fmpq]]
) -> tuple[list[fmpq] | None, str]:
    """The exposure of each row, and its header. A column called `time` may be a clock instead."""
    places = []
    for k in places_of(columns, "time"):
        cells = [cells[k] for _, cells in rows]
        if all(re.search("[0-9]:[0-9]", cell) for cell in cells) and (cells == sorted(cells) or len(cells[0]) > 12):
            listing.notices.append(f"took the column {listed([columns[k].name])} for a clock, and passed over it")
        else:
            places.append(k)
    vague = [k for k in places if re.match(r"(?i)(?:t|time|zeit|seconds)(?![a-z])", columns[k].name)]
    places = [k for k in places if k not in vague] or places
    if len(places) > 1:
        names = listed(columns[k].name for k in places)
        raise InputError(f"each of the columns {names} may hold the exposure time: delete or rename all but one")
    if not places:
        _refuse_unused_times(columns, rows)
        return None, ""
    times = column(places[0], "time")
    # Where the outcomes of a setting share one time, it plays no part.
    is_by_setting = places_of(columns, "setting") and (places_of(columns, "cell") or 2 * len(set(times)) < len(times))
    is_varied = len(set(times)) > _FEW_ROWS and not is_by_setting
    if places[0] in vague and is_varied and all(earlier <= later for earlier, later in pairwise(times)):
        raise InputError(
            f"the column {shown(columns[places[0]].name)} only grows, like a clock: "
            "call it `timestamp` if it is one, or `exposure` if it is how long each count took"
        )
    return times, columns[places[0]].name
