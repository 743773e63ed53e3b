"""From labelled counts, or an array of them, to the counts of a Bell test."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import product
from math import prod

import numpy as np

from ...checker.matrix import ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.counts import FIRST_BELL_LAYOUT, Choice, GivenBellCounts
from ...exact.number_syntax import DECIMAL, shown
from ...messages import Option
from ..files.table import Array, checked, to_floats
from .columns import Column, by_party, places_of
from .listing import CountEntry, Listing, absent_as_zero, listed, repeats_added, require_count, require_few, with_trials
from .numerals import read_value
from .projectors import party_labels

MOST_LABELS = 64
"""Of one party's settings, or outcomes. A column with more is an index, a time or a count."""
_LONGEST_RUN = 8
"""Outcomes numbered up to here are taken to run without gaps. A 9 is rather a code for no click."""
_SIGNS = {"+": "+1", "-": "-1", "1": "+1"}
_PAIRS = ("HV", "DA", "RL", "pm", "ud", "tr", "↑↓", ("up", "down"), ("false", "true"), ("False", "True"))
"""Outcomes in the order of the eigenvalues +1 and -1, or of 0 and 1."""


def bell_counts(listing: Listing, trials: int | None, label: str | None) -> GivenBellCounts:
    """Settings are numbered in the order of their labels. Outcomes are too, but that +1 comes before -1."""
    notices, entries = list(listing.notices), listing.entries
    settings = _labels(entries, "setting", notices)
    outcomes = _labels(entries, "outcome", notices)
    if len(settings[0]) != len(outcomes[0]) or not 2 <= len(settings[0]) <= input_limits.PARTIES:
        raise InputError(
            f"{entries[0].place} has {len(settings[0])} settings and {len(outcomes[0])} outcomes: a Bell test needs "
            f"one of each for 2 to {input_limits.PARTIES} parties, as in {FIRST_BELL_LAYOUT}"
        )
    if any(label in ("-", "-1") for labels in outcomes for label in labels):
        outcomes = [tuple(_SIGNS.get(label, label) for label in labels) for labels in outcomes]
    elif listing.names_x_and_y and {label for labels in settings for label in labels} == {"1", "-1"}:
        raise InputError(
            "the settings x and y are +1 and -1, and the outcomes are not, so the two may be exchanged: "
            f"name the columns with {Option('order')}"
        )
    setting_names = tuple(_in_order(set(own), "settings", listing) for own in zip(*settings, strict=True))
    outcome_names = _outcome_names([set(own) for own in zip(*outcomes, strict=True)], listing)
    cells: dict[Choice, dict[Choice, list[CountEntry]]] = defaultdict(lambda: defaultdict(list))
    for entry, asked, answered in zip(entries, settings, outcomes, strict=True):
        require_count(entry.count, f"{','.join(answered)} at {','.join(asked)}", entry.place)
        cells[_numbers(asked, setting_names)][_numbers(answered, outcome_names)].append(entry)
    sizes = _sizes(cells, setting_names, outcome_names, listing)
    require_few(sum(prod(own[k] for own, k in zip(sizes, x, strict=True)) for x in cells))
    given = GivenBellCounts(sizes, {}, setting_names, outcome_names, label)
    for party, names in enumerate(outcome_names, start=1):
        if len(names) > 2 and listing.omits_zeros:
            notices.append(f"party {party} has {len(names)} outcomes: {listed(names)}")
    notices += _remarks(given, cells, listing)
    counts = {
        x: {a: sum((entry.count for entry in same), ZERO) for a, same in sorted(own.items())}
        for x, own in sorted(cells.items())
        if any(entry.count for same in own.values() for entry in same)
    }
    if not counts:
        raise InputError("every count is 0")
    if (every := prod(map(len, sizes))) > len(counts):
        absent = (x for x in product(*(range(len(own)) for own in sizes)) if x not in counts)
        first = [given.settings_name(x) for x, _ in zip(absent, range(6), strict=False)]
        more = f" and {every - len(counts) - 6} more" if every - len(counts) > 6 else ""
        notices.append(f"there are no trials at the settings {listed(first)}{more}")
    scaled, how = with_trials([list(own.values()) for own in counts.values()], trials, listing.are_rates)
    counts = {x: dict(zip(own, numbers, strict=True)) for (x, own), numbers in zip(counts.items(), scaled, strict=True)}
    for x, own in counts.items():
        for a, count in own.items():
            require_count(count, given.cell_name(x, a), cells[x][a][0].place)
            if count.q != 1:
                raise InputError(
                    f"{cells[x][a][0].place}: the count of {listed([given.cell_name(x, a)])} is not a whole number. "
                    f"Give raw counts, or for frequencies {Option('trials')} with the number of trials in each setting"
                )
    whole = {x: {a: int(count) for a, count in own.items()} for x, own in counts.items()}
    return GivenBellCounts(sizes, whole, setting_names, outcome_names, label, tuple(notices + how))


