"""The groups of tomography: one for each basis if every basis is whole and has one exposure, and else one for all.

The layout decides this, never the counts.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import prod
from operator import mul

import numpy as np
from flint import fmpq

from ...checker.matrix import ZERO, Matrix, combine, identity, kronecker
from ...errors import InputError
from ...exact.counts import CountedCell, GivenCounts
from ...exact.typed_number import to_float
from ..parties import Dims, settle_dims, written
from .listing import listed, repeats_added, require_count, with_trials

MOST_QUBITS = 4
MOST_ENTRIES = 10**6
"""Of all the effects, written out. Four qubits have 331,776, and five are past what the checker takes."""
MOST_DIMENSION = 32
_WEIGHT_RANGE = 10**12
"""Exposures that differ by more are a mistake, and would defeat the fit."""


@dataclass(frozen=True)
class Reading:
    """One count and its effect, which is `weight` times the tensor product of the factors."""

    name: str
    place: str
    count: fmpq
    weight: fmpq
    factors: tuple[Matrix, ...]
    """Equal factors are one object."""


@dataclass(frozen=True)
class Measured:
    """What every reader of tomography gives."""

    dims: Dims
    readings: list[Reading]
    notices: list[str]
    are_rates: bool = False
    is_one_group: bool = False


def require_room(cells: int, dims: Dims) -> None:
    """Call before the effects are made."""
    if prod(dims) > MOST_DIMENSION or cells * prod(dims) ** 2 > MOST_ENTRIES:
        raise InputError(
            f"{cells} counts of the dimensions {written(dims)} are too many: the dimension is limited to "
            f"{MOST_DIMENSION}, and the counts times its square to {MOST_ENTRIES}"
        )


def grouped(measured: Measured, trials: int | None, label: str | None) -> GivenCounts:
    """Repeats of a cell add up, with their exposures."""
    notices = list(measured.notices)
    cells = _without_repeats(measured.readings, notices)
    require_room(len(cells), measured.dims)
    if len(cells) < 2 or not any(cell.count for cell in cells):
        raise InputError("every count is 0" if len(cells) > 1 else "there is only one count, which shows nothing")
    weights = [cell.weight for cell in cells]
    if max(weights) > _WEIGHT_RANGE * min(weights):
        raise InputError(f"the exposures and efficiencies differ by a factor of more than {_WEIGHT_RANGE:.0e}")
    groups = None if measured.is_one_group else _by_basis(cells)
    if groups is None:
        groups = [cells]
        notices.append(
            "the counts are not listed as whole bases with one exposure each, so the source's rate is assumed to be "
            "the same for all of them"
        )
    if empty := [group[0].name for group in groups if not any(cell.count for cell in group)]:
        notices.append(f"left out the bas{'e' if len(empty) > 1 else 'i'}s of {listed(empty)}, where every count is 0")
        groups = [group for group in groups if any(cell.count for cell in group)]
    counts, scaled = with_trials([[cell.count for cell in group] for group in groups], trials, measured.are_rates)
    return GivenCounts(
        measured.dims,
        tuple(
            tuple(replace(cell, count=count) for cell, count in zip(group, own, strict=True))
            for group, own in zip(groups, counts, strict=True)
        ),
        label,
        tuple(notices + scaled),
    )


def _without_repeats(readings: list[Reading], notices: list[str]) -> list[CountedCell]:
    by_effect: dict[tuple[int, ...], list[Reading]] = defaultdict(list)
    for reading in readings:
        require_count(reading.count, reading.name, reading.place)
        by_effect[tuple(map(id, reading.factors))].append(reading)
    cells = []
    for same in by_effect.values():
        count, weight = sum((own.count for own in same), ZERO), sum((own.weight for own in same), ZERO)
        require_count(count, same[0].name, same[0].place)
        cells.append(CountedCell(listed([same[0].name]), count, weight, same[0].factors))
    if repeats := {same[0].name: [own.count for own in same] for same in by_effect.values() if len(same) > 1}:
        notices.append(repeats_added(repeats))
    return cells


def _by_basis(cells: list[CountedCell]) -> list[list[CountedCell]] | None:
    """None unless the cells fall into whole product bases, with one weight in each."""
    bases = [
        _local_bases(list({id(x): x for x in own}.values())) for own in zip(*(c.factors for c in cells), strict=True)
    ]
    groups: dict[tuple[int | None, ...], list[CountedCell]] = defaultdict(list)
    for cell in cells:
        groups[tuple(own.get(id(factor)) for own, factor in zip(bases, cell.factors, strict=True))].append(cell)
    size = prod(factor.shape[0] for factor in cells[0].factors)
    for key, group in groups.items():
        if None in key or len(group) != size or any(cell.weight != group[0].weight for cell in group):
            return None
    return list(groups.values())


def _local_bases(effects: list[Matrix]) -> dict[int, int]:
    """A number for its basis, by the `id` of each effect that is in one. Floats propose, and an exact sum confirms."""
    size, numbers = effects[0].shape[0], dict[int, int]()
    floats = np.array([[to_float(x) for part in (e.real, e.imag) for x in part.entries()] for e in effects])
    for number, effect in enumerate(effects):
        members = [effect, *(effects[k] for k in np.flatnonzero(np.abs(floats @ floats[number]) < 1e-9))]
        if len(members) == size and not any(id(member) in numbers for member in members):
            total = combine((fmpq(1), member.entries()) for member in members)
            if (0, 0) in total and total == combine([(total[0, 0][0], identity(size))]):
                numbers |= dict.fromkeys(map(id, members), number)
    return numbers


def regrouped(given: GivenCounts, dims: Dims) -> GivenCounts:
    """With neighbouring parties taken as one, or with effects on the whole space split in another way."""
    settle_dims(prod(given.dims), given.dims, dims)
    first = given.groups[0][0].factors
    ends = list(accumulate((factor.shape[0] for factor in first), mul))
    cuts = [ends.index(end) + 1 for end in accumulate(dims, mul) if end in ends]
    cuts = cuts if len(cuts) == len(dims) and min(dims) > 1 else [len(first)]
    made: dict[tuple[int, ...], Matrix] = {}

    def joined(factors: tuple[Matrix, ...]) -> Matrix:
        if (key := tuple(map(id, factors))) not in made:
            entries, size = identity(1), prod(factor.shape[0] for factor in factors)
            for factor in factors:
                entries = kronecker(entries, factor.entries(), factor.shape[0])
            made[key] = Matrix.from_entries(entries, size, size)
        return made[key]

    groups = tuple(
        tuple(replace(c, factors=tuple(joined(c.factors[i:j]) for i, j in pairwise([0, *cuts]))) for c in group)
        for group in given.groups
    )
    return replace(given, dims=dims, groups=groups)
