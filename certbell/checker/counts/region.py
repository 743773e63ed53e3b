"""The states that the counts of tomography allow, and what holds of them all.

Each cell has an effect E, and each group's effects have the same sum S. A state gives a cell the probability
p = tr(rho E) / tr(rho S). The region is the set of states with tr(rho S) > 0 and G(p) <= t, as in `likelihood`. If the
trials are independent and alike, and the effects are the stated ones, it holds the source's state with the confidence.

Since S is common to the groups, a half-space in p is one in rho. Every claim is true of an empty set, so each theorem
also shows a state inside.

A Hermitian X is handled through the real numbers Re X + Im X, row by row. Their inner product is tr(XY).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import isqrt, prod
from typing import ClassVar, NamedTuple

from flint import fmpq, fmpq_mat

from ..limits import reserve, spend
from ..matrix import ONE, ZERO, Entries, Matrix, combine, identity, kronecker
from ..psd import is_psd
from ..reader import Node
from ..state import State, read_dims, read_state
from .likelihood import (
    MOST_COUNTS,
    Enclosure,
    divergence_above,
    free_cells,
    half_space_below,
    read_confidence,
    threshold,
)

WEIGHT_BITS = 40
"""The ellipsoid's weights are rounded down to this many significant bits, so that they share a short denominator."""


class Cell(NamedTuple):
    """A count. Its effect is `weight` times the tensor product of the factors that `picks` names."""

    seen: int
    weight: fmpq
    picks: tuple[int, ...]


@dataclass(frozen=True)
class Region:
    """The confidence region of some counts. `factors` has a list of matrices for each party, or one for them all."""

    dims: tuple[int, ...]
    confidence: fmpq
    factors: tuple[tuple[Matrix, ...], ...]
    groups: tuple[tuple[Cell, ...], ...]
    label: str | None = field(default=None, compare=False)
    radius: ClassVar[fmpq] = ZERO
    interval: ClassVar[None] = None

    @property
    def size(self) -> int:
        """The dimension of the whole system."""
        return prod(self.dims)

    @cached_property
    def counts(self) -> list[list[int]]:
        """By group and cell."""
        return [[cell.seen for cell in group] for group in self.groups]

    @cached_property
    def threshold(self) -> Enclosure:
        """The t of the lemma."""
        return threshold(free_cells(self.counts), self.confidence)

    @cached_property
    def effects(self) -> list[list[list[fmpq]]]:
        """The coordinates of each effect, by group and cell."""
        reserve(2 * sum(map(len, self.groups)) * (self.size**2 + len(self.dims)))
        factors = [[(matrix.entries(), matrix.shape[0]) for matrix in listed] for listed in self.factors]

        def effect(cell: Cell) -> list[fmpq]:
            entries = {(0, 0): (cell.weight, ZERO)}
            for listed, pick in zip(factors, cell.picks, strict=True):
                entries = kronecker(entries, *listed[pick])
            return _coordinates(entries, self.size)

        return [[effect(cell) for cell in group] for group in self.groups]

    @cached_property
    def table(self) -> fmpq_mat:
        """The same, with a row for each cell."""
        return fmpq_mat([effect for group in self.effects for effect in group])

    @cached_property
    def total(self) -> fmpq_mat:
        """S, as a row."""
        return _sum(self.effects[0])

    def by_group(self, values: Iterable[fmpq]) -> list[list[fmpq]]:
        """A number for each cell, arranged as the counts are."""
        remaining = iter(values)
        return [list(islice(remaining, len(group))) for group in self.groups]


def _coordinates(entries: Entries, size: int) -> list[fmpq]:
    row = [ZERO] * size**2
    for (i, j), (real, imag) in entries.items():
        row[i * size + j] = real + imag
    return row


def _operator(row: fmpq_mat, size: int) -> Entries:
    square = fmpq_mat(size, size, row.entries())
    return Matrix((square + square.transpose()) / 2, (square - square.transpose()) / 2).entries()


def _sum(rows: Sequence[Sequence[fmpq]]) -> fmpq_mat:
    return fmpq_mat([[1] * len(rows)]) * fmpq_mat(rows)


def read_region(node: Node, parties: int, label: str | None) -> Region:
    """The `states` of a claim, of the kind "counts"."""
    node.only("kind", "label", "dims", "confidence", "factors", "groups")
    dims, lists = read_dims(node["dims"], parties), node["factors"].items()
    node["factors"].require(len(lists) in (1, parties), "expected a list of factors for each party, or one for all")
    sizes = dims if len(lists) == parties else (prod(dims),)
    factors = tuple(
        tuple(_read_factor(item, size) for item in listed.some_items())
        for listed, size in zip(lists, sizes, strict=True)
    )
    groups = tuple(tuple(_read_cell(item, factors) for item in group.items()) for group in node["groups"].some_items())
    for item, group in zip(node["groups"].items(), groups, strict=True):
        item.require(len(group) >= 2, "a group needs two cells or more")
    region = Region(dims, read_confidence(node["confidence"]), factors, groups, label)
    with node["groups"].blamed():
        for item, effects in zip(node["groups"].items(), region.effects, strict=True):
            item.require(_sum(effects) == region.total, "the effects do not have the sum that the first group's have")
    return region


