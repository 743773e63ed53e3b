"""Refitting the weights of many strategies, by Gauss-Seidel passes on price * sum(weights) + |rest|^2 / 2.

All of it is in a whitened metric. Without that, each party's three linear modes are far stiffer than the rest.
The constant coordinate is the sum of the weights: the objective, and no part of the residual.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import reduce

import numpy as np

from ....exact.arrays import Array
from . import kernels
from .arrangement import Arrangement
from .tensors import along, padded, row_products

BLUR = 0.2
"""The noise on the boundary of a hemisphere that starts a strategy."""
LEAST_FLOOR, DIRECTIONS_A_FLOOR, SYMMETRIC_DIRECTIONS_A_FLOOR = 0.5, 40, 100
"""What is added to the covariance before whitening. It grows with the directions, as the largest eigenvalues do."""
LARGEST_MARK = 2**40
"""Of the random numbers that tell orbits apart: too many to collide, yet their sums fit 64 bits."""
LARGEST_STORED = 32_000
"""Just under the largest 16-bit number."""
LEAST_SQUARE, LEAST_UNIT = 1e-9, 1e-20
"""Keep quotients finite for a strategy whose images cancel."""


def _whitening(directions: Array, floor: float) -> Array:
    """From the covariance of blurred hemispheres."""
    gram = directions @ directions.T + BLUR**2 * np.eye(len(directions))
    lengths = np.sqrt(gram.diagonal())
    values, vectors = np.linalg.eigh(2 / np.pi * np.arcsin((gram / np.outer(lengths, lengths)).clip(-1, 1)))
    return padded(vectors / np.sqrt(values + floor) @ vectors.T)


class Fit(ABC):
    """Strategies live in numbered slots. A vector is a tensor in this fit's own whitened coordinates."""

    passes: int
    """Over all the weights in a round: about as much work as it takes to admit the new strategies."""

    def __init__(self, arrangement: Arrangement, floor: float) -> None:
        self._exact_metrics = [_whitening(rows, floor) for rows in arrangement.directions]
        self._metrics = [metric.astype(np.float32) for metric in self._exact_metrics]
        self._inverse_metrics = [np.linalg.inv(metric) for metric in self._metrics]
        self.shape = [len(metric) for metric in self._metrics]

    def vector(self, tensor: Array) -> Array:
        """A tensor of correlators in these coordinates, without its constant."""
        whitened = along(self._exact_metrics, tensor).ravel()
        whitened[0] = 0
        return self._reduced(whitened)

    def functional(self, vector: Array) -> Array:
        """The tensor whose overlap with a strategy is that of the vector."""
        return along(self._metrics, self._expanded(vector).reshape(self.shape))

    def tensor(self, vector: Array) -> Array:
        """The way back from `vector`."""
        return along(self._inverse_metrics, self._expanded(vector.astype(np.float32)).reshape(self.shape))

    def _whitened(self, answers: Sequence[Array]) -> list[Array]:
        return [rows @ metric for rows, metric in zip(answers, self._metrics, strict=True)]

    def _reduced(self, flat: Array) -> Array:
        return flat

    def _expanded(self, vector: Array) -> Array:
        return vector

    @abstractmethod
    def store(self, slots: Array, answers: Sequence[Array]) -> None:
        """Puts strategies in these slots. Each party's `answers` have a row (1, signs) for each slot."""

    @abstractmethod
    def relax(self, slots: Array, weights: Array, rest: Array, price: float, rng: np.random.Generator) -> None:
        """Refits the weights of these slots. Changes `weights` and the vector `rest` in place."""


