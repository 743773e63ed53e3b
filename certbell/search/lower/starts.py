"""Random starting points for the see-saw: generic POVMs, and projectors of chosen ranks."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...checker.goal import Measurement
from ...checker.inequality import Outcomes
from ...exact.arrays import Array, adjoint
from .seesaw import FREE, Batch, normalised

Ranks = Mapping[Measurement, Sequence[int]]


def gaussian(rng: np.random.Generator, *shape: int) -> Array:
    """Complex numbers whose real and imaginary parts are standard normal."""
    return rng.normal(size=(*shape, 2)).view(complex)[..., 0]


def _labels(rng: np.random.Generator, starts: int, dim: int, count: int) -> Array:
    """For each start, the outcome that each vector of a basis belongs to.

    Starts cycle through even ranks (twice), the least ranks, ranks without a zero, and any ranks.
    """
    kind = np.arange(starts)[:, None] % 5
    even = (np.arange(dim) + rng.integers(count, size=(starts, 1))) % count
    least = np.minimum(np.arange(dim), count - 1)
    any_ranks = rng.integers(count, size=(starts, dim))
    no_zero = np.where(np.arange(dim) < count, even, any_ranks)
    return np.select([kind < 2, kind == 2, kind == 3], [even, least, no_zero], any_ranks)


def random_starts(
    rng: np.random.Generator,
    outcomes: Outcomes,
    dims: Sequence[int],
    starts: int,
    projective: bool,
    ranks: Ranks | None = None,
) -> Batch:
    """A quarter are generic POVMs, a quarter free projectors, and half hold their ranks, or all hold `ranks`.

    Where a setting has more than two outcomes, half are generic POVMs, or none if they must be `projective`.
    Free ranks tend to slide onto the plateau at the local bound, which hides small violations.
    """
    kind = np.arange(starts) % 4 if ranks is None else np.full(starts, 3)
    batch = Batch(outcomes, [], [], {}, np.full(starts, -np.inf))
    for party, (counts, dim) in enumerate(zip(outcomes, dims, strict=True)):
        stack = [np.broadcast_to(np.eye(dim, dtype=complex), (starts, 1, dim, dim))]
        held = np.full((starts, len(counts)), FREE)
        bases = np.linalg.qr(gaussian(rng, len(counts), starts, dim, dim))[0]
        for setting, count in enumerate(counts):
            labels, generic = _labels(rng, starts, dim, count), kind == 0
            if ranks is not None and (party, setting) in ranks:
                labels[:] = np.repeat(np.arange(count), ranks[party, setting])
            elif count > 2:
                generic = np.arange(starts) % 2 == 0
            roots = bases[setting][:, None] * (labels[:, None, None, :] == np.arange(count)[:, None, None])
            if generic.any() and not (projective and count > 2):
                roots[generic] = normalised(gaussian(rng, int(generic.sum()), count, dim, dim))
            held[:, setting] = np.where(kind >= 2, (labels == 0).sum(1), FREE)
            if count > 2:
                batch.roots[party, setting] = roots
            stack.append(roots[:, :-1] @ adjoint(roots[:, :-1]))
        batch.operators.append(np.concatenate(stack, axis=1))
        batch.held.append(held)
    return batch
