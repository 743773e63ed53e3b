"""Newton steps on the measurements, for where the see-saw crawls: above all, next to a deterministic strategy.

A step has a Hermitian B for each Collins-Gisin operator. It takes each effect E to (1 + B) E (1 + B), and then
normalises the setting. That keeps every rank, so projectors stay projectors.

The gradient g in those coordinates is exact, and the Hessian H is its central difference. The value is not concave, so
the step is (|H| + λ)⁻¹ g, with the sizes of H's eigenvalues and a damping λ as in Levenberg and Marquardt's method.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...exact.arrays import Array, adjoint, first_indices
from .qubits import PAULI
from .seesaw import ENTRIES_AT_ONCE, Batch, Seesaw, normalised

DIFFERENCE = 1e-5
"""About the cube root of the rounding error, where a central difference is most accurate."""
DAMPINGS = 10.0 ** -np.arange(1, 12)
"""Relative to the largest coefficient. All are tried at once."""
ESCAPES = np.outer([1, -1], 5.0 ** -np.arange(1, 4)).ravel()
"""Lengths along the direction that curves up most, for a saddle where the gradient is no guide."""
LONGEST = 0.7
"""Of a step. Near 1, the factor 1 + B can be singular."""
LEAST_GAIN = 1e-13
"""A step must gain this for each unit of its length, or rounding would walk it along the flat directions."""
CONVERGED = 2e-15
"""A gain, relative to the largest coefficient, that is only rounding."""
MOST_UNKNOWNS = 400
"""A Hessian takes two gradients for each unknown. Past this, the see-saw alone gets there sooner."""
UNKNOWNS_A_ROUND_FIRST, UNKNOWNS_A_ROUND = 25, 10
"""A Newton step costs about a round of the see-saw for each ten unknowns, so the larger the problem, the later."""


@cache
def _hermitian_basis(dim: int) -> Array:
    cells = np.eye(dim * dim).reshape(-1, dim, dim)
    basis: Array = PAULI / 2**0.5 if dim == 2 else ((1 + 1j) * cells + (1 - 1j) * cells.swapaxes(1, 2)) / 2
    return basis


def _jordan(first: Array, second: Array) -> Array:
    product: Array = first @ second
    return product + adjoint(product)


class _Chart:
    """Real coordinates for the B of all parties, less those that the batch's axes forbid."""

    def __init__(self, batch: Batch) -> None:
        self.bases = [_hermitian_basis(stack.shape[-1]) for stack in batch.operators]
        self.mates, allowed = [], []
        for party, counts in enumerate(batch.outcomes):
            settings = np.repeat(np.arange(len(counts)), np.subtract(counts, 1))
            self.mates.append(1.0 * (settings[:, None] == settings))
            everything = np.ones((len(settings), len(self.bases[party])), bool)
            allowed.append((batch.axes[party][:, 1:].all(0) if batch.axes else everything).ravel())
        self.ends = np.cumsum([len(part) for part in allowed])
        self.allowed = np.flatnonzero(np.concatenate(allowed))

    def matrices(self, steps: Array) -> list[Array]:
        """For steps [start, coordinate], each party's B [start, operator, row, column]."""
        full = np.zeros((len(steps), self.ends[-1]))
        full[:, self.allowed] = steps
        parts = zip(np.split(full, self.ends[:-1], axis=1), self.bases, strict=True)
        return [np.tensordot(part.reshape(len(steps), -1, len(basis)), basis, 1) for part, basis in parts]

    def _summed(self, party: int, stack: Array) -> Array:
        """For each operator, the sum over its setting."""
        total: Array = self.mates[party] @ stack.reshape(*stack.shape[:2], stack.shape[-1] ** 2)
        return total.reshape(stack.shape)

    def nudged(self, batch: Batch, steps: Array) -> Batch:
        """To first order, which is all that a central difference needs."""
        for party, (stack, step) in enumerate(zip(batch.operators, self.matrices(steps), strict=True)):
            change = _jordan(step, stack[:, 1:])
            stack[:, 1:] += change - _jordan(self._summed(party, change), stack[:, 1:]) / 2
        return batch

    def gradients(self, seesaw: Seesaw, batch: Batch) -> Array:
        """[start, coordinate], relative to the largest coefficient."""
        parts = []
        for party, gains in enumerate(seesaw.all_gains(batch)):
            effects, gains = batch.operators[party][:, 1:], gains[:, 1:]
            slope = _jordan(effects, gains - self._summed(party, _jordan(gains, effects)) / 2)
            parts.append(np.tensordot(slope, self.bases[party], ((2, 3), (2, 1))).real.reshape(len(slope), -1))
        slopes: Array = np.concatenate(parts, axis=1)[:, self.allowed] / seesaw.scale
        return slopes

    def moved(self, batch: Batch, steps: Array) -> Batch:
        """After these steps, in place, and with every measurement valid."""
        for party, (stack, step) in enumerate(zip(batch.operators, self.matrices(steps), strict=True)):
            counts = batch.outcomes[party]
            for setting, first in enumerate(first_indices(counts)):
                span = slice(first, first + counts[setting] - 1)
                if (roots := batch.roots.get((party, setting))) is None:  # a projector is its own root
                    roots = np.concatenate([stack[:, span], stack[:, :1] - stack[:, span]], axis=1)
                roots[:, :-1] += step[:, first - 1 : span.stop - 1] @ roots[:, :-1]
                roots[:] = normalised(roots)
                stack[:, span] = roots[:, :-1] @ adjoint(roots[:, :-1])
        return batch


