"""Models from a joint measurement with terms of all kinds, by one semidefinite program.

Let K be the cone of the sums of such terms and of a separable remainder. For operators S and E on the two parties,

    the largest s with S + s E in K  =  the least tr(W S) with tr(W E) = -1 and W in the dual cone of K.

The solver gets the right side, in which each term is a constraint, N(W) PSD or N(W)^T PSD, whose dual is that term's X.
Up to 2x3 the remainder is any PPT operator. Past that it is a sum of products |a><a| x B, with B PSD and a in the
eigenbasis of either party's reduced state. A state has S = the state and E = minus white noise; a family has S = its
start and E = its direction.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, log2

import numpy as np
from flint import fmpq

from ....checker.locality.separable import LARGEST_PPT
from ....checker.matrix import Entries
from ....checker.state import State
from ....exact.arrays import Array, adjoint, density, hermitian_part, rounded
from ....exact.decimals import exact, floor_significant
from ....exact.encoding import Json
from ...sdp.forms import Forms, stacked
from ...sdp.programs import Program, ReducedProgram, assembled
from ...sdp.solvers import solve
from ...settings import Settings
from .noisy_terms import TermKind, joint_ground, noise_needed, term_kinds
from .separability import RADIUS_DIGITS, bears

LARGEST_DECOMPOSED = 100
"""The total dimension up to which the program is built. Sign symmetries may then make it small."""
MOST_VARIABLES = 1300
"""Enough for any state of 6x6."""
VARIABLES_IN_A_SECOND = 300
"""The time grows about as the square of their number."""
GUARD_BITS = 10
"""With these, rounding all the terms uses up under a tenth of the spare noise."""
KEPT_OF_THE_SPARE = 0.9
"""Of the noise that the program has to spare, what the ground counts on. The rest absorbs the rounding."""


def _unknown(size: int, first: int) -> Forms:
    """A Hermitian matrix of size^2 real variables, with the codes from `first` on."""
    rows = np.arange(size * size)
    below = np.greater(*np.divmod(rows, size))
    return Forms(size * size, rows, first + rows, np.where(below, 1j, 1)).hermitian_part()


def _transposed(matrix: Forms, dims: tuple[int, ...]) -> Forms:
    return matrix.permuted(dims * 2, (0, 3, 2, 1))


def _contracted(matrix: Forms, dims: tuple[int, ...], party: int, weight: Array) -> Forms:
    """The trace over one party of the matrix times that party's `weight`."""
    indices, other = np.unravel_index(matrix.rows, dims * 2), dims[1 - party]
    weighted = matrix.scaled(weight[indices[party + 2], indices[party]])
    return weighted.moved(other * other, indices[1 - party] * other + indices[3 - party]).collected()


def _constraint(witness: Forms, kind: TermKind) -> Forms:
    """PSD just if the witness is not negative on any term of this kind."""
    dim, visibility = kind.dims[kind.party], float(kind.visibility)
    other, unit = _contracted(witness, kind.dims, kind.party, np.eye(dim)), Forms.unit(dim)
    noise = other.kron(unit) if kind.party else unit.kron(other)
    image = (witness.scaled(visibility) + noise.scaled((1 - visibility) / dim)).collected()
    return _transposed(image, kind.dims) if kind.transposed else image


def _rounded_psd(matrix: Array, bits: int) -> Entries:
    """An exactly PSD matrix near this nearly PSD one."""
    values, vectors = np.linalg.eigh(matrix)
    lifted = (vectors * values.clip(0)) @ adjoint(vectors) + len(matrix) * 2.0**-bits * np.eye(len(matrix))
    return rounded(hermitian_part(lifted), bits).entries()