def _labels(entries: list[CountEntry], what: str, notices: list[str]) -> list[tuple[str, ...]]:
    """For each entry, a label for each party."""
    written = [entry.settings if what == "setting" else entry.outcomes for entry in entries]
    rows = [party_labels([label.removesuffix(".0") for label in own]) for own in written]
    parties = max(map(len, rows))
    are_numerals = all(len(own) == 1 and re.fullmatch("0|[1-9][0-9]*", own[0]) for own in written)
    if are_numerals and any(len(row) < parties for row in rows):
        rows = [["0"] * (parties - len(row)) + row for row in rows]
        notices.append(f"put back the leading zeros that the {what}s have lost")
    for entry, row in zip(entries, rows, strict=True):
        if len(row) != parties or not all(row) or any(re.fullmatch("(?i)nan|n/?a|inf|null|#.*", x) for x in row):
            advice = ". Give a detector that did not click an outcome of its own" * (what == "outcome")
            raise InputError(f"{entry.place}: a party's {what} is missing{advice}")
    return [tuple(map(_plain, row)) for row in rows]


def _plain(label: str) -> str:
    """One spelling for 1, +1, 1.0 and 1.000e+00."""
    return f"{float(label):.15g}" if re.fullmatch(f"[-+]?{DECIMAL}", label) and "*" not in label else label


def _in_order(labels: Collection[str], what: str, listing: Listing) -> tuple[str, ...]:
    if len(labels) > MOST_LABELS or 8 < len(labels) == len(listing.entries):
        raise InputError(
            f"one party has {len(labels)} different {what}, such as {listed(sorted(labels)[:3])}: "
            f"is that column an index, a time or a count? The limit is {MOST_LABELS}"
        )
    numbers = {
        label for label in labels if re.fullmatch(r"[-+]?[0-9.]+(?:e[-+][0-9]+)?", label) and label.count(".") < 2
    }
    numbers = {label for label in numbers if re.search("[0-9]", label.partition("e")[0])}
    words = set(labels) - numbers
    if numbers and words and what == "settings":
        raise InputError(f"one party's settings mix numbers and words: {listed([*sorted(words), *sorted(numbers)])}")
    return (*sorted(numbers, key=float), *sorted(words, key=lambda label: (len(label), label)))


def _outcome_names(seen: list[set[str]], listing: Listing) -> tuple[tuple[str, ...], ...]:
    """A party has two outcomes at least, even if it gave only one."""
    every = set().union(*seen)
    if "-1" in every:
        known = ["+1", "-1"]
    elif all(re.fullmatch("[0-9]", label) for label in every):
        known = ["0", "1"] if "0" in every or every == {"1"} else ["1", "2"]
    else:
        known = []
    names = []
    for own in seen:
        first = known * (not own.isdisjoint(known)) + [label for pair in _PAIRS for label in pair if set(pair) <= own]
        if known[:1] in (["0"], ["1"]) and int(max(own)) < _LONGEST_RUN:
            first = [str(k) for k in range(int(known[0]), max(int(max(own)), int(known[1])) + 1)]
        ordered = (*dict.fromkeys(first), *(x for x in _in_order(own, "outcomes", listing) if x not in first))
        names.append(ordered if len(ordered) > 1 else (*ordered, "other"))
    return tuple(names)


