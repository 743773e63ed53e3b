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
from .listing import MOST_CELLS, Entry, Listing, listed, require_few
from .numerals import read_column
from .sheet import Row, Sheet, cleaned
from .table_layout import (
    Layout,
    is_label,
    refuse_damaged_first_row,
)

_BOB_FIRST = re.compile(
    r"(?i)\b(?:bob|idler)(?:'s \w+)?(?: is| comes)? (?:first|leftmost)|\brows?\W{1,4}(?:are |for |is )?(?:bob|idler)\b"
    r"|\bcolumns?\W{1,4}(?:are |for |is )?(?:alice|signal)\b|\b(?:bob|idler) (?:in|on|along|down) (?:the )?rows"
    r"|\border\W{1,4}(?:b\W{0,2}a|bob\W{1,3}alice)\b|\btransposed\b"
)
_REVERSED_BITS = re.compile(r"(?i)\blittle[- _]endian|\bqiskit|\bqubit 0 (?:is )?(?:last|rightmost)|\bbits? reversed")
_CORRECTED = re.compile(
    r"(?i)(?<!no )\b(?:accidental|background|dark)\w*(?:[- ]counts?)?[- ](?:were |are )?(?:subtract|correct)"
    r"|\bnormali[sz]ed\b|\brescaled\b"
)
PER_SECOND = re.compile(r"(?i)\b(?:counts|coincidences) ?(?:per second|/ ?s\b)|\bin (?:k?hz|k?cps|percent)\b")


def read_rows(sheet: Sheet, layout: Layout) -> Listing:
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
    if not layout.header:
        refuse_damaged_first_row(sheet, layout)
    listing = Listing([], heeded(sheet, layout.first, has_bits=bool(settings) and len(outcomes) < 2))
    listing.is_bell_test = listing.names_x_and_y = any(columns[k].name.lower() in ("x", "y") for k in settings)
    rows = sheet.rows(layout.first, len(columns), layout.header, is_label)
    if numbers:
        kept = [(number, list(map(cleaned, row))) for number, row in islice(rows, 4 * MOST_CELLS + 1)]
        if len(kept) > 4 * MOST_CELLS:
            raise InputError(f"a table with a column of counts may have at most {4 * MOST_CELLS} rows: add them up")
        add_counts(listing, sheet, columns, kept, (settings, outcomes, numbers))
    else:
        _refuse_unnamed_counts(sheet, layout, settings + outcomes)
        add_trials(listing, rows, settings, outcomes)
    used = {*settings, *outcomes, *numbers, *(places_of(columns, "time", "efficiency", "total") if numbers else ())}
    if others := [c.name for k, c in enumerate(columns) if k not in used and c.name]:
        has_accidentals = any(re.search("(?i)^acc|accid|dark|background", name) for name in others)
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


def _refuse_unnamed_counts(sheet: Sheet, layout: Layout, labels: list[int]) -> None:
    """Rows that all differ in their labels, beside a column of numbers, are cells and not trials."""
    rows = [cells for _, cells in sheet.first_rows(layout.first - 1) if len(cells) > max(labels)]
    others = [c.name for k, c in enumerate(layout.columns) if k not in labels and c.role != "time" and c.name]
    if others and len(rows) > 15 and len({tuple(cells[k] for k in labels) for cells in rows}) == len(rows):
        raise InputError(f"cannot tell which of the columns {listed(others)} holds the counts: call it `count`")


def heeded(sheet: Sheet, first: int, has_bits: bool) -> list[str]:
    """Notices for what the titles say. Those that would change the reading are refused."""
    notices = []
    for remark in sheet.remarks(first):
        if _BOB_FIRST.search(remark) or (has_bits and _REVERSED_BITS.search(remark)):
            raise InputError(
                f"{shown(remark)} suggests that the first party does not come first. Put it first, in the bases and "
                "the outcomes alike, and delete that line"
            )
        if _CORRECTED.search(remark):
            notices.append(
                f"{shown(remark)} says that the counts were corrected: the statistics hold for raw ones only"
            )
    return notices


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
        listing.entries.append(Entry(names[: len(settings)], names[len(settings) :], fmpq(count), f"line {lines[key]}"))
    listing.omits_zeros = listing.are_trials = True


def add_counts(
    listing: Listing, sheet: Sheet, columns: list[Column], rows: list[Row], places: tuple[list[int], ...]
) -> None:
    settings, outcomes, numbers = places
    lines = [f"line {number}" for number, _ in rows]

    def column(k: int, what: str) -> list[fmpq]:
        return read_column([cells[k] for _, cells in rows], lines, what, sheet.separator)

    names = [" ".join(cells[k] for k in settings + outcomes) for _, cells in rows]
    where = [f"{line} ({listed([name])})" for line, name in zip(lines, names, strict=True) for _ in numbers]
    counts = read_column([cells[k] for _, cells in rows for k in numbers], where, "count", sheet.separator)
    times = _times(listing, columns, rows, column)
    factors = [column(k, "efficiency") for k in places_of(columns, "efficiency")]
    totals = [k for k in places_of(columns, "total") if k not in numbers]
    title = columns[numbers[0]].name
    is_rate = columns[numbers[0]].role == "rate" or any(map(PER_SECOND.search, sheet.remarks(rows[0][0])[:-1]))
    scales = None
    if is_rate and times and not re.search("(?i)%|percent", title):
        unit = _seconds(columns[places_of(columns, "time")[0]].name) * (1000 if re.search("(?i)khz|kcps", title) else 1)
        scales, how = [time * unit for time in times], "rates by the times"
    elif not is_rate and totals and max(counts) <= 1 and any(count.q != 1 for count in counts):
        scales, how = column(totals[0], "count"), f"frequencies by the column {listed([columns[totals[0]].name])}"
    if scales:
        counts = [fmpq(nearest_integer(x * scales[k // len(numbers)])) for k, x in enumerate(counts)]
        listing.notices.append(f"multiplied the {how}, and rounded them to whole counts")
    listing.are_rates = is_rate and not scales
    for row, (_, cells) in enumerate(rows):
        for offset, k in enumerate(numbers):
            listing.entries.append(
                Entry(
                    tuple(cells[j] for j in settings),
                    tuple(cells[j] for j in outcomes) or (columns[k].outcomes,),
                    counts[row * len(numbers) + offset],
                    lines[row],
                    times[row] if times else None,
                    prod((factor[row] for factor in factors), start=ONE),
                )
            )


def _seconds(header: str) -> fmpq:
    unit = re.search(r"(?<![a-z])(ms|[uµμ]s|min|h)(?![a-z])", header.lower())
    return read_column([f"1 {unit[1]}"], [header], "time", "")[0] if unit else ONE


def _times(
    listing: Listing, columns: list[Column], rows: list[Row], column: Callable[[int, str], list[fmpq]]
) -> list[fmpq] | None:
    """The exposure of each row. A column called `time` may be a clock instead."""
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
        return None
    times = column(places[0], "time")
    if places[0] in vague and len(set(times)) > 8 and all(earlier <= later for earlier, later in pairwise(times)):
        raise InputError(
            f"the column {shown(columns[places[0]].name)} only grows, like a clock: "
            "call it `timestamp` if it is one, or `exposure` if it is how long each count took"
        )
    return times