@dataclass(frozen=True)
class Ray:
    """The program for S = `start` and E = `direction`, which are square arrays."""

    start: Array
    direction: Array
    dims: tuple[int, ...]
    projective: bool

    @cached_property
    def kinds(self) -> list[TermKind]:
        """Their constraints come first in the program."""
        return term_kinds(self.dims, self.projective)

    @cached_property
    def axes(self) -> list[tuple[int, Array]]:
        """A party and its ket a, for each of the remainder's products. Their constraints come next."""
        if len(self.start) <= LARGEST_PPT:
            return []
        tensor = (self.start + self.direction).reshape(self.dims * 2)
        reduced = [np.trace(tensor, axis1=1 - party, axis2=3 - party) for party in (0, 1)]
        return [(party, ket) for party in (0, 1) for ket in np.linalg.eigh(reduced[party])[1].T]

    @cached_property
    def _reduced(self) -> ReducedProgram:
        size = len(self.start)
        witness = _unknown(size, 1)
        matrices = [_constraint(witness, kind) for kind in self.kinds]
        matrices += [_contracted(witness, self.dims, party, np.outer(ket, ket.conj())) for party, ket in self.axes]
        if size <= LARGEST_PPT:  # W = P + Q^T, with both PSD
            second = _unknown(size, 1 + size * size)
            matrices += [second, witness + _transposed(second, self.dims).scaled(-1)]
        cost, scale = witness.traced_with(self.start), witness.traced_with(-self.direction)
        return ReducedProgram(Program(cost, scale, stacked([]), matrices))

    @property
    def seconds(self) -> float:
        """A guess at the time that `furthest` takes. Infinite if it is not worth trying."""
        if not self.kinds or len(self.start) > LARGEST_DECOMPOSED or not self.direction.any():
            return np.inf
        variables = len(self._reduced.codes)
        return (variables / VARIABLES_IN_A_SECOND) ** 2 if variables <= MOST_VARIABLES else np.inf

    def furthest(self, settings: Settings) -> tuple[float, list[Array]] | None:
        """The largest s, and the dual of each constraint there. None if the solver fails."""
        settings.checkpoint("local model from a joint measurement")
        reduced = self._reduced
        if (solution := solve(reduced.program, len(reduced.codes), settings)) is None:
            return None
        pairs = zip(reduced.duals(solution), reduced.original.matrices, strict=True)
        return float(reduced.multipliers(solution)[0]), [assembled(duals, matrix.size) for duals, matrix in pairs]


class Decomposition:
    """Takes as much white noise from a state as it can, which then pays for the rounding and the radius."""

    def __init__(self, state: State, radius: fmpq, projective: bool) -> None:
        self._state, self._radius, self._projective = state, radius, projective
        self._ray = Ray(density(state), -np.eye(state.size) / state.size, state.dims, projective)
        self.seconds = self._ray.seconds
        self.reach = 0.0
        """Once solved, the visibility in white noise up to which the state has such a model."""

    def ground(self, settings: Settings) -> Json | None:
        """Solves the program, and rounds its solution if that has noise to spare."""
        if (found := self._ray.furthest(settings)) is None or found[0] >= 1:
            return None
        (weight, duals), size = found, self._state.size
        needed = noise_needed(self._radius, size)
        self.reach = max(0.0, (1 - size * float(needed)) / (1 - weight))
        if (spare := weight / size - float(needed)) <= 0:
            return None
        bits = ceil(log2(size * size / spare)) + GUARD_BITS
        operators = (_rounded_psd(dual, bits) for dual in duals)
        terms = [kind.term(next(operators)) for kind in self._ray.kinds]
        noise = max(floor_significant(needed + exact(KEPT_OF_THE_SPARE * spare), RADIUS_DIGITS), needed)
        ground = joint_ground(terms, size, noise, list(self._products(operators, bits)))
        return ground if bears(ground, self._state, self._radius, self._projective) else None

    def _products(self, factors: Iterator[Entries], bits: int) -> Iterator[list[Entries]]:
        for (party, ket), other in zip(self._ray.axes, factors, strict=False):
            column = rounded(ket[:, None], bits)
            own = (column @ column.adjoint()).entries()
            yield [other, own] if party else [own, other]
