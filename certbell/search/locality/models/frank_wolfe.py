"""Finds a mixture of strategies, of small total weight, with given correlators.

For the target correlators Q, and a column of D for each deterministic strategy, the problem is

    minimise sum(w)  subject to  D w = Q and w >= 0.

Its augmented Lagrangian, with a dual y, is price * sum(w) + |Q + price * y - D w|^2 / 2. That is minimised by a fully
corrective Frank-Wolfe method; for such methods and local models, see Designolle et al., Phys. Rev. Research 5, 043059
(2023). Each round, many strategies join, all weights are refitted, and those left without any are dropped. The price
falls from round to round, and in the last ones it is zero, so that only the residual counts.
"""

from collections.abc import Sequence

import numpy as np

from ....exact.arrays import Array
from .arrangement import Arrangement
from .fitting import BLUR, FactoredFit, Fit, OrbitFit
from .tensors import chunks, mixed, row_products, sum_of_norms

MUTATION = 0.02
"""With symmetry, the share of a strategy's answers that are flipped before it is improved."""
BATCH_SHARE, SYMMETRIC_BATCH_SHARE, LEAST_BATCH = 0.15, 0.1, 64
"""The strategies tried in a round: a share of the unknowns, and some more so that small problems fill a vector."""
PICKED_FOR_A_FRESH_ONE = 16
"""Most new strategies come from those in use. A few fresh hemispheres keep them diverse."""
DUAL_DAMPING = 3
"""The dual takes a third of the usual step, since the weights are only refitted roughly."""
TINY = 1e-9
"""Keeps the first dual finite for white noise."""
FRESH_EVERY = 25
"""Rounds after which the residual is computed anew, to undo the drift of single precision."""


def batch_size(arrangement: Arrangement, unknowns: int) -> int:
    """The strategies tried in a round."""
    return int(unknowns * (SYMMETRIC_BATCH_SHARE if arrangement.levels else BATCH_SHARE)) + LEAST_BATCH


def _best_responses(functional: Array, answers: list[Array], party: int) -> Array:
    """Changes that party's answers in place, and returns the value of each strategy."""
    matrix = np.moveaxis(functional, party, -1).reshape(-1, functional.shape[party])
    values = np.zeros(len(answers[0]), np.float32)
    for run in chunks(len(values), functional.shape):
        fields = row_products([rows[run] for other, rows in enumerate(answers) if other != party]) @ matrix
        answers[party][run, 1:] = np.copysign(np.float32(1), fields[:, 1:])
        values[run] = fields[:, 0] + abs(fields[:, 1:]).sum(1)
    return values


class FrankWolfe:
    """`target` has an axis of 1 + the directions for each party. At most `slots` strategies are held at once."""

    def __init__(self, arrangement: Arrangement, target: Array, slots: int, rng: np.random.Generator) -> None:
        self._arrangement, self._rng, self._symmetric = arrangement, rng, bool(arrangement.levels)
        self._fit: Fit = OrbitFit(arrangement, slots, rng) if self._symmetric else FactoredFit(arrangement, slots)
        self._target = self._fit.vector(target)
        self._answers = [np.zeros((slots, size), np.int8) for size in target.shape]
        self._keys = [rng.standard_normal((size,), np.float32) for size in target.shape]
        self._weights, self._hashes = np.zeros(slots), np.zeros(slots)
        self._residual = self._target.copy()
        self._batch = batch_size(arrangement, len(self._target))
        self._rounds = 0
        # The state itself, as an inequality with local bound 1, is a fair first dual.
        _, values = self._candidates(np.zeros(0, int), self._fit.functional(self._target.astype(np.float32)))
        self._dual = self._target / max(values.max(), TINY)

    @property
    def weight(self) -> float:
        """Of the whole mixture."""
        return float(self._weights.sum())

    def residual(self) -> float:
        """The sum of its norms, which the certificate must add to the weight."""
        return sum_of_norms(self._fit.tensor(self._residual))

    def mixture(self) -> tuple[list[Array], Array]:
        """Each party's rows (1, signs), and the weights."""
        used = np.flatnonzero(self._weights)
        return [rows[used] for rows in self._answers], self._weights[used]

    def _hemispheres(self, count: int) -> list[Array]:
        fields = (
            self._rng.standard_normal((count, 3), np.float32) @ rows.T.astype(np.float32)
            + BLUR * self._rng.standard_normal((count, len(rows)), np.float32)
            for rows in self._arrangement.directions
        )
        return [np.c_[np.ones(count, np.float32), np.copysign(np.float32(1), field)] for field in fields]

    def _candidates(self, used: Array, functional: Array) -> tuple[list[Array], Array]:
        """Strategies in use and a few new ones, after few best responses: more lose diversity, and converge worse."""
        picked = self._rng.choice(used, self._batch) if len(used) else used
        fresh = self._hemispheres(self._batch // PICKED_FOR_A_FRESH_ONE if len(used) else self._batch)
        answers = [np.concatenate([rows[picked], new]) for rows, new in zip(self._answers, fresh, strict=True)]
        parties = self._rng.permutation(len(answers))
        if self._symmetric:
            for rows in (answers[party] for party in parties[1:]):
                rows[:, 1:].flat[self._rng.integers(rows[:, 1:].size, size=int(rows.size * MUTATION))] *= -1
        for party in np.tile(parties, 1 + self._symmetric):
            values = _best_responses(functional, answers, party)
        return answers, values

    def _admit(self, answers: Sequence[Array], used: Array) -> Array:
        """Gives free slots to those not yet in use."""
        hashes = sum((rows @ key).astype(float) for rows, key in zip(answers, self._keys, strict=True))
        hashes, firsts = np.unique(hashes, return_index=True)
        novel = np.flatnonzero(~np.isin(hashes, self._hashes[used]))
        slots = np.flatnonzero(self._weights == 0)[: len(novel)]
        novel = novel[: len(slots)]
        self._hashes[slots] = hashes[novel]
        for stored, rows in zip(self._answers, answers, strict=True):
            stored[slots] = rows[firsts[novel]]
        self._fit.store(slots, [rows[firsts[novel]] for rows in answers])
        return slots

    def step(self, price: float) -> None:
        """One round: update the dual, admit the strategies that gain more than the price, and refit all weights."""
        self._rounds += 1
        if self._rounds % FRESH_EVERY == 0:
            self._residual = self._target - self._fit.vector(mixed(*self.mixture()))
        if price:
            self._dual += self._residual / (DUAL_DAMPING * price)
        used, rest = np.flatnonzero(self._weights), (self._residual + price * self._dual).astype(np.float32)
        answers, values = self._candidates(used, self._fit.functional(rest))
        slots = np.r_[used, self._admit([rows[values > price] for rows in answers], used)]
        self._residual -= rest
        self._fit.relax(slots, self._weights, rest, price, self._rng)
        self._residual += rest
