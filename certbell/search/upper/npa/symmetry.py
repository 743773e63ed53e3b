"""The NPA program, made smaller by the relabellings that keep the inequality.

If Γ is feasible then so is R Γ Rᵀ for each such relabelling R, with the same value, and so is their mean. So Γ may be
taken to commute with every R. That divides the unknowns by about the order of the group. Such a Γ also keeps each
eigenspace of any symmetric combination of the R, so it falls into blocks, and of equal blocks one is enough. (Gatermann
and Parrilo, J. Pure Appl. Algebra 192, 95 (2004). The blocks are found from a random combination, as by Murota, Kanno,
Kojima and Kojima, Japan J. Indust. Appl. Math. 27, 125 (2010).)

None of this is in the certificate. The dual is averaged over the group, and then is one of the whole program.
"""

from collections.abc import Iterator
from functools import cached_property
from math import prod

import numpy as np

from ....checker.inequality import Event, Inequality
from ....checker.rules.relabel import Renaming
from ....exact.arrays import Array
from ....exact.relabelling import Group, Labels, Pattern
from ...sdp.forms import Forms, stacked
from ...sdp.programs import Program, Solution
from ...settings import Settings
from .moment_matrix import NOISE, MomentMatrix, Sparse, sparse

MOST_CENTRED_TERMS = 2 * 10**6
"""Before like terms are added up. Past this, an expression has too many parties or outcomes for NPA to gain."""
APART = 1e-8
"""Computed numbers of order one that differ by more are taken to be different. Their errors are about 1e-14."""


def all_symmetries(inequality: Inequality, labels: Labels | None = None) -> Group:
    """None are sought in an expression whose centred form would be too large."""
    outcomes = inequality.outcomes
    size = sum(prod(1 + outcomes[p][x] for p, word in enumerate(event) for x, _ in word) for event in inequality.terms)
    return Pattern(inequality, labels).symmetries() if size <= MOST_CENTRED_TERMS else Group([])


def group_of(inequality: Inequality, words: list[Event]) -> Group:
    """The relabellings that keep both the expression and the span of the words. Level 2+AAB tells A from B."""
    lengths = {tuple(map(len, word)) for word in words}

    def keeps_level(move: Renaming) -> bool:
        return {tuple(own[p] for p in move.parties) for own in lengths} == lengths

    group = all_symmetries(inequality)
    if all(keeps_level(move) for factor in group.factors for move in factor):
        return group
    own_party = {(p, x): [p] * count for p, counts in enumerate(inequality.outcomes) for x, count in enumerate(counts)}
    return all_symmetries(inequality, own_party)


