"""The cells of a Bell test as flat arrays, in the order of the certificate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ...checker.counts.bell_test import BellTest
from ...exact.arrays import Array

Item = TypeVar("Item")


@dataclass(frozen=True)
class Cells:
    """Z cells in S groups, one for each choice of settings, of K parties."""

    test: BellTest
    counts: Array
    """[Z]."""
    starts: Array
    """[S + 1]: where each group starts, and then Z."""
    settings: Array
    """[S, K]."""
    shapes: Array
    """[S, K]: each party's number of outcomes."""

    @staticmethod
    def of(test: BellTest) -> "Cells":
        """With the counts as floats."""
        counts = np.array([n for group in test.counts for n in group], dtype=float)
        starts = np.cumsum([0, *map(len, test.counts)])
        return Cells(test, counts, starts, np.array(test.settings), np.array(list(map(test.shape, test.settings))))

    @property
    def totals(self) -> Array:
        """[Z]: the trials in each cell's group."""
        return np.repeat(np.add.reduceat(self.counts, self.starts[:-1]), np.diff(self.starts))

    @property
    def uniform(self) -> Array:
        """[Z]: the probabilities of random answers."""
        return np.repeat(1 / np.diff(self.starts), np.diff(self.starts))

    def by_group(self, values: Sequence[Item]) -> list[list[Item]]:
        """From a value for each cell."""
        return [list(values[start:stop]) for start, stop in pairwise(self.starts)]
