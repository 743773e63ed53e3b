"""The moment matrices of one rank case, cut into blocks by the sign symmetries of its value.

Party p has a column m_p of monomials in its coordinates, and an unknown ket has the column c of its own. For actual
measurements X = m m^T, with m = m_1 x m_2 x ... x c, and the Bell value is <C, X>. The space is the affine span of all
such X. Changing the signs of some coordinates may keep both the equations and the value. Averaging over those changes
makes X block diagonal, at no loss.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from math import inf, prod
from operator import xor

import numpy as np

from ....checker.goal import Goal
from ....checker.rules.product import ket_coordinates, packed
from ....exact.arrays import Array, coefficients
from ...sdp.splitting import BlockLayout
from .party import NEGLIGIBLE, Party, Ranks, ket, party, row_classes, row_count


@dataclass(frozen=True)
class Shape:
    """The rows are the products within each group of parties. A `richer` party multiplies two of its settings.

    An unknown ket needs all parties in one group.
    """

    groups: tuple[tuple[int, ...], ...]
    richer: int | None = None

    def _parties(self, goal: Goal) -> list[tuple[int, tuple[Ranks, ...], int]]:
        pairs = enumerate(zip(goal.dims, goal.inequality.outcomes, strict=True))
        return [
            (d, tuple(goal.known[p, s].ranks for s in range(len(counts))), 1 + (p == self.richer))
            for p, (d, counts) in pairs
        ]

    def parties(self, goal: Goal) -> list[Party]:
        """Each party's rows and equations."""
        return [party(*own) for own in self._parties(goal)]

    def most_party_rows(self, goal: Goal) -> int:
        """Of any one party."""
        return max(row_count(ranks, degree) for _, ranks, degree in self._parties(goal))

    def _classes(self, goal: Goal) -> list[list[int]]:
        return [row_classes(*own) for own in self._parties(goal)]

    def moments(self, goal: Goal) -> int:
        """At most this many, in the largest group."""
        counts = [sum(size * (size + 1) // 2 for size in own) for own in self._classes(goal)]
        kets = len(ket(len(ket_coordinates(goal))).roots)
        return kets * max(prod(counts[p] for p in group) for group in self.groups)

    def rows(self, goal: Goal) -> int:
        """Of the largest block, before the symmetries of the state cut it further."""
        counts = [own[0] for own in self._classes(goal)]
        kets = len(ket_coordinates(goal)) or 1
        return kets * (1 + sum(prod(counts[p] for p in group) - 1 for group in self.groups))


def bell_tensor(goal: Goal, parties: Sequence[Party], rho: Array) -> Array:
    """The value is this tensor, contracted with each party's (1, u). `rho` is any D x D matrix."""
    dims, n = goal.dims, len(parties)
    table = rho.reshape(dims * 2).transpose([axis for p in range(n) for axis in (n + p, p)]).reshape(1, -1)
    weights = coefficients(goal.inequality)
    # The first axis of `terms` runs over the Collins-Gisin indices of the parties still to come.
    terms: Array = weights.reshape(-1, 1) * table
    for own, d in zip(parties, dims, strict=True):
        count, rows = own.effects.shape[:2]
        terms = terms.reshape(count, len(terms) // count, d * d, -1)
        terms = np.tensordot(terms, own.effects.reshape(count, rows, -1), ((0, 2), (0, 2)))
        terms = terms.reshape(len(terms), -1)
    return terms.real.reshape([own.effects.shape[1] for own in parties])


def _value_tensor(goal: Goal, parties: Sequence[Party], rho: Array | None) -> Array:
    """As `bell_tensor`, with two more axes for the coordinates of an unknown ket. With rho, they have length 1."""
    if rho is not None:
        return bell_tensor(goal, parties, rho)[..., None, None]
    basis = np.eye(prod(goal.dims))
    vectors = [basis[index] * complex(*map(float, phase)) for index, phase in ket_coordinates(goal)]
    table = np.array([[bell_tensor(goal, parties, np.outer(v, w.conj())) for w in vectors] for v in vectors])
    return np.moveaxis(table, (0, 1), (-2, -1))


def _sign_classes(ties: Iterable[int], keys: Iterable[int]) -> list[int]:
    """Equal for two monomials just if every change of signs that respects the ties gives them the same sign."""
    basis: dict[int, int] = {}
    for tie in ties:
        while tie.bit_length() in basis:
            tie ^= basis[tie.bit_length()]
        if tie:
            basis[tie.bit_length()] = tie
    ordered = sorted(basis.values(), reverse=True)
    return [reduce(lambda key, tie: min(key, key ^ tie), ordered, key) for key in keys]


class _TooLarge(Exception):
    pass


class _Axis:
    """One factor's relations, imposed along its axis of a tensor of moments most of whose cells the signs make zero.

    A line along the axis has cells in one class of signs only, and no relation mixes two classes. So lines of different
    classes can share a column of one small matrix.
    """

    def __init__(self, relations: Array, cells: Array, later: int) -> None:
        """`cells` are the places in the flattened tensor that are in use, and `later` is the axis's stride."""
        size = len(relations)
        rows, lines = cells // later % size, cells // (later * size) * later + cells % later
        _, firsts, lines = np.unique(lines, return_index=True, return_inverse=True)
        classes = rows[firsts]  # the first cell of a line names its class
        order = np.argsort(classes, kind="stable")
        columns = np.empty_like(order)
        columns[order] = np.arange(len(order)) - np.searchsorted(classes[order], classes[order])
        self._relations, self._shape = relations, (size, int(columns.max()) + 1)
        self._places = rows * self._shape[1] + columns[lines]

    def projected(self, moments: Array) -> Array:
        table = np.zeros(self._shape)
        table.ravel()[self._places] = moments
        table -= self._relations @ (self._relations.T @ table)
        result: Array = table.ravel().take(self._places)
        return result


@dataclass(frozen=True)
class _Moments:
    """The distinct moments among the entries of one group."""

    entries: Array | slice
    numbers: Array
    """For each entry, its moment."""
    weights: Array
    """For each moment, 1 / sqrt(the number of entries that hold it)."""
    axes: list[_Axis]
    corner: Array
    """The moments that add up to 1."""


class MomentSpace:
    """The block-diagonal matrices that obey every party's relations and have 1 in the corner, as flat vectors.

    It suits any state whose value has no monomial beyond those of the `states` given: density matrices, or None for
    the unknown ket. The value on state k is `constants[k]` + <`objectives[k]`, X>.
    """

    @staticmethod
    def within(most_entries: int, goal: Goal, shape: Shape, states: Sequence[Array | None]) -> "MomentSpace | None":
        """None if the blocks would have more entries than this."""
        try:
            return MomentSpace(goal, shape, states, most_entries)
        except _TooLarge:
            return None

    def __init__(self, goal: Goal, shape: Shape, states: Sequence[Array | None], most_entries: float = inf) -> None:
        parties = shape.parties(goal)
        self._groups, self._factors = shape.groups, [*parties, ket(len(ket_coordinates(goal)))]
        self._firsts = list(accumulate((own.effects.shape[1] - 1 for own in parties), initial=0))
        self._rows = self._list_rows()
        tensors = [_value_tensor(goal, parties, rho) for rho in states]
        self.constants = [float(tensor.flat[0]) for tensor in tensors]
        for tensor in tensors:
            tensor[(0,) * len(parties)] = 0  # a multiple of the identity, as the mean of each effect is
        self._blocks = self._sign_blocks(sum(map(abs, tensors), np.zeros(tensors[0].shape)))
        if sum(len(block) ** 2 for block in self._blocks) > most_entries:
            raise _TooLarge
        self.layout = BlockLayout([len(block) for block in self._blocks])
        first = self._rows[np.concatenate([np.repeat(block, len(block)) for block in self._blocks])]
        second = self._rows[np.concatenate([np.tile(block, len(block)) for block in self._blocks])]
        self._moments = [self._moments_of(group, first, second) for group in self._groups]
        means = np.prod([own.mean[rows] for own, rows in zip(self._factors, self._rows.T, strict=True)], axis=0)
        self.centre = self.layout.diagonal(means[np.concatenate(self._blocks)])
        self._centres = [self.centre[moments.entries] for moments in self._moments]
        self.objectives = [self.project(self._objective(tensor, first, second)) for tensor in tensors]

    def _list_rows(self) -> Array:
        """For each row, each factor's own row."""
        parts, last = [], len(self._factors) - 1
        for number, group in enumerate(self._groups):
            sizes = [len(own.monomials) if p in (*group, last) else 1 for p, own in enumerate(self._factors)]
            parts.append(np.indices(sizes, np.int32).reshape(len(sizes), -1).T[number > 0 :])
        return np.concatenate(parts)

    def _monomial(self, row: Sequence[int]) -> list[int]:
        places = zip(self._factors, self._firsts, row, strict=True)
        return [first + k for own, first, at in places for k in own.monomials[at]]

    def _sign_blocks(self, sizes: Array) -> list[Array]:
        factors = list(zip(self._factors, self._firsts, strict=True))
        tables = [np.array([packed(row) << 2 * first for row in own.monomials], object) for own, first in factors]

        def keys(rows: Array) -> list[int]:
            """A term of the value has one more index than a row, for the ket's second coordinate."""
            return list(reduce(xor, (table[own] for table, own in zip([*tables, tables[-1]], rows.T, strict=False))))

        ties = [tie << 2 * first for own, first in factors for tie in own.ties]
        ties += keys(np.argwhere(sizes > NEGLIGIBLE * sizes.max()))
        members: dict[int, list[int]] = {}
        for row, label in enumerate(_sign_classes(ties, keys(self._rows))):
            members.setdefault(label, []).append(row)
        return sorted(map(np.array, members.values()), key=len)

    def _moments_of(self, group: Sequence[int], first: Array, second: Array) -> _Moments:
        last = len(self._factors) - 1
        outside = [p for p in range(last) if p not in group]
        entries = np.flatnonzero(~(first[:, outside] | second[:, outside]).any(1)) if outside else slice(None)
        places, relations, corner = np.zeros(len(first[entries]), np.intp), [], np.zeros(1, np.intp)
        for p in (*group, last):
            own = self._factors[p]
            numbers = own.moment_of[first[entries, p], second[entries, p]]
            used = np.bincount(numbers, minlength=len(own.roots)) > 0
            renumbered = np.cumsum(used) - 1
            places = places * used.sum() + renumbered[numbers]
            relations.append(own.relations[used])
            corner = renumbered[own.moment_of.diagonal()] if p == last else corner
        counts = np.bincount(places)
        cells, numbers = np.flatnonzero(counts), np.cumsum(counts > 0) - 1
        strides = (prod(map(len, relations[k + 1 :])) for k in range(len(relations)))
        axes = [_Axis(own, cells, later) for own, later in zip(relations, strides, strict=True) if own.size]
        return _Moments(entries, numbers[places], counts[cells] ** -0.5, axes, numbers[corner])

    def _objective(self, tensor: Array, first: Array, second: Array) -> Array:
        """Each term stands where the first group's part of it meets the second's."""
        own = list(self._groups[0])
        others = [p for p in range(tensor.ndim - 2) if p not in own]
        table = np.zeros(len(first))
        for left, right in ((first, second), (second, first)):
            at = np.flatnonzero(~(left[:, others].any(1) | right[:, own].any(1)))
            at = at[(left[at, :-1] + right[at, :-1] < tensor.shape[:-2]).all(1)]
            table[at] += tensor[(*(left[at, :-1] + right[at, :-1]).T, left[at, -1], right[at, -1])] / 2
        return table

    def project(self, matrix: Array) -> Array:
        """Onto the directions in which the space extends. Entries that pair two groups are free."""
        result = matrix.copy()
        for own, centre in zip(self._moments, self._centres, strict=True):
            moments = np.bincount(own.numbers, matrix[own.entries]) * own.weights
            for axis in own.axes:
                moments = axis.projected(moments)
            moments *= own.weights
            result[own.entries] = moments.take(own.numbers) - moments[own.corner].sum() * centre
        return result

    def in_checker_coordinates(self, dual: Array) -> list[tuple[list[list[int]], Array]]:
        """For each block, its monomials and the same quadratic form in them."""
        written = []
        for block, matrix in zip(self._blocks, self.layout.matrices(dual), strict=True):
            rows = self._rows[block]
            tables = (own.from_checker[np.ix_(at, at)] for own, at in zip(self._factors, rows.T, strict=True))
            change = reduce(np.multiply, tables)
            written.append(([self._monomial(row) for row in rows.tolist()], change.T @ matrix @ change))
        return written
