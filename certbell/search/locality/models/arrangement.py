"""The directions of one search, and how the state's symmetries act on them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial, reduce
from itertools import chain, count

import numpy as np

from ....exact.arrays import Array
from . import polyhedra
from .symmetries import Framed, Levels, order, werner_levels
from .tensors import along, marginal, padded

FEW_RINGS = [(2, 2), (2, 6), (3, 6), (4, 6), (5, 2), (6, 4), (6, 6), (6, 12), (8, 6), (8, 12), (10, 12), (12, 6)]
"""The sizes and folds that enclose the ball best with up to 76 directions."""
FOLD, FINE_FOLD = 12, 24
"""The turns about z of polyhedra with more rings. The second needs at least that many rings to stay even."""
SPARE_UNKNOWNS = 1.1
"""Correlators that a symmetry fixes have smaller orbits, so there are more orbits than entries over images."""
FEWEST_IMAGES = 12
"""With fewer, symmetry does not pay for the table of strategies that it needs."""

Moves = tuple[tuple[int, ...], list[Array]]
"""A symmetry as the certificate has it: the parties, and for each the point that replaces each direction."""


@dataclass(frozen=True)
class Arrangement:
    """One polyhedron for all parties, built only if it is searched, and the symmetries that map it to itself."""

    framed: Framed
    count: int
    """The directions of each party."""
    polyhedron: Callable[[], Array]
    levels: Levels

    @property
    def entries(self) -> int:
        """Of the tensor of correlators."""
        return int((1 + self.count) ** self.framed.correlators.ndim)

    @property
    def unknowns(self) -> int:
        """About as many as the correlators that the symmetries leave distinct."""
        correlators = self.framed.correlators
        if not self.levels:
            return self.entries
        # Where only even sets of parties are correlated, to flip all answers is a symmetry that joins no others.
        is_even = np.allclose(along([padded(-np.eye(3))] * correlators.ndim, correlators), correlators)
        return int(SPARE_UNKNOWNS * self.entries * (1 + is_even) / order(self.levels)) + self.count

    @cached_property
    def directions(self) -> list[Array]:
        """For each party an array `count` x 3, in its own frame."""
        correlators = self.framed.correlators
        return [polyhedra.crowded(self.polyhedron(), marginal(correlators, party)) for party in range(correlators.ndim)]

    @cached_property
    def moves(self) -> list[list[Moves]]:
        """The levels of symmetries, as permutations of the points."""

        def numbers(own: Array, source: int, matrix: Array) -> Array:
            return polyhedra.point_numbers(self.directions[source], own @ matrix)

        return [
            [(each.parties, list(map(numbers, self.directions, each.parties, each.maps))) for each in level]
            for level in self.levels
        ]

    def summed(self, tensor: Array) -> Array:
        """The sum of all the images of a tensor of correlators."""

        def image(parties: tuple[int, ...], points: list[Array]) -> Array:
            moved = tensor.transpose(parties)[np.ix_(*(np.r_[0, 1 + own % self.count] for own in points))]
            signs = (np.r_[1, 1 - 2 * (own // self.count)].astype(np.int8) for own in points)
            signed: Array = moved * reduce(np.multiply.outer, signs)
            return signed

        for level in self.moves:
            tensor = reduce(np.add, (image(*each) for each in level))
        return tensor


def arrangements(framed: Framed) -> Iterator[Arrangement]:
    """With more and more directions, without end."""
    many_rings = ((size, FOLD if size < FINE_FOLD else FINE_FOLD) for size in count(FEW_RINGS[-1][0], 2))
    levels_with = cache(framed.levels)
    for size, fold in chain(FEW_RINGS, many_rings):
        directions = polyhedra.ring_count(size, fold)
        if framed.is_werner and directions > polyhedra.geodesic_count(2):
            break
        levels = levels_with(fold) if order(levels_with(fold)) >= FEWEST_IMAGES else []
        yield Arrangement(framed, directions, partial(polyhedra.rings, size, fold), levels)
    for size in count(2):
        yield Arrangement(framed, polyhedra.geodesic_count(size), partial(polyhedra.geodesic, size), werner_levels())