def _slopes_and_curvatures(seesaw: Seesaw, batch: Batch, chart: _Chart) -> tuple[Array, Array]:
    starts, n = len(batch.values), len(chart.allowed)
    offsets = DIFFERENCE * np.concatenate([np.zeros((1, n)), np.eye(n), -np.eye(n)])
    points, found = np.arange(starts * len(offsets)), []
    for part in np.array_split(points, min(len(points), 1 + len(points) * seesaw.entries // ENTRIES_AT_ONCE)):
        start, offset = np.divmod(part, len(offsets))
        found.append(chart.gradients(seesaw, chart.nudged(batch.take(start), offsets[offset])))
    table = np.concatenate(found).reshape(starts, len(offsets), n)
    change = table[:, 1 : n + 1] - table[:, n + 1 :]
    return table[:, 0], (change + change.swapaxes(1, 2)) / (4 * DIFFERENCE)


def newton_step(seesaw: Seesaw, batch: Batch) -> Batch:
    """For each start, which must have had a sweep, the best of many steps. None is worse than a sweep alone."""
    chart, starts = _Chart(batch), len(batch.values)
    slopes, hessians = _slopes_and_curvatures(seesaw, batch, chart)
    curvatures, directions = np.linalg.eigh(hessians)
    damped = (slopes[:, None] @ directions) / (np.abs(curvatures)[:, None] + DAMPINGS[:, None])
    escapes = ESCAPES[:, None] * directions[:, None, :, -1]
    steps = np.concatenate([0 * slopes[:, None], damped @ directions.swapaxes(1, 2), escapes], axis=1)
    lengths = np.linalg.norm(steps, axis=2)
    steps *= (LONGEST / np.maximum(lengths, LONGEST))[..., None]
    tries = steps.shape[1]
    trials = chart.moved(batch.take(np.repeat(np.arange(starts), tries)), steps.reshape(starts * tries, -1))
    seesaw.advance(trials, sweeps=2)  # back down into the valley, which bends away from a straight step
    scores = trials.values.reshape(starts, tries) - LEAST_GAIN * seesaw.scale * lengths.clip(max=LONGEST)
    return trials.take(np.arange(starts) * tries + scores.argmax(1))


def unknowns(seesaw: Seesaw) -> int:
    """The number of real coordinates of a step."""
    return sum(dim**2 * (count - 1) for dim, count in zip(seesaw.steering.dims, seesaw.tensor.shape, strict=True))


def polishing(seesaw: Seesaw, start: Batch, most_rounds: int) -> Iterator[Batch]:
    """One start, after each step on its way to convergence: rounds of the see-saw, and Newton's once they crawl."""
    n, rounds = unknowns(seesaw), 0
    seesaw_rounds = 1 + n // UNKNOWNS_A_ROUND_FIRST if 0 < n <= MOST_UNKNOWNS else most_rounds
    while rounds < most_rounds:
        before = start.values[0]
        if rounds < seesaw_rounds:
            start, rounds = start.take(slice(1)), rounds + 1
            seesaw.advance(start)
        else:
            start, rounds = newton_step(seesaw, start), rounds + 4 + n // UNKNOWNS_A_ROUND
        yield start
        if start.values[0] - before <= CONVERGED * seesaw.scale:
            return