def _components(graph: Sparse) -> list[Array]:
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(graph, directed=False)[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _side_by_side(parts: list[tuple[Array, Array]], rows: int) -> Sparse:
    """The columns of all parts. A part is some numbers of rows, and a dense matrix on those rows."""
    firsts = np.cumsum([0, *(part.shape[1] for _, part in parts)])
    entries = [
        (own[i], first + j, part[i, j])
        for (own, part), first in zip(parts, firsts, strict=False)
        for i, j in [np.nonzero(np.abs(part) > NOISE)]
    ]
    i, j, values = map(np.concatenate, zip(*entries, strict=True))
    return sparse(i, j, values, (rows, firsts[-1]))


class SymmetricProgram:
    """Maximise <C, Γ> over the PSD moment matrices that the group keeps. `objective` is C, flat."""

    def __init__(self, matrix: MomentMatrix, objective: Array, group: Group, settings: Settings) -> None:
        self._matrix, self._settings, self._rng = matrix, settings, np.random.default_rng(0)
        self._moves = [move for factor in group.factors for move in factor]
        self._factors = [list(map(matrix.action, factor)) for factor in group.factors]
        self._directions = matrix.directions @ self._invariant_moments() if self._moves else matrix.directions
        self.variables: int = self._directions.shape[1]
        """Variable 0 is held at 1, and stands for the identity matrix."""
        self._scales = np.array([matrix.size**0.5, *np.ones(self.variables - 1)])
        self._cost = -(objective @ self._directions) * self._scales

    def _mean(self, matrix: Array) -> Array:
        """Of R X Rᵀ over the group, for a symmetric X."""
        for factor in self._factors:  # R(g h) = R(h) R(g)
            matrix = sum((action @ (action @ matrix).T for action in factor), matrix) / (1 + len(factor))
        return matrix

    def _orbits(self) -> Iterator[tuple[Array, Array]]:
        """The moments whose sequences of settings the group can exchange, and those of one such sequence."""
        matrix, numbers = self._matrix, dict[tuple[tuple[int, ...], ...], int]()

        def number(settings: tuple[tuple[int, ...], ...]) -> int:
            return numbers.setdefault(min(settings, tuple([own[::-1] for own in settings])), len(numbers))

        words = matrix.moment_words(np.arange(matrix.moments))
        sequences = np.array([number(tuple([tuple([x for x, _ in word]) for word in event])) for event in words])
        members = np.split(np.argsort(sequences, kind="stable"), np.cumsum(np.bincount(sequences))[:-1])
        moves = [[(p, move.settings[p]) for p in np.argsort(move.parties).tolist()] for move in self._moves]
        listed, seen = list(numbers), set[int]()
        for first in range(len(listed)):
            if first not in seen:
                self._settings.checkpoint()
                orbit = [first]
                seen.add(first)
                for known in orbit:
                    own = listed[known]
                    images = {number(tuple([tuple([to[x] for x in own[p]]) for p, to in move])) for move in moves}
                    orbit += sorted(images - seen)
                    seen |= images
                yield np.concatenate([members[k] for k in orbit]), members[first]

    def _invariant_moments(self) -> Sparse:
        """Orthonormal columns [moment, variable] that span the means of the moments over the group."""
        from scipy.linalg import qr

        matrix, orbits = self._matrix, list(self._orbits())
        # The orbits do not mix, so one mean serves for a moment of each.
        probes = np.zeros((max(len(firsts) for _, firsts in orbits), matrix.moments))
        for _, firsts in orbits:
            probes[np.arange(len(firsts)), firsts] = 1
        for probe in probes:
            self._settings.checkpoint()
            probe[:] = matrix.directions.T @ self._mean((matrix.directions @ probe).reshape(matrix.size, -1)).ravel()
        parts = []
        for orbit, firsts in orbits:
            means = probes[: len(firsts), orbit].T
            if len(firsts) > 1:
                columns, triangle, _ = qr(means, mode="economic", pivoting=True, check_finite=False)
                parts.append((orbit, columns[:, np.abs(triangle.diagonal()) > APART]))
            elif (norm := np.linalg.norm(means)) > APART:
                parts.append((orbit, means / norm))
        return _side_by_side(parts, matrix.moments)

    @cached_property
    def _blocks(self) -> list[Sparse]:
        """For each different block, orthonormal columns V [word, row], so that the block is Vᵀ Γ V."""
        size = self._matrix.size
        mixture = unit = sparse(np.arange(size), np.arange(size), np.ones(size), (size, size))
        if not self._moves:
            return [unit]
        for factor in 2 * self._factors:  # once through, the coefficients would not be generic
            mixture = mixture @ sum((self._rng.normal() * action for action in factor), unit)
        # An eigenvector within one orbit of words keeps the program sparse.
        orbits = _components(sum(abs(action) for factor in self._factors for action in factor))
        symmetric = (mixture + mixture.T).toarray()
        spectra = [np.linalg.eigh(symmetric[np.ix_(orbit, orbit)]) for orbit in orbits]
        vectors = _side_by_side([(orbit, own) for orbit, (_, own) in zip(orbits, spectra, strict=True)], size).tocsc()
        values = np.concatenate([own for own, _ in spectra])
        order = np.argsort(values)
        eigenspaces = np.split(order, 1 + np.flatnonzero(np.diff(values[order]) > APART * np.abs(values).max()))
        generic = (self._directions @ self._rng.normal(size=self.variables)).reshape(size, size)
        generic = vectors.T @ (vectors.T @ generic).T
        blocks, seen = [], list[Array]()
        for columns in map(np.sort, eigenspaces):
            spectrum = np.linalg.eigvalsh(generic[np.ix_(columns, columns)])
            if not any(len(other) == len(spectrum) and np.abs(other - spectrum).max() < APART for other in seen):
                seen.append(spectrum)
                blocks.append(vectors[:, columns].tocsr())
        return blocks

    def program(self) -> Program:
        """In `variables` unknowns. It minimises minus the value."""
        size, count, entries = self._matrix.size, self.variables, self._directions.tocoo()
        rows, columns = np.divmod(entries.row.astype(np.int64), size)
        stack = sparse(
            rows, columns * count + entries.col, entries.data * self._scales[entries.col], (size, size * count)
        )
        matrices = []
        for block in self._blocks:
            self._settings.checkpoint()
            half, n = (block.T @ stack).tocoo(), block.shape[1]
            columns, variables = np.divmod(half.col.astype(np.int64), count)
            turned = sparse(columns, half.row.astype(np.int64) * count + variables, half.data, (size, n * count))
            whole = (block.T @ turned).tocoo()
            columns, variables = np.divmod(whole.col.astype(np.int64), count)
            forms = Forms(n * n, whole.row * n + columns, variables, whole.data + 0j)
            matrices.append(forms.where(np.abs(whole.data) > NOISE))
        cost = Forms(1, np.zeros(count, np.int64), np.arange(count), self._cost + 0j)
        return Program(cost, Forms.monomials([0]), stacked([]), matrices)

    def value(self, solution: Solution) -> float:
        """<C, Γ> at the solver's point."""
        return -float(self._cost @ solution.x)

    def moments(self, solution: Solution) -> Array:
        """Γ [word, word]."""
        flat: Array = self._directions @ (solution.x * self._scales)
        return flat.reshape(self._matrix.size, -1)

    def squares(self, solution: Solution) -> Array:
        """The dual Z [word, word]: a PSD matrix for which <C + Z, Γ> is nearly the same for all moment matrices."""
        pairs = zip(self._blocks, solution.duals, strict=True)
        return self._mean(np.sum([block @ (block @ (dual.real + dual.real.T) / 2).T for block, dual in pairs], 0))
