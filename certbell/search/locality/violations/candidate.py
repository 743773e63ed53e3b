"""An inequality with measurements for it, in floating point, and the state that they are meant for."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from flint import fmpq

from ....checker.inequality import Outcomes
from ....checker.state import State
from ....exact.arrays import Array, adjoint
from ...lower.gains import Steering, steering
from ...lower.seesaw import Batch, Seesaw
from ...lower.starts import random_starts
from ...settings import Settings

Effects = list[list[Array]]
"""By party and setting, an array [outcome, row, column]."""
MOST_PARTIES, LARGEST_DENSE = 8, 2**10
"""Past these, the see-saw on a whole state of more than two parties is too slow to try many inequalities."""
MOST_ROUNDS, SETTLED = 8, 1e-7
"""A short see-saw is enough between other steps. It ends once a round gains under this share of the scale."""
FEW_STARTS = 4
"""Enough for a see-saw whose result is only a start for something else."""
NULL_EIGENVALUE = 1e-9
"""An effect's eigenvalue under this is rounding, and does not count towards its rank."""
SECONDS_A_CALL, SECONDS_A_LOCAL_FLOP, SECONDS_A_STATE_ENTRY = 6e-5, 1e-8, 2e-9
"""In a sweep of the see-saw: numpy's overhead, the parties' eigendecompositions, and the contractions of the state."""


@dataclass(frozen=True)
class Candidate:
    """An inequality that the state seems to violate, and the measurements with which it does."""

    tensor: Array
    """In Collins-Gisin form, at any scale and with any constant."""
    effects: Effects


def outcomes_of(effects: Effects) -> Outcomes:
    """The scenario of these measurements."""
    return tuple(tuple(map(len, party)) for party in effects)


def as_batch(effects: Effects) -> Batch:
    """One start for the see-saw, which keeps the ranks of the effects."""
    batch = Batch(outcomes_of(effects), [], [], {}, np.full(1, -np.inf))
    for party, povms in enumerate(effects):
        batch.operators.append(np.concatenate([povms[0].sum(0)[None], *(povm[:-1] for povm in povms)])[None])
        batch.held.append(np.array([[round(np.trace(povm[0]).real) for povm in povms]]))
        for setting, povm in enumerate(povms):
            if len(povm) > 2:
                values, vectors = np.linalg.eigh(povm)
                scaled = vectors * np.sqrt(values * (values > NULL_EIGENVALUE))[:, None]
                batch.roots[party, setting] = (scaled @ adjoint(vectors))[None]
    return batch


def climb(seesaw: Seesaw, batch: Batch) -> Batch:
    """The best start after a short see-saw."""
    batch = batch.take(slice(None))
    batch.values[:] = -np.inf
    for _ in range(MOST_ROUNDS):
        if seesaw.advance(batch).max() < SETTLED * seesaw.scale:
            break
    return batch.best()


@dataclass(frozen=True)
class Target:
    """The state that is to violate something, and what every heuristic needs."""

    state: State
    radius: float
    projective: bool
    settings: Settings
    rng: np.random.Generator

    @staticmethod
    def of(state: State, radius: fmpq, projective: bool, settings: Settings) -> "Target":
        """With random numbers from the settings' seed."""
        return Target(state, float(radius), projective, settings, np.random.default_rng(settings.seed))

    @property
    def is_dense(self) -> bool:
        """Whether the see-saw can take it whole."""
        parties = len(self.state.dims)
        return parties == 2 or (parties <= MOST_PARTIES and self.state.size <= LARGEST_DENSE)

    @cached_property
    def steering(self) -> Steering:
        """The state in the form that the see-saw contracts."""
        return steering(self.state)

    def seesaw(self, tensor: Array) -> Seesaw:
        """On this state, for coefficients in Collins-Gisin form."""
        return Seesaw(tensor, self.steering, self.settings.checkpoint)

    def starts(self, outcomes: Outcomes, count: int) -> Batch:
        """Random, and with their ranks held: a constant outcome only leads to the plateau at the local bound."""
        return random_starts(self.rng, outcomes, self.state.dims, count, self.projective, {})

    def probabilities(self, batch: Batch) -> Array:
        """Of the first start, in Collins-Gisin form."""
        shape = [stack.shape[1] for stack in batch.operators]
        each_event = np.eye(prod(shape[1:])).reshape(-1, *shape[1:])
        steered = self.steering.gains(each_event, 0, batch.operators)[0]
        table: Array = np.einsum("aij,kji->ak", batch.operators[0][0], steered).real
        return table.reshape(shape)

    def sweep_seconds(self, outcomes: Outcomes) -> float:
        """An estimate for one sweep of the see-saw on one start."""
        calls = len(outcomes) + 2 * sum(count > 2 for counts in outcomes for count in counts)
        own = sum(dim**3 * sum(counts) for dim, counts in zip(self.state.dims, outcomes, strict=True))
        entries = min(self.state.size, LARGEST_DENSE) ** 2 * sum(map(sum, outcomes))
        return SECONDS_A_CALL * calls + SECONDS_A_LOCAL_FLOP * own + SECONDS_A_STATE_ENTRY * entries
