"""Semidefinite programs, and their reduction by the sign symmetries that their zeros reveal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...exact.arrays import Array, hermitian_part
from .forms import Forms, stacked

Duals = Sequence[tuple[Array, Array]]
"""The indices and the dual matrix of each block of one matrix."""


@dataclass(frozen=True)
class Program:
    """Minimise cost(x) with equalities(x) = (1, 0, 0, ...), positives(x) >= 0 and each matrix PSD.

    All are linear in x, whose components are named by the forms' codes.
    """

    cost: Forms
    equalities: Forms
    positives: Forms
    matrices: list[Forms]

    def cost_vector(self, variables: int) -> Array:
        """For codes that number the variables from 0."""
        return np.bincount(self.cost.codes, self.cost.values.real, variables)


def first_unit(count: int) -> Array:
    """(1, 0, 0, ...), the right-hand side of the equalities."""
    return np.eye(1, count).ravel()


@dataclass(frozen=True)
class Solution:
    """cost = multipliers . equalities + weights . positives + the sum of tr(dual * matrix)."""

    x: Array
    multipliers: Array
    weights: Array
    duals: list[Array]
    converged: bool


@dataclass(frozen=True)
class Block:
    """Some rows and columns of one of the program's matrices, each multiplied by a phase 1 or i."""

    matrix: int
    indices: Array
    phases: Array


def _components(size: int, first: Array, second: Array) -> Array:
    """A label for each vertex, which rises with the least vertex that it is connected to."""
    # Imported late: a solver, which needs scipy too, follows every reduction, and small problems have neither.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    labels: Array = connected_components(csr_array((np.ones(len(first)), (first, second)), (size, size)), False)[1]
    return labels


class ReducedProgram:
    """A smaller program with the same optimum, with its variables numbered from 0.

    Start from the variables of the cost and the first equality. Split each matrix into the blocks that
    they connect, admit every variable that occurs inside a block or beside an admitted one in a linear
    constraint, and repeat. Setting the other variables to zero only cuts matrices down to their blocks,
    which keeps them PSD. (This is the coordinate subspace of Permenter and Parrilo.) Run on the real form
    of a complex matrix, it also finds the blocks that are real up to phases.
    """

    def __init__(self, program: Program) -> None:
        self.original = program
        linear = stacked([program.cost, program.equalities, program.positives])
        self._offsets = np.cumsum([0, *(matrix.size for matrix in program.matrices)])
        total, entries = int(self._offsets[-1]), stacked(program.matrices)
        self.codes, numbers = np.unique(np.concatenate([linear.codes, entries.codes]), return_inverse=True)
        linear_variables, variables = numbers[: len(linear.codes)], numbers[len(linear.codes) :]
        pairs = [
            np.array(np.divmod(m.rows, m.size)) + at for m, at in zip(program.matrices, self._offsets, strict=False)
        ]
        rows, columns = np.concatenate(pairs, axis=1)
        # In the real form, vertex k + total is the imaginary half of index k.
        real, imag = entries.values.real != 0, entries.values.imag != 0
        first = np.concatenate([rows[real], rows[real] + total, rows[imag]])
        second = np.concatenate([columns[real], columns[real] + total, columns[imag] + total])
        carried = np.concatenate([variables[real], variables[real], variables[imag]])

        active = np.zeros(len(self.codes), bool)
        active[linear_variables[linear.rows <= 1]] = True
        while True:
            count = active.sum()
            labels = _components(2 * total, first[active[carried]], second[active[carried]])
            active[carried[labels[first] == labels[second]]] = True
            touched = np.zeros(linear.count, bool)
            touched[linear.rows[active[linear_variables]]] = True
            active[linear_variables[touched[linear.rows]]] = True
            if active.sum() == count:
                break
        self.codes = self.codes[active]
        self.kept_equalities, equalities = self._rows_in_use(program.equalities)
        self.kept_positives, positives = self._rows_in_use(program.positives)
        self.blocks: list[Block] = []
        matrices = []
        for number, matrix in enumerate(program.matrices):
            span = np.arange(self._offsets[number], self._offsets[number + 1])
            matrices += self._split(number, self._numbered(matrix), labels[span], labels[span + total])
        self.program = Program(self._numbered(program.cost), equalities, positives, matrices)

    def _numbered(self, forms: Forms) -> Forms:
        numbers = np.searchsorted(self.codes, forms.codes).clip(max=len(self.codes) - 1)
        return Forms(forms.count, forms.rows, numbers, forms.values).where(self.codes[numbers] == forms.codes)

    def _rows_in_use(self, forms: Forms) -> tuple[Array, Forms]:
        forms = self._numbered(forms)
        kept, rows = np.unique(forms.rows, return_inverse=True)
        return kept, forms.moved(len(kept), rows)

    def _split(self, number: int, matrix: Forms, real_labels: Array, imag_labels: Array) -> list[Forms]:
        labels, phases = np.minimum(real_labels, imag_labels), np.where(imag_labels < real_labels, 1j, 1)
        rows, columns = np.divmod(matrix.rows, matrix.size)
        matrix = matrix.scaled(phases[rows].conj() * phases[columns])
        position, parts = np.zeros(matrix.size, np.int64), []
        for label in np.unique(labels[rows]):
            indices = np.flatnonzero(labels == label)
            position[indices] = np.arange(len(indices))
            moved = matrix.moved(len(indices) ** 2, position[rows] * len(indices) + position[columns])
            parts.append(moved.where(labels[rows] == label))
            self.blocks.append(Block(number, indices, phases[indices]))
        return parts

    def values_at(self, solution: Solution, codes: Array) -> Array:
        """The original variables with these codes, in the same shape. Those left out are 0."""
        numbers = np.searchsorted(self.codes, codes).clip(max=len(self.codes) - 1)
        return np.where(self.codes[numbers] == codes, solution.x[numbers], 0.0)

    def multipliers(self, solution: Solution) -> Array:
        """One for each of the original equalities."""
        return _scattered(self.original.equalities.count, self.kept_equalities, solution.multipliers)

    def weights(self, solution: Solution) -> Array:
        """One for each of the original positive forms."""
        return _scattered(self.original.positives.count, self.kept_positives, solution.weights)

    def duals(self, solution: Solution) -> list[list[tuple[Array, Array]]]:
        """For each of the original matrices, the indices and the dual of each of its blocks."""
        duals: list[list[tuple[Array, Array]]] = [[] for _ in self.original.matrices]
        for block, dual in zip(self.blocks, solution.duals, strict=True):
            if (block.phases != 1).any():
                dual = block.phases[:, None] * dual * block.phases.conj()
            duals[block.matrix].append((block.indices, dual))
        return duals


def assembled(duals: Duals, size: int) -> Array:
    """The size x size Hermitian matrix that has these blocks, and zeros elsewhere."""
    matrix = np.zeros((size, size), complex)
    for indices, dual in duals:
        matrix[np.ix_(indices, indices)] = dual
    return hermitian_part(matrix)


def _scattered(count: int, positions: Array, values: Array) -> Array:
    full = np.zeros(count)
    full[positions] = values
    return full
