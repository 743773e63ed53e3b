"""For a bound over all states of two parties: local bases in which the best state is Σ cᵢ |ii⟩, with c₀ ≥ c₁ ≥ … ≥ 0.

A local unitary on the state and on the measurements together changes no value. The Schmidt form leaves some of that
freedom: U ⊗ U* wherever coefficients are equal, and a phase for each i. It goes to make Alice's first settings
diagonal, and then the largest other entries of her effects real and positive. For CHSH that gives the textbook's axes.
"""

import numpy as np

from ...exact.arrays import Array, adjoint
from .gains import BestState
from .seesaw import Batch

EQUAL = 1e-6
"""Numbers this close count as equal. The see-saw gives them to about 1e-8, and the value moves by the square."""


def _runs(indices: Array, values: Array) -> list[Array]:
    """The indices, split wherever their sorted values step."""
    return np.split(indices, 1 + np.flatnonzero(np.abs(np.diff(values)) > EQUAL))


def _diagonalising(effects: Array, groups: list[Array]) -> Array:
    """A unitary that mixes only within each group, and makes each effect in turn as diagonal as it still can."""
    basis = np.eye(effects.shape[-1], dtype=complex)
    for effect in effects:
        finer = []
        for group in groups:
            values, vectors = np.linalg.eigh(-adjoint(basis[:, group]) @ effect @ basis[:, group])
            basis[:, group] = basis[:, group] @ vectors
            finer += _runs(group, values)
        groups = finer
    return basis


def _phases(effects: Array) -> Array:
    """One for each basis vector, to make real and positive the largest entries that link them all."""
    # Of two entries of one size, the earlier effect's wins, and not the one that rounding favours.
    sizes = np.abs(effects) * (1 - 100 * EQUAL * np.arange(len(effects)))[:, None, None]
    phases, is_set = np.ones(effects.shape[-1], complex), np.arange(effects.shape[-1]) == 0
    while not is_set.all():
        k, i, j = np.unravel_index(np.argmax(np.where(is_set[:, None] & ~is_set, sizes, -1)), sizes.shape)
        phases[j], is_set[j] = phases[i] * np.exp(-1j * np.angle(effects[k, i, j])), True
    return phases


def in_schmidt_form(tensor: Array, start: Batch) -> tuple[Array, Batch]:
    """The best state [Alice's index, Bob's] for the first start, with c₀ = 1, and that start turned to match.

    `tensor` holds the inequality's Collins-Gisin coefficients.
    """
    start = start.take(slice(1))
    dims = tuple(stack.shape[-1] for stack in start.operators)
    alice, coefficients, bob = np.linalg.svd(BestState(dims).kets(tensor, start.operators).reshape(dims))
    bob, rank = bob.T, len(coefficients)
    groups = _runs(np.arange(rank), coefficients)
    for group in groups:
        coefficients[group] = coefficients[group].mean() * (coefficients[group[0]] > EQUAL)
    effects = adjoint(alice[:, :rank]) @ start.operators[0][0] @ alice[:, :rank]
    turn = _diagonalising(effects[1:], groups)
    turn *= _phases(adjoint(turn) @ effects @ turn)
    alice[:, :rank], bob[:, :rank] = alice[:, :rank] @ turn, bob[:, :rank] @ turn.conj()

    bases = alice, bob
    start.operators = [adjoint(basis) @ stack @ basis for basis, stack in zip(bases, start.operators, strict=True)]
    start.roots = {(party, x): adjoint(bases[party]) @ roots for (party, x), roots in start.roots.items()}
    for stack in start.operators:
        stack[:, 0] = np.eye(stack.shape[-1])
    state = np.zeros(dims)
    np.fill_diagonal(state, coefficients / coefficients[0])
    return state, start
