"""A see-saw step that changes the ranks of a projective measurement with three outcomes or more.

The usual step keeps every rank, and few random starts have the right ones in all settings at once. But two outcomes a
and b share the range of P(a) + P(b), and their best split of it is known: a takes the positive eigenspace of
G(a) - G(b) there, where G is an outcome's gain. So each pair in turn is split afresh. No such step loses value.
"""

from itertools import combinations

import numpy as np

from ...exact.arrays import Array, adjoint

MOST_OUTCOMES = 8
"""With more, the pairs would cost several times the rest of a round."""
TIE = 1e-12
"""Relative to the gains. A vector on which two gains agree so closely goes to the later outcome, and not by noise."""


def is_projective(roots: Array) -> Array:
    """For each start, whether its roots [start, outcome, row, column] share out the columns of one unitary."""
    answer: Array = (roots.any(2).sum(1) == 1).all(1)
    return answer


def with_best_ranks(gains: Array, roots: Array) -> Array:
    """New roots, for projective ones. `gains` [start, outcome, row, column] omits the last outcome, whose gain is 0."""
    count, dim = roots.shape[1:3]
    gains = np.concatenate([gains, np.zeros_like(gains[:, :1])], axis=1)
    gains = gains / (np.linalg.norm(gains, axis=(2, 3)).max(1) + 1e-300)[:, None, None, None]
    basis, owners = roots.sum(1), roots.any(2).argmax(1)
    # The other outcomes' vectors get eigenvalues above all of the pair's, so they stay as they are and come last.
    aside = np.diag(3.0 + np.arange(dim))
    for a, b in combinations(range(count), 2):
        is_shared = (owners == a) | (owners == b)
        shared = basis * is_shared[:, None]
        values, vectors = np.linalg.eigh(
            adjoint(shared) @ (gains[:, a] - gains[:, b]) @ shared + aside * ~is_shared[:, None]
        )
        others = np.take_along_axis(owners, np.argsort(~is_shared, axis=1, kind="stable"), axis=1)
        basis, owners = basis @ vectors, np.where(values > 2.5, others, np.where(values > TIE, a, b))
    result: Array = basis[:, None] * (owners[:, None, None, :] == np.arange(count)[:, None, None])
    return result