def _numbers(labels: tuple[str, ...], names: tuple[tuple[str, ...], ...]) -> Choice:
    return tuple(own.index(label) for label, own in zip(labels, names, strict=True))


def _sizes(
    cells: dict[Choice, dict[Choice, list[CountEntry]]],
    settings: tuple[tuple[str, ...], ...],
    outcomes: tuple[tuple[str, ...], ...],
    listing: Listing,
) -> tuple[tuple[int, ...], ...]:
    """Each setting has all its party's outcomes, unless a table that lists every cell shows that it has fewer."""
    sizes = [[2] * len(own) for own in settings]
    for x, own in cells.items():
        for party, column in enumerate(zip(*own, strict=True)):
            sizes[party][x[party]] = max(sizes[party][x[party]], max(column) + 1)
    is_whole = all(len(own) == prod(size[k] for size, k in zip(sizes, x, strict=True)) for x, own in cells.items())
    if is_whole and not listing.omits_zeros:
        return tuple(map(tuple, sizes))
    return tuple((len(names),) * len(own) for own, names in zip(settings, outcomes, strict=True))


def _remarks(
    given: GivenBellCounts, cells: dict[Choice, dict[Choice, list[CountEntry]]], listing: Listing
) -> list[str]:
    """Notices for repeated and absent cells. It refuses cells of one setting that were not counted together."""
    absent: dict[str, list[str]] = defaultdict(list)
    repeats, totals = {}, {}
    for x, own in cells.items():
        name = given.settings_name(x)
        if len({(same[0].time, same[0].efficiency) for same in own.values()}) > 1:
            raise InputError(
                f"the outcomes at the settings {shown(name)} have different times or efficiencies, "
                "but a Bell test must count all the outcomes of a trial together"
            )
        totals[name] = sum((entry.count for same in own.values() for entry in same), ZERO)
        for a in given.answers(x):
            if a not in own:
                absent[name].append(given.cell_name(x, a))
            elif len(own[a]) > 1:
                repeats[given.cell_name(x, a)] = [entry.count for entry in own[a]]
    notices = [repeats_added(repeats)] if repeats and not listing.are_trials else []
    if absent and not listing.omits_zeros:
        notices.append(absent_as_zero(absent, totals, any(entry.count == 0 for entry in listing.entries)))
    return notices


def looks_like_array(array: Array) -> bool:
    """Whether it may hold the counts [a, b, ..., x, y, ...]."""
    values = to_floats(checked(array))
    if np.iscomplexobj(values) or values.min() < 0 or values.max() > 1e100:
        return False
    sums = values.sum(axis=tuple(range(values.ndim // 2)))
    return bool(((values % 1 == 0).all() and values.max() > 1) or np.abs(sums - 1).max() < 0.01)


def from_array(array: Array, order: list[Column] | None) -> Listing:
    """The axes are the parties' outcomes and then their settings, unless `order` names them."""
    require_few(array.size)
    array, parties = checked(array), array.ndim // 2
    if order is None:
        values = to_floats(array).real
        by_settings, by_outcomes = (values.sum(axis=tuple(range(k, k + parties))) for k in (0, parties))
        if np.ptp(by_outcomes) <= 1e-3 * by_outcomes.max() < np.ptp(by_settings) / 10:
            raise InputError(
                "the array has equal sums over its last axes, so those may be the outcomes: name the axes, "
                f"as in {Option('order', 'xyab')} or {Option('order', 'abxy')}"
            )
        outcomes, settings = list(range(parties)), list(range(parties, 2 * parties))
        notices = [f"took the axes for the outcomes and then the settings; {Option('order')} names them otherwise"]
    else:
        outcomes, settings = (by_party(order, places_of(order, role)) for role in ("outcome", "setting"))
        if len(order) != array.ndim or len(outcomes) != parties:
            raise InputError(f"{Option('order')} must name each of the array's {array.ndim} axes")
        notices = []
    entries = []
    for index in np.ndindex(array.shape):
        place = f"entry {list(index)}, counting from 0"
        x, a = (tuple(str(index[axis]) for axis in axes) for axes in (settings, outcomes))
        entries.append(CountEntry(x, a, read_value(array[index], "count", place), place))
    return Listing(entries, notices, is_bell_test=True)