def _read_factor(node: Node, size: int) -> Matrix:
    factor = node.matrix(size, size)
    node.require(is_psd(factor.entries()), "the factor is not Hermitian and positive semidefinite")
    return factor


def _read_cell(node: Node, factors: Sequence[Sequence[Matrix]]) -> Cell:
    count, weight, *picks = node.items(2 + len(factors))
    chosen = tuple(pick.index(len(listed)) for pick, listed in zip(picks, factors, strict=True))
    return Cell(count.integer(0, MOST_COUNTS), weight.nonnegative(), chosen)


def divergence_of(state: State, region: Region) -> fmpq | None:
    """At least the G of a state. None if the state could not have given the counts."""
    column = fmpq_mat([_coordinates(state.entries, region.size)]).transpose()
    spend(region.table.nrows() * region.size**2 // 8)
    rate = (region.total * column)[0, 0]
    if rate <= 0:
        return None
    return divergence_above(region.counts, region.by_group((region.table * column / rate).entries()))


def state_inside(node: Node, region: Region) -> State:
    """The state written here, which shows that the region is not empty."""
    state = read_state(node, region.dims)
    divergence = divergence_of(state, region)
    node.require(divergence is not None and divergence <= region.threshold.below, "the state is not inside the region")
    return state


def least_expectation(node: Node, region: Region, operator: Entries) -> fmpq:
    """A number that tr(rho B) is not below in the region, for the Hermitian operator B.

    The half-space says that tr(rho H) >= 0, where H = sum of n w E - (sum of n (1 + ln(f w)) - t) S. So it is enough
    that B - least - multiplier H is PSD, with a multiplier that is not negative.
    """
    node.only("weights", "multiplier", "least")
    counts = [n for group in region.counts for n in group]
    w = node["weights"].real_matrix(len(counts), 1).entries()
    multiplier, least = node["multiplier"].nonnegative(), node["least"].rational()
    with node["weights"].blamed():
        level = half_space_below(region.counts, region.by_group(w)) - region.threshold.above
    spend(len(counts) * region.size**2 // 8)
    weighted = fmpq_mat([[n * weight for n, weight in zip(counts, w, strict=True)]]) * region.table
    half_space = _operator(weighted - level * region.total, region.size)
    excess = combine([(ONE, operator), (-least, identity(region.size)), (-multiplier, half_space)])
    node.require(is_psd(excess), "the half-space does not give this least value")
    return least


def variance_above(count: int, t: fmpq) -> int:
    """The V of `_ellipsoid`."""
    whole = int(t.ceil())
    return count + whole + isqrt(count * whole) + 1


def _ellipsoid(region: Region) -> fmpq_mat:
    """A quadratic form in the coordinates that is not positive in the region.

    With x = N p, G is the sum over all cells of n ln(n/x) - n + x, and that term is at least (x - n)^2 / 2v, where
    v = (n + 2x)/3. Each term is at most t, so x - n <= 4t/3 + sqrt(2nt), and v <= V = n + t + sqrt(nt). Hence the
    sum of (N tr(rho E) - n tr(rho S))^2 / 2V is at most t tr(rho S)^2.
    """
    t, total = region.threshold.above, region.total
    residuals, weighted = [], []
    for counts, effects in zip(region.counts, region.effects, strict=True):
        trials = sum(counts)
        for n, effect in zip(counts, effects, strict=True):
            doubled = 2 * variance_above(n, t)
            scale = 1 << (doubled.bit_length() + WEIGHT_BITS)
            residual = trials * fmpq_mat([effect]) - n * total
            residuals.append(residual.entries())
            weighted.append((residual * fmpq(scale // doubled, scale)).entries())
    return fmpq_mat(residuals).transpose() * fmpq_mat(weighted) - t * total.transpose() * total


def enclosing_ball(node: Node, region: Region) -> tuple[State, fmpq]:
    """A state, and a distance in trace norm from it within which the whole region lies.

    No two states are more than 2 apart. Otherwise, the trace norm is at most sqrt(D) Frobenius norms in dimension D.
    So it is enough that the form (radius tr X)^2 / D - |X - centre tr X|^2 + multiplier * ellipsoid(X) is PSD.
    """
    node.only("centre", "radius", "multiplier")
    centre, size = read_state(node["centre"], region.dims), region.size
    radius, multiplier = node["radius"].nonnegative(), node["multiplier"].nonnegative()
    if radius < 2:
        with node.blamed():
            reserve(4 * size**4 + 4 * region.table.nrows() * size**2)
            spend(region.table.nrows() * size**4 // 64)
        trace = fmpq_mat([_coordinates(identity(size), size)])
        unit = Matrix.from_entries(identity(size**2), size**2, size**2).real
        shift = unit - fmpq_mat([_coordinates(centre.entries, size)]).transpose() * trace
        form = (
            radius**2 / size * trace.transpose() * trace - shift.transpose() * shift + multiplier * _ellipsoid(region)
        )
        entries = {divmod(k, size**2): (x, ZERO) for k, x in enumerate(form.entries()) if x}
        node.require(is_psd(entries), "the ball is not shown to hold the region")
    return centre, radius