class FactoredFit(Fit):
    """Without symmetry a strategy stays a product, and a block of them is refitted by matrix products."""

    passes = 3
    BLOCK = 96
    """Strategies whose Gram matrix is formed at once: enough for fast matrix products, and few beside their length."""

    def __init__(self, arrangement: Arrangement, slots: int) -> None:
        super().__init__(arrangement, max(LEAST_FLOOR, arrangement.count / DIRECTIONS_A_FLOOR))
        self._factors = [np.zeros((slots, size), np.float32) for size in self.shape]

    def store(self, slots: Array, answers: Sequence[Array]) -> None:
        for factors, rows in zip(self._factors, self._whitened(answers), strict=True):
            factors[slots] = rows

    def relax(self, slots: Array, weights: Array, rest: Array, price: float, rng: np.random.Generator) -> None:
        blocks = []
        for block in np.array_split(rng.permutation(slots), 1 + len(slots) // self.BLOCK):
            factors = [own[block] for own in self._factors]
            blocks.append((block, factors, reduce(np.multiply, [own @ own.T.copy() for own in factors]) - 1))
        matrix = rest.reshape(-1, self.shape[-1])
        for index in np.concatenate([rng.permutation(len(blocks)) for _ in range(self.passes)]):
            block, (*others, last), gram = blocks[index]
            first, own = row_products(others), weights[block]
            steps = kernels.relax_block(gram, np.einsum("ij,ij->i", first @ matrix, last) - np.float32(price), own)
            weights[block] = own
            matrix -= first.T @ (last * steps[:, None])
            rest[0] = 0


class OrbitFit(Fit):
    """With symmetry a strategy is the average of its images, and has one coordinate for each orbit of correlators.

    The table of these takes most of the memory and, as each pass reads it, of the time. So it has 16-bit numbers.
    """

    passes = 10

    def __init__(self, arrangement: Arrangement, slots: int, rng: np.random.Generator) -> None:
        super().__init__(arrangement, max(LEAST_FLOOR, arrangement.count / SYMMETRIC_DIRECTIONS_A_FLOOR))
        # A random tensor, once symmetric, is zero where a symmetry changes the sign, and else tells the orbits apart.
        marks = arrangement.summed(rng.integers(LARGEST_MARK, size=self.shape)).ravel()
        marks[0] = 0
        self._entries = np.flatnonzero(marks)
        self._entries = self._entries[np.argsort(abs(marks[self._entries]), kind="stable")]
        marks = marks[self._entries]
        self._starts = np.r_[0, 1 + np.flatnonzero(np.diff(abs(marks))), len(marks)]
        self._sizes, self._signs = np.diff(self._starts), np.sign(marks).astype(np.int8)
        self._scales = (self._sizes**-0.5).astype(np.float32)
        rows, columns = np.divmod(self._entries, self.shape[-1])
        self._rows, self._columns = rows.astype(np.uint32), (columns + (marks < 0) * self.shape[-1]).astype(np.uint32)
        self._table = np.zeros((slots, len(self._sizes)), np.int16)  # slots that are never used take no memory
        self._units, self._squares = np.zeros((2, slots), np.float32)

    def _reduced(self, flat: Array) -> Array:
        sums: Array = np.add.reduceat(flat[self._entries] * self._signs, self._starts[:-1]) * self._scales
        return sums

    def _expanded(self, vector: Array) -> Array:
        flat = np.zeros(np.prod(self.shape), vector.dtype)
        flat[self._entries] = np.repeat(vector * self._scales, self._sizes) * self._signs
        return flat

    def store(self, slots: Array, answers: Sequence[Array]) -> None:
        whitened, sums = self._whitened(answers), np.zeros((len(self._sizes), kernels.LANES), np.float32)
        for start in range(0, len(slots), kernels.LANES):
            run = slots[start : start + kernels.LANES]
            *others, last = (own[start + np.arange(kernels.LANES) % len(run)].T.copy() for own in whitened)
            first = reduce(lambda left, right: (left[:, None] * right).reshape(-1, kernels.LANES), others)
            kernels.orbit_sums(first, np.concatenate([last, -last]), self._rows, self._columns, self._starts, sums)
            coordinates = sums[:, : len(run)] * self._scales[:, None]
            self._squares[run] = np.einsum("ij,ij->j", coordinates, coordinates) + LEAST_SQUARE
            self._units[run] = abs(coordinates).max(0) / LARGEST_STORED + LEAST_UNIT
            self._table[run] = np.rint(coordinates / self._units[run]).astype(np.int16).T

    def relax(self, slots: Array, weights: Array, rest: Array, price: float, rng: np.random.Generator) -> None:
        for _ in range(self.passes):
            kernels.relax_rows(self._table, self._units, self._squares, weights, rest, price, rng.permutation(slots))
