"""From labelled counts of qubits to their effects."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product

from flint import fmpq

from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact.number_syntax import shown
from .grouping import MOST_QUBITS, Measured, Reading
from .listing import CountEntry, Listing, absent_as_zero, listed
from .projectors import CIRCULAR, PAULI_BASES, local_basis, named_projector, party_labels, projector_letters

_OTHER_EFFECTS = "Other measurements, and qutrits, need their kets or effects: see docs/count-files.md"
_ALPHABETS = (
    {"0": 0, "1": 1},
    {"+": 0, "+1": 0, "1": 0, "-": 1, "-1": 1},
    {"1": 0, "2": 1},
    {"p": 0, "m": 1},
    {"u": 0, "up": 0, "↑": 0, "d": 1, "down": 1, "↓": 1},
    {"t": 0, "r": 1},
)
"""Ways to write a qubit's outcome: 0 is the eigenvalue +1, or the transmitted port."""


def has_bases(listing: Listing) -> bool:
    """Whether the labels are those of tomography. Most decide, so that a damaged one is named."""
    settings = {entry.settings for entry in listing.entries}
    known = sum(all(map(local_basis, party_labels(labels))) for labels in settings)
    return not listing.is_bell_test and 2 * known > len(settings)


def measured(listing: Listing) -> Measured:
    """For a listing by projectors, or by bases and outcomes."""
    notices = list(listing.notices)
    if listing.entries[0].settings:
        labelled = _by_bases(listing, notices)
    else:
        labelled = [_Labelled(entry, _projectors(entry), "".join(entry.outcomes), "") for entry in listing.entries]
    parties = len(labelled[0].letters)
    for own in labelled:
        if len(own.letters) != parties:
            raise InputError(
                f"{own.entry.place}: {shown(own.name)} is about {len(own.letters)} parties, "
                f"but {shown(labelled[0].name)} about {parties}"
            )
    if not 2 <= parties <= MOST_QUBITS:
        raise InputError(f"tomography is read for 2 to {MOST_QUBITS} qubits, and these labels are about {parties}")
    if any(re.search("[RL]", own.name.upper()) for own in labelled):
        notices.append(CIRCULAR)
    if labelled[0].basis:
        labelled = _with_whole_bases(labelled, listing, notices)
    for party, letters in enumerate(zip(*(own.letters for own in labelled), strict=True), start=1):
        if len(set(letters)) == 1:
            raise InputError(f"party {party} has the projector {letters[0]} in every row: is that column a party's?")
    notices += _absent({own.letters for own in labelled})
    readings = [
        Reading(
            own.name, own.entry.place, own.entry.count, _weight(own.entry), tuple(map(named_projector, own.letters))
        )
        for own in labelled
    ]
    return Measured((2,) * parties, readings, notices, listing.are_rates)


@dataclass(frozen=True)
class _Labelled:
    entry: CountEntry
    letters: str
    """Of its projectors."""
    name: str
    basis: str
    """As written, if the listing is by bases."""


def _weight(entry: CountEntry) -> fmpq:
    time = ONE if entry.time is None else entry.time
    if min(time, entry.efficiency) <= 0:
        raise InputError(f"{entry.place}: the {'time' if time <= 0 else 'efficiency'} must be positive")
    return time * entry.efficiency


def _projectors(entry: CountEntry) -> str:
    letters = [projector_letters(label) for label in entry.outcomes]
    if None in letters:
        raise InputError(
            f"{entry.place}: {shown(entry.outcomes[letters.index(None)])} names no projector: "
            f"use H, V, D, A, R, L, or X+, X-, Y+, Y-, Z+, Z-. {_OTHER_EFFECTS}"
        )
    return "".join(filter(None, letters))


def _by_bases(listing: Listing, notices: list[str]) -> list[_Labelled]:
    bases: list[list[str]] = []
    for entry in listing.entries:
        own = [local_basis(label) for label in party_labels(entry.settings)]
        if not own or None in own:
            raise InputError(
                f"{entry.place}: {shown(' '.join(entry.settings))} is not a basis: give each party X, Y or Z. "
                + _OTHER_EFFECTS
            )
        if bases and len(own) != len(bases[0]):
            raise InputError(
                f"{entry.place}: the basis {shown(' '.join(entry.settings))} has another number of parties"
            )
        bases.append([pair for pair in own if pair])
    outcomes = _as_bits([entry.outcomes for entry in listing.entries], len(bases[0]), notices)
    alphabet = max(_ALPHABETS, key=lambda own: sum(label.lower() in own for labels in outcomes for label in labels))
    labelled = []
    for entry, pairs, labels in zip(listing.entries, bases, outcomes, strict=True):
        basis = "".join(entry.settings) if max(map(len, entry.settings)) < 2 else " ".join(entry.settings)
        letters = "".join(labels).upper()
        if len(letters) != len(pairs) or not all(letter in pair for letter, pair in zip(letters, pairs, strict=True)):
            if len(labels) != len(pairs) or not all(label.lower() in alphabet for label in labels):
                raise InputError(
                    f"{entry.place}: {shown(' '.join(entry.outcomes))} is not an outcome of {len(pairs)} qubits in the "
                    f"basis {shown(basis)}: give each 0 or 1, or + or -. {_OTHER_EFFECTS}"
                )
            letters = "".join(pair[alphabet[label.lower()]] for pair, label in zip(pairs, labels, strict=True))
        labelled.append(_Labelled(entry, letters, f"{basis} {''.join(labels)}", basis))
    return labelled


