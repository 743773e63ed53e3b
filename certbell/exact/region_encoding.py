"""Counts as the checker's `Region`, and a region as the JSON of a certificate."""

from collections import Counter
from functools import reduce
from math import prod

from flint import fmpq

from ..checker.counts.region import Cell, Region
from ..checker.matrix import ONE, ZERO, Matrix, kronecker
from . import encoding
from .counts import CountedCell, GivenCounts


def _on_whole_space(cell: CountedCell) -> Matrix:
    def product(left: Matrix, right: Matrix) -> Matrix:
        size = left.shape[0] * right.shape[0]
        return Matrix.from_entries(kronecker(left.entries(), right.entries(), right.shape[0]), size, size)

    return reduce(product, cell.factors)


class _Listing:
    """Distinct matrices, in the order in which they were met."""

    def __init__(self) -> None:
        self.matrices: list[Matrix] = []
        self.traces: list[fmpq] = []
        self._by_value: dict[str, int] = {}
        self._by_object: dict[int, tuple[int, Matrix]] = {}  # holding the matrix keeps its id from being reused

    def index(self, matrix: Matrix) -> int:
        if id(matrix) not in self._by_object:
            index = self._by_value.setdefault(repr(encoding.matrix(matrix)), len(self.matrices))
            if index == len(self.matrices):
                self.matrices.append(matrix)
                self.traces.append(sum((matrix.real[i, i] for i in range(matrix.shape[0])), ZERO))
            self._by_object[id(matrix)] = index, matrix
        return self._by_object[id(matrix)][0]


def region_of(given: GivenCounts, confidence: fmpq) -> Region:
    """The cells keep their order. Counts are rounded down, so only whole counts give a confidence region.

    Where there are several groups, each is rescaled so that its effects add up to the identity itself.
    """
    by_party = all(len(cell.factors) == len(given.dims) for group in given.groups for cell in group)
    listings = [_Listing() for _ in range(len(given.dims) if by_party else 1)]

    def picks(cell: CountedCell) -> tuple[int, ...]:
        return tuple(map(_Listing.index, listings, cell.factors if by_party else [_on_whole_space(cell)]))

    def trace(cell: Cell) -> fmpq:
        return prod((listing.traces[k] for listing, k in zip(listings, cell.picks, strict=True)), start=cell.weight)

    groups = []
    for group in given.groups:
        cells = [Cell(int(cell.count.floor()), cell.weight, picks(cell)) for cell in group]
        scale = prod(given.dims) / sum(map(trace, cells), ZERO) if len(given.groups) > 1 else ONE
        groups.append(tuple(cell._replace(weight=cell.weight * scale) for cell in cells))
    factors = tuple(tuple(listing.matrices) for listing in listings)
    return Region(given.dims, confidence, factors, tuple(groups), given.label)


def has_same_counts(first: Region, second: Region) -> bool:
    """Whether two regions have the same counts for the same effects, in any order and at any common scale."""

    def contents(value: Region) -> Counter[tuple[str, ...]]:
        scale = max(map(abs, value.total.entries())) or ONE
        return Counter(
            tuple(sorted(f"{n} {[x / scale for x in effect]}" for n, effect in zip(counts, effects, strict=True)))
            for counts, effects in zip(value.counts, value.effects, strict=True)
        )

    if first.dims != second.dims:
        return False
    return (first.factors, first.groups) == (second.factors, second.groups) or contents(first) == contents(second)
