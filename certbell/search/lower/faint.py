"""Violations that lie so near a deterministic strategy that almost every start slides onto the local bound.

They are what is left of a plain violation when detectors lose most of it. So look with detectors that are better
than perfect, and follow what they find by Newton steps while their advantage fades.
"""

import numpy as np

from ...checker.inequality import Outcomes
from ...exact.arrays import Array, first_indices
from .newton import newton_step
from .seesaw import Batch, Seesaw

SHARPENINGS = 0.2 / 3.0 ** np.arange(8)
"""How much better than perfect, step by step. Each optimum is within reach of two Newton steps from the last."""
FIRST_SWEEPS, FOLLOWED = 18, 12
"""Enough sweeps for the ranks to settle, and as many different starts as Newton's method can carry cheaply."""
SAME_VALUE = 1e-4
"""Relative to the largest coefficient. After the first sweeps, starts this close are taken to be the same."""


def _sharpened(tensor: Array, outcomes: Outcomes, amount: float) -> Array:
    """The expression with each effect E of n outcomes replaced by E + amount (E - 1/n)."""
    for counts in outcomes:
        shares = np.repeat(1 / np.array(counts), np.subtract(counts, 1))
        table = np.diag([1, *np.full(len(shares), 1 + amount)])
        table[1:, 0] = -amount * shares
        tensor = np.tensordot(tensor, table, (0, 0))
    return tensor


def _with_ranks_held(batch: Batch) -> Batch:
    """The starts in which two parties still have a choice of measurements, now kept from giving it up."""
    choosers = np.zeros(len(batch.values), int)
    for stack, counts, held in zip(batch.operators, batch.outcomes, batch.held, strict=True):
        traces = np.trace(stack, axis1=2, axis2=3).real
        held[:] = np.rint(traces[:, first_indices(counts)])
        choosers += ((traces > 1e-6) & (traces < stack.shape[-1] - 1e-6)).sum(1) > 1
    return batch.take(np.flatnonzero(choosers >= min(2, choosers.max())))


def _leaders(batch: Batch, resolution: float) -> Batch:
    """The best starts, and only one of those that have the same value and ranks."""
    keys = np.column_stack([np.rint(-batch.values / resolution), *batch.held])
    return batch.take(np.unique(keys, axis=0, return_index=True)[1][:FOLLOWED])


def followed(seesaw: Seesaw, batch: Batch) -> Batch:
    """The most promising of these random starts, carried down to the true expression."""
    seesaw.on(_sharpened(seesaw.tensor, batch.outcomes, SHARPENINGS[0])).advance(batch, FIRST_SWEEPS)
    batch = _leaders(_with_ranks_held(batch), SAME_VALUE * seesaw.scale)
    for amount in [*SHARPENINGS, 0]:
        sharper = seesaw.on(_sharpened(seesaw.tensor, batch.outcomes, amount))
        sharper.advance(batch, 1)
        # A violation fades as the cube of the amount, or more slowly.
        batch = _leaders(newton_step(sharper, newton_step(sharper, batch)), (1e-14 + amount**3 / 1e4) * seesaw.scale)
    return batch
