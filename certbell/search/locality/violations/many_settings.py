"""Inequalities with too many settings for a linear program, and two outcomes each.

This is the dual of the search for a local model. For the state's correlators Q and the strategies' correlators D, a
tensor T of coefficients maximises

    T . Q / penalty - the sum over D of max(T . D - 1, 0)^2 / 2,

which is the quadratic penalty method for the largest T . Q at the local bound 1. Between short proximal steps in T, by
L-BFGS, the pool of strategies is renewed, and the see-saw lets the measurements follow.
"""

from math import prod

import numpy as np

from ....checker.inequality import Outcomes
from ....checker.limits import DEFAULTS
from ....exact.arrays import Array
from ....exact.notations import tensor_size
from ...lower.seesaw import best_projectors
from ...settings import Settings
from ..models.tensors import along, padded, row_products
from .candidate import Target
from .correlators import in_collins_gisin, means
from .pool import Pool

ENTRIES = (200, 800, 1600, 2400)
"""The sizes of the tensors that are tried."""
FIRST_PENALTY, LAST_PENALTY = 3.0, 100.0
"""A soft penalty for the first half lets the measurements move. It then hardens, so that the bound is nearly kept."""
INERTIA = 8.0
"""Holds a step near the last tensor, for which the pool is known to be good."""
ROUNDS, STEPS_A_ROUND, SPREADING_STEPS = 150, 15, 200
"""Many short steps do better than few long ones, since the pool and the measurements must keep up."""
MEASUREMENTS_HELD = 0.1
"""For this share of the rounds, until the tensor is good enough to guide them."""
REPULSION_POWER, REPULSION_STEP = 7, 0.06
"""A high odd power of the overlap pushes only near neighbours apart, and a short step does not overshoot."""
WHITENING_FLOOR = 0.5
"""Added to the strategies' covariance, so that rare directions are not stretched without bound."""
TINY = 1e-12
"""Keeps a quotient finite where the settings are already spread."""
NUDGE = 1e-9
"""Keeps the first tensor from being zero, as it would be for white noise."""
SECONDS_A_ROUND, SECONDS_AN_ENTRY, SECONDS_A_PAIR_OF_ENTRIES, SECONDS_A_STRATEGY = 0.004, 1e-5, 6e-9, 1e-8
"""For the estimates of time: a round's overhead, its pool and its steps; and the checker's enumeration."""


def scenarios(parties: int, most_settings: float) -> list[Outcomes]:
    """The checker tries every strategy of all parties but the last, so only the last can grow without end."""
    most_tried = (DEFAULTS["strategies"].bit_length() - 1) // (parties - 1)
    found = []
    for entries in ENTRIES:
        even = round(entries ** (1 / parties)) - 1
        last = even if even <= most_tried else entries // (1 + most_tried) ** (parties - 1) - 1
        sizes = [min(even, most_tried)] * (parties - 1) + [last]
        if min(sizes) > 1 and prod(size + 1 for size in sizes) < 2 * entries:
            found.append(tuple((2,) * int(min(size, most_settings)) for size in sizes))
    return list(dict.fromkeys(found))


def search_seconds(target: Target, outcomes: Outcomes) -> float:
    """An estimate for `ROUNDS` rounds."""
    entries = tensor_size(outcomes)
    steps = SECONDS_A_ROUND + SECONDS_AN_ENTRY * entries + SECONDS_A_PAIR_OF_ENTRIES * entries**2
    return ROUNDS * (steps + 2 * target.sweep_seconds(outcomes))


def check_seconds(outcomes: Outcomes) -> float:
    """An estimate for the exact local bound."""
    return SECONDS_A_STRATEGY * prod(map(prod, outcomes[:-1])) * len(outcomes[-1])


def _spread(projectors: Array, ranks: Array, settings: Settings) -> Array:
    """Let the settings repel one another. From a random start they end in a worse optimum."""
    count, dim, _ = projectors.shape
    for _ in range(SPREADING_STEPS):
        settings.checkpoint()
        observables = (2 * projectors - np.eye(dim)).reshape(count, -1)
        overlaps = (observables @ observables.conj().T).real / dim - np.eye(count)
        push = overlaps**REPULSION_POWER @ observables
        moved = observables - REPULSION_STEP * push / (np.abs(push).max() + TINY)
        projectors = best_projectors(moved.reshape(projectors.shape), ranks)
    return projectors


def _whitening(signs: Array) -> Array:
    """A metric in which the few directions that all good strategies share are no stiffer than the rest."""
    values, vectors = np.linalg.eigh(signs[:, 1:].T @ signs[:, 1:] / len(signs))
    return padded(vectors / np.sqrt(values + WHITENING_FLOOR) @ vectors.T)


def _step(tensor: Array, pull: Array, pool: Pool, whitening: list[Array]) -> Array:
    """The change of the tensor, for the gradient `pull` of its quantum value over the penalty."""
    from scipy.optimize import minimize

    slack, gain = 1 - pool.values(tensor), along(whitening, pull).ravel()
    *others, last = (signs @ matrix for signs, matrix in zip(pool.signs, whitening, strict=True))
    rows = row_products(others)

    def loss(step: Array) -> tuple[float, Array]:
        excess = np.einsum("ij,ij->i", rows @ step.reshape(rows.shape[1], -1).astype(np.float32), last) - slack
        over = np.flatnonzero(excess > 0)
        slope = ((rows[over].T * excess[over]) @ last[over]).ravel() + INERTIA * step - gain
        slope[0] = 0  # the constant stays zero
        return float(excess[over] @ excess[over] / 2 + (INERTIA / 2 * step - gain) @ step), slope

    options = {"maxiter": STEPS_A_ROUND, "ftol": 0, "gtol": 0}
    step = minimize(loss, np.zeros(tensor.size), method="L-BFGS-B", jac=True, options=options).x
    return along(whitening, step.reshape(tensor.shape))


def search(target: Target, outcomes: Outcomes, rounds: int) -> tuple[Array, Pool]:
    """A tensor of correlators, and a pool that holds its best strategies and the measurements for it."""
    batch = target.starts(outcomes, 1)
    for stack, held in zip(batch.operators, batch.held, strict=True):
        stack[0, 1:] = _spread(stack[0, 1:], held[0], target.settings)
    pool = Pool(batch, target.rng)
    whitening, tensor = list(map(_whitening, pool.signs)), np.zeros([1 + len(counts) for counts in outcomes])
    tensor.flat[1:] = means(target, batch).ravel()[1:] + NUDGE
    pool.renew(tensor)
    tensor /= pool.values(tensor).max()
    for done in np.arange(rounds) / rounds:
        target.settings.checkpoint(f"an inequality with up to {len(outcomes[-1])} settings: {done:.0%}")
        penalty = FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY) ** max(0, 2 * done - 1)
        tensor += _step(tensor, means(target, batch) / penalty, pool, whitening)
        if done > MEASUREMENTS_HELD:
            target.seesaw(in_collins_gisin(tensor)).sweep(batch)
        pool.renew(tensor)
    return tensor, pool
