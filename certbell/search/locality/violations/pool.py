"""The deterministic strategies that do best on a tensor of correlators, as far as local search can tell.

To maximise T . (a x b x ...) over signs is NP-hard. Given all the others, a party's best signs are those of its field,
so the parties answer one another in turn, from many starts at once.
"""

import numpy as np

from ....exact.arrays import Array
from ...lower.seesaw import Batch
from ..models.tensors import row_products

PER_ENTRY, NEW_A_ROUND = 6, 1500
"""Strategies kept for each entry of the tensor, since a facet touches at least one for each; and those tried anew."""
FRESH_A_ROUND = NEW_A_ROUND // 3
"""Starts that owe nothing to the pool, which keep it from settling in one basin."""
BLUR = 0.2
"""The noise on the boundary of a hemisphere, which makes near starts differ."""
HASH_PLACES = 8
"""Strategies are told apart by a random projection, which equal ones share to these decimals."""


def _signs(fields: Array) -> Array:
    signs: Array = np.copysign(np.float32(1), fields.astype(np.float32))
    signs[:, 0] = 1
    return signs


def _fields(tensor: Array, signs: list[Array], party: int) -> Array:
    """What each of a party's signs is multiplied by, given the others'."""
    table = np.moveaxis(tensor, party, -1).reshape(-1, tensor.shape[party]).astype(np.float32)
    fields: Array = row_products(signs[:party] + signs[party + 1 :]) @ table
    return fields


class Pool:
    """`signs` has, for each party, a row (1, a sign for each setting) for each strategy."""

    def __init__(self, batch: Batch, rng: np.random.Generator) -> None:
        self.batch, self.rng = batch, rng
        self.signs = self._hemispheres(NEW_A_ROUND)
        self._keys = [rng.normal(size=own.shape[1]) for own in self.signs]

    def _hemispheres(self, count: int) -> list[Array]:
        """Strategies that give like answers to like measurements, as the best ones do."""
        found = []
        for stack, *_ in self.batch.operators:
            observables = (2 * stack - stack[0]).reshape(len(stack), -1).view(float) / len(stack[0]) ** 0.5
            hidden = self.rng.normal(size=(count, observables.shape[1]))
            found.append(_signs(hidden @ observables.T + BLUR * self.rng.normal(size=(count, len(stack)))))
        return found

    def values(self, tensor: Array) -> Array:
        """What each strategy gives these coefficients of correlators."""
        values: Array = np.einsum("ij,ij->i", _fields(tensor, self.signs, len(self.signs) - 1), self.signs[-1])
        return values

    def renew(self, tensor: Array) -> None:
        """Shake some strategies, let the parties answer one another, and keep the best of old and new."""
        rng, picks = self.rng, self.rng.integers(len(self.signs[0]), size=NEW_A_ROUND)
        pairs = zip(self.signs, self._hemispheres(FRESH_A_ROUND), strict=True)
        new = [np.r_[old[picks], fresh] for old, fresh in pairs]
        shaking = rng.random((len(new[0]), 1)) ** 2 / 2  # the share of answers flipped: mostly few, at most half
        new, found = [_signs(own * (rng.random(own.shape) - shaking)) for own in new], [self.signs]
        order = rng.permutation(len(new)).tolist()
        for sweeps in (1, 2):
            for party in order * sweeps:
                new[party] = _signs(_fields(tensor, new, party))
            found.append(list(new))
        self.signs = [np.concatenate(parts) for parts in zip(*found, strict=True)]
        hashes = np.sum([own @ key for own, key in zip(self.signs, self._keys, strict=True)], axis=0)
        distinct = np.unique(hashes.round(HASH_PLACES), return_index=True)[1]
        kept = distinct[np.argsort(-self.values(tensor)[distinct])[: PER_ENTRY * tensor.size]]
        self.signs = [own[kept] for own in self.signs]
