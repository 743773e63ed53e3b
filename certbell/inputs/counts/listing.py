"""The form that labelled counts take before they are read as tomography or as a Bell test, and rules for both."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from flint import fmpq

from ...checker.counts.likelihood import MOST_COUNTS
from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact.typed_number import nearest_integer
from ...messages import Option

MOST_CELLS = 2**16
"""Distinct cells in one input: eight parties with two settings and two outcomes."""
_NAMED_AT_MOST = 6
_SHORT_BY_SIGMAS = 5
"""A total so far below the others is no fluctuation."""


@dataclass(frozen=True, slots=True)
class CountEntry:
    """One count with its labels as they were written: a label for each party, or a single one for all."""

    settings: tuple[str, ...]
    """Empty if the outcomes name projectors."""
    outcomes: tuple[str, ...]
    count: fmpq
    place: str
    """Where it stands, such as "line 7"."""
    time: fmpq | None = None
    efficiency: fmpq = ONE


@dataclass
class Listing:
    """The entries of one input, and what its layout says of them."""

    entries: list[CountEntry]
    notices: list[str] = field(default_factory=list)
    omits_zeros: bool = False
    """Whether an outcome that is not listed has the count 0, as in a dict or a list of trials."""
    are_trials: bool = False
    """Whether the entries tally single trials, so that repeats are expected."""
    are_rates: bool = False
    """Whether the numbers are rates or percentages, even if they are whole."""
    is_bell_test: bool = False
    """Whether the layout is a Bell test's, whatever the labels are."""
    names_x_and_y: bool = False
    """Whether only the headers x and y say which columns are the settings. Some papers call the outcomes so."""


def listed(names: Iterable[str]) -> str:
    """The first few names, printable, and how many more there are."""
    every = [re.sub(r"[^\w +\-,.:/'()=⊥]", "?", name[:40]) for name in names]
    more = f" and {len(every) - _NAMED_AT_MOST} more" if len(every) > _NAMED_AT_MOST else ""
    return ("; " if any("," in name for name in every) else ", ").join(every[:_NAMED_AT_MOST]) + more


def require_few(cells: int) -> None:
    """Refuses more cells than any analysis could take."""
    if cells > MOST_CELLS:
        raise InputError(f"the counts have more than {MOST_CELLS} different cells, which is the limit")


def require_count(count: fmpq, name: str, place: str) -> None:
    """Refuses a number that no counter could show."""
    if count < 0:
        raise InputError(
            f"{place}: the count of {listed([name])} is negative: give the raw counts, with no accidentals subtracted"
        )
    if count > MOST_COUNTS:
        raise InputError(f"{place}: the count of {listed([name])} is over the limit of {MOST_COUNTS}")


def absent_as_zero(absent: Mapping[str, Sequence[str]], totals: Mapping[str, fmpq], lists_zeros: bool) -> str:
    """The notice for cells that a table leaves out. It refuses them if there is a sign that they were lost.

    `absent` has the names of those cells by their group, and `totals` the sum of every group.
    """
    names = listed(name for names in absent.values() for name in names)
    advice = "add a row for each, with 0 if that is meant"
    if lists_zeros:
        raise InputError(f"the table lists counts of 0, yet it has no row for {names}: {advice}")
    sums = {group: float(total) for group, total in totals.items()}
    usual = median(sums.values())
    spread = _SHORT_BY_SIGMAS * usual**0.5 if usual > 2 else usual / 100  # frequencies do not fluctuate
    if 2 * sum(abs(total - usual) <= spread for total in sums.values()) > len(sums):
        for group in absent:
            if sums[group] < usual - spread:
                raise InputError(
                    f"the table has no row for {listed(absent[group])}, and the rest of {listed([group])} adds up to "
                    f"{sums[group]:.6g} where others have {usual:.6g}: {advice}"
                )
    return f"the table has no row for {names}: took 0 for each"


def repeats_added(repeats: Mapping[str, Collection[fmpq]]) -> str:
    """The notice for cells that are listed several times. `repeats` has their counts, by name."""
    are_copies = len(repeats) > 3 and all(len(set(counts)) == 1 for counts in repeats.values())
    caution = ". The repeats are equal: if they are copies of one measurement, delete them" if are_copies else ""
    return f"added up the repeated counts of {listed(repeats)}{caution}"


def with_trials(groups: list[list[fmpq]], trials: int | None, are_rates: bool) -> tuple[list[list[fmpq]], list[str]]:
    """The counts of each group, scaled to `trials` if that is given, and the notice that says so."""
    if trials is None:
        if are_rates:
            raise InputError(
                "these are rates or percentages, and the statistics need the number of events: give the counts, "
                f"a column `seconds` beside the rates, or {Option('trials')} with the number in each setting"
            )
        return groups, []
    if isinstance(trials, bool) or not isinstance(trials, int) or not 0 < trials <= MOST_COUNTS:
        raise InputError(f"{Option('trials')} must be a whole number from 1 to {MOST_COUNTS}")
    totals = [sum(group, ZERO) for group in groups]
    if all(total == trials for total in totals) and all(n.q == 1 for group in groups for n in group):
        return groups, []
    are_shares = all(total in (1, 100) for total in totals)
    if not are_rates and not are_shares and all(n.q == 1 for group in groups for n in group):
        raise InputError(
            f"{Option('trials')} turns frequencies into counts, and these are whole counts already: leave it out"
        )
    where = "in each setting" if len(groups) > 1 else "in all"
    notice = f"turned the frequencies into counts of {trials} trials {where}, taking them to be exact"
    return [_shared_out(group, trials) for group in groups], [notice]


def _shared_out(shares: list[fmpq], trials: int) -> list[fmpq]:
    """Whole numbers in these proportions that add up to `trials`, by largest remainders."""
    total = sum(shares, ZERO)
    exact = [share * trials / total for share in shares]
    counts = [nearest_integer(x) for x in exact]
    excess = sum(counts) - trials
    step = 1 if excess < 0 else -1
    for k in sorted(range(len(exact)), key=lambda k: step * (counts[k] - exact[k]))[: abs(excess)]:
        counts[k] += step
    return [fmpq(n) for n in counts]
