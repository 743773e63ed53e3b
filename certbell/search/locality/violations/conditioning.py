"""CHSH between two parties, in the runs in which all the others get their first outcome.

Every entangled pure state violates one of these (Popescu and Rohrlich, Phys. Lett. A 166, 293 (1992)). Only the
state of three parties at a time is ever written out, so this reaches more parties than any other heuristic.
"""

from collections.abc import Mapping
from functools import reduce
from math import prod

import numpy as np

from ....catalog import named_inequality
from ....checker.state import State
from ....exact.arrays import Array, adjoint, coefficients, triplets, weighted_kets
from ...lower.gains import Dense
from ...lower.seesaw import Seesaw
from ...lower.starts import random_starts
from .candidate import FEW_STARTS, Candidate, Target, climb

ROUNDS, LIKELIEST_ROUNDS = 12, 4
"""Of the pair's see-saw in turn with the others' vectors; and of the vectors alone, towards their likeliest outcome."""
LEAST_NOISE = 1e-18
"""Added to the state, so that no outcome is impossible."""
RARE = 1e-3
"""A share of the probability that counts as next to none."""


class _Conditioned:
    """A state held as kets and sparse entries, from which the states of a few parties are formed."""

    def __init__(self, state: State) -> None:
        self.dims, self.noise = state.dims, float(state.noise) / state.size + LEAST_NOISE
        self.kets, self.entries = weighted_kets(state), triplets(state.sparse)

    def given(self, vectors: Mapping[int, Array]) -> Array:
        """The state of the other parties, not normalised, once these have been found in their vectors."""
        factors = [vectors[party][:, None] if party in vectors else np.eye(dim) for party, dim in enumerate(self.dims)]
        isometry, (rows, columns, values) = reduce(np.kron, factors), self.entries
        kets = self.kets @ isometry.conj()
        state: Array = kets.T @ kets.conj() + adjoint(isometry[rows]) @ (values[:, None] * isometry[columns])
        return state + self.noise * np.eye(len(state))

    def improve(self, vectors: dict[int, Array], bell: Array) -> None:
        """Each of these parties in turn, for an operator [row, row, column, column] on the other two."""
        for party in vectors:
            others = {other: vector for other, vector in vectors.items() if other != party}
            three = [one for one in range(len(self.dims)) if one not in others]
            state = self.given(others).reshape([self.dims[one] for one in three] * 2)
            vectors[party] = _best_vector(state, three.index(party), bell)


def _best_vector(three: Array, place: int, bell: Array) -> Array:
    """For the party at this place among three, the vector that gives the largest value.

    Until there is a violation that would be an outcome that never occurs, so the value is divided by its chance.
    """
    three = np.moveaxis(three, (place, 3 + place), (2, 5))
    value, chance = np.einsum("abicdj,cdab->ij", three, bell), np.einsum("abiabj->ij", three)
    values, vectors = np.linalg.eigh(value)
    if values[-1] > RARE * np.trace(chance).real:
        return vectors[:, -1]
    sizes, basis = np.linalg.eigh(chance)
    whitening = basis / np.sqrt(sizes + RARE * sizes[-1])
    vector: Array = whitening @ np.linalg.eigh(adjoint(whitening) @ value @ whitening)[1][:, -1]
    return vector / float(np.linalg.norm(vector))


def conditioned_chsh(target: Target, likeliest: bool) -> tuple[float, Candidate]:
    """For a pair of parties drawn at random, with its value in the form CH, whose local bound is 0.

    The others start from random outcomes, or from their likeliest, which stand out best from noise.
    """
    state, dims, rng = _Conditioned(target.state), target.state.dims, target.rng
    pair = sorted(rng.choice(len(dims), 2, replace=False).tolist())
    pair_dims, ch = tuple(dims[party] for party in pair), named_inequality("CH").inequality
    vectors = {party: rng.normal(size=2 * dim).view(complex) for party, dim in enumerate(dims) if party not in pair}
    vectors = {party: vector / np.linalg.norm(vector) for party, vector in vectors.items()}
    table, batch = coefficients(ch), random_starts(rng, ch.outcomes, pair_dims, FEW_STARTS, True, {})
    for _ in range(LIKELIEST_ROUNDS if likeliest else 0):
        state.improve(vectors, np.eye(prod(pair_dims)).reshape(pair_dims * 2))
    for _ in range(ROUNDS):
        two = state.given(vectors)
        batch = climb(Seesaw(table, Dense(two[None] / np.trace(two), pair_dims), target.settings.checkpoint), batch)
        bell = np.einsum("xy,xac,ybd->abcd", table, batch.operators[0][0], batch.operators[1][0])
        state.improve(vectors, bell)
    effects = dict(zip(pair, batch.effects(), strict=True))
    for party, vector in vectors.items():
        projector = np.outer(vector, vector.conj())
        effects[party] = [np.array([projector, np.eye(dims[party]) - projector])]
    tensor = np.zeros([3 if party in pair else 2 for party in range(len(dims))])
    tensor[tuple(slice(None) if party in pair else 1 for party in range(len(dims)))] = table
    value = np.einsum("abcd,cdab", state.given(vectors).reshape(bell.shape), bell).real
    return float(value), Candidate(tensor, [effects[party] for party in range(len(dims))])
