"""A confidence region in floating point, for the search and for estimates.

As in the checker, a Hermitian D x D matrix X has the D^2 real coordinates Re X + Im X, with inner product tr(XY).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import isqrt, prod

import numpy as np
from flint import fmpq

from ..checker.counts.region import Region
from ..checker.matrix import ONE, ZERO
from .arrays import Array, from_matrix


def coordinates(matrices: Array) -> Array:
    """Hermitian matrices [..., D, D] as real vectors [..., D^2]."""
    flat: Array = (matrices.real + matrices.imag).reshape(*matrices.shape[:-2], -1)
    return flat


def hermitian(vectors: Array) -> Array:
    """The inverse of `coordinates`."""
    size = isqrt(vectors.shape[-1])
    squares = vectors.reshape(*vectors.shape[:-1], size, size)
    matrices: Array = (0.5 + 0.5j) * squares + (0.5 - 0.5j) * squares.swapaxes(-1, -2)
    return matrices


@dataclass(frozen=True)
class RegionArrays:
    """The cells of all groups in one list."""

    dims: tuple[int, ...]
    effects: Array
    """[cell, D^2], scaled so that each group's sum S has the trace D."""
    unit: fmpq
    """The exact effects are so many times these."""
    counts: Array
    """[cell]"""
    groups: Array
    """[cell]: the number of its group."""
    threshold: float
    """The t of G <= t."""

    @staticmethod
    def of(region: Region) -> "RegionArrays":
        """Scales are taken out while exact, since a weight may be far too large or small for a float."""
        cells = [cell for group in region.groups for cell in group]
        sizes, stack = [cell.weight for cell in cells], np.ones((len(cells), 1, 1), complex)
        for party, listed in enumerate(region.factors):
            traces = [sum((factor.real[i, i] for i in range(factor.shape[0])), ZERO) for factor in listed]
            scaled = np.array(
                [from_matrix(one.scaled(1 / (trace or ONE))) for one, trace in zip(listed, traces, strict=True)]
            )
            picks = [cell.picks[party] for cell in cells]
            sizes = [size * traces[pick] for size, pick in zip(sizes, picks, strict=True)]
            rows = stack.shape[1] * scaled.shape[1]
            stack = (stack[:, :, None, :, None] * scaled[picks][:, None, :, None, :]).reshape(-1, rows, rows)
        unit = sum(sizes[: len(region.groups[0])], ZERO) / region.size
        return RegionArrays(
            region.dims,
            coordinates(stack) * np.array([float(size / unit) for size in sizes])[:, None],
            unit,
            np.array([cell.seen for cell in cells], float),
            np.repeat(np.arange(len(region.groups)), [len(group) for group in region.groups]),
            float(region.threshold.above),
        )

    def with_counts(self, counts: Array) -> "RegionArrays":
        """The same effects, with other counts [cell], which need not be whole."""
        return replace(self, counts=counts)

    @property
    def size(self) -> int:
        """D, the dimension of the whole system."""
        return prod(self.dims)

    @property
    def free_cells(self) -> int:
        """The number of cells less the number of groups."""
        return len(self.groups) - int(self.groups[-1]) - 1

    @cached_property
    def total(self) -> Array:
        """S, in coordinates."""
        total: Array = self.effects[self.groups == 0].sum(0)
        return total

    @cached_property
    def trials(self) -> Array:
        """[cell]: the total count of its group."""
        return np.bincount(self.groups, self.counts)[self.groups]

    @cached_property
    def traceless(self) -> Array:
        """[D^2, D^2 - 1]: an orthonormal basis of the traceless matrices, by a reflection of the standard one."""
        mirror = coordinates(np.eye(self.size)) / self.size**0.5
        mirror[0] += 1
        basis: Array = np.eye(len(mirror))[:, 1:] - np.outer(mirror, mirror[1:] / mirror[0])
        return basis

    def expected(self, state: Array) -> Array:
        """[cell]: the mean counts of a density matrix [D, D], given each group's total."""
        x = coordinates(state)
        means: Array = self.trials * np.maximum(self.effects @ x, 0) / (self.total @ x)
        return means

    def divergences(self, state: Array) -> Array:
        """[cell]: n ln(n / mean) - n + mean. None is negative, and their sum is G."""
        mean, n = np.maximum(self.expected(state), np.finfo(float).tiny ** 0.5), self.counts
        terms: Array = mean - n - n * np.log(mean / np.where(n > 0, n, mean))
        return np.maximum(terms, 0)

    def information(self, state: Array, least_variance: float) -> Array:
        """[D^2 - 1, D^2 - 1]: Fisher's information at a density matrix, along `traceless`.

        A cell that is expected to be empty would count without limit, so its variance is taken as `least_variance`.
        """
        mean = self.expected(state)
        slopes = (self.trials[:, None] * self.effects - np.outer(mean, self.total)) / (self.total @ coordinates(state))
        scores = slopes @ self.traceless / np.sqrt(np.maximum(mean, least_variance))[:, None]
        information: Array = scores.T @ scores
        return information