def _as_bits(outcomes: list[tuple[str, ...]], parties: int, notices: list[str]) -> list[list[str]]:
    """A label for each party. A spreadsheet makes 1 of 01, and a program may number the outcomes instead."""
    outcomes = [tuple(label.removesuffix(".0") for label in labels) for labels in outcomes]
    numerals = [labels[0] for labels in outcomes if len(labels) == 1 and re.fullmatch("0|[1-9][0-9]{0,15}", labels[0])]
    if len(numerals) == len(outcomes) and any(len(numeral) < parties for numeral in numerals):
        numbers = list(map(int, numerals))
        first = int(min(numbers) > 0 and max(numbers) == 2**parties)
        if set("".join(numerals)) <= {"0", "1"} and max(map(len, numerals)) == parties:
            notices.append("put back the leading zeros that the outcomes have lost")
            return [list(numeral.zfill(parties)) for numeral in numerals]
        if max(numbers) - first == 2**parties - 1:
            notices.append(
                f"took the outcomes {first} to {max(numbers)} in binary order, with the first party leftmost"
            )
            return [list(f"{number - first:0{parties}b}") for number in numbers]
    return [party_labels(labels) for labels in outcomes]


def _with_whole_bases(labelled: list[_Labelled], listing: Listing, notices: list[str]) -> list[_Labelled]:
    """With the absent outcomes as 0. An outcome is listed once for each time that its basis was measured."""
    by_basis: dict[str, dict[str, list[_Labelled]]] = defaultdict(lambda: defaultdict(list))
    spellings: dict[str, str] = {}
    for own in labelled:
        basis = spellings.setdefault(_axes(own.letters), own.basis)
        by_basis[basis][own.letters].append(replace(own, basis=basis))
    absent: dict[str, list[str]] = defaultdict(list)
    whole = []
    for basis, cells in by_basis.items():
        model = max(cells.values(), key=len)
        if listing.are_trials:
            model = model[:1]
            for letters, repeats in cells.items():
                total = sum((own.entry.count for own in repeats), ZERO)
                cells[letters] = [replace(repeats[0], entry=replace(repeats[0].entry, count=total))]
        elif model[0].entry.time is None and any(len(repeats) != len(model) for repeats in cells.values()):
            raise InputError(
                f"{shown(model[0].name)} is repeated ({listed(own.entry.place for own in model)}), but not all of "
                "its basis is: keep one row for each outcome, or give each row its exposure in a column `seconds`"
            )
        pairs = [local_basis(label) or "" for label in party_labels(model[0].entry.settings)]
        for bits in product((0, 1), repeat=len(pairs)):
            letters = "".join(pair[bit] for pair, bit in zip(pairs, bits, strict=True))
            if letters not in cells:
                name = f"{basis} {''.join(map(str, bits))}"
                if len({sum(_weight(own.entry) for own in repeats) for repeats in cells.values()}) > 1:
                    raise InputError(f"the table has no row for {shown(name)}: add one, with its time and efficiency")
                absent[basis].append(name)
                whole += [_Labelled(replace(own.entry, count=ZERO), letters, name, basis) for own in model]
            whole += cells.get(letters, [])
    if absent and not listing.omits_zeros:
        totals: dict[str, fmpq] = defaultdict(fmpq)
        for own in whole:
            totals[own.basis] += own.entry.count
        notices.append(absent_as_zero(absent, totals, any(own.entry.count == 0 for own in labelled)))
    return whole


def _axes(letters: str) -> str:
    return "".join(axis for letter in letters for axis, pair in PAULI_BASES.items() if letter in pair)


def _absent(cells: set[str]) -> list[str]:
    """A notice for the Pauli bases in which nothing was counted, or else for a few gaps in a full set."""
    parties = len(next(iter(cells)))
    seen = set(map(_axes, cells))
    if bases := [name for name in map("".join, product("XYZ", repeat=parties)) if name not in seen]:
        return [
            f"there are no counts in the bas{'e' if len(bases) > 1 else 'i'}s {listed(bases)}, "
            "so the counts do not fix the state; they may still prove a violation"
        ]
    full = list(map("".join, product(*(sorted(set(own)) for own in zip(*cells, strict=True)))))
    gaps = [letters for letters in full if letters not in cells]
    return [f"there is no count for {listed(gaps)}: took it as not measured"] if 0 < 8 * len(gaps) <= len(full) else []
