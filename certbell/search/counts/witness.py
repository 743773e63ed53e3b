"""Measurements whose Bell value is high on every state of a confidence region, and the half-space that proves it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2

import numpy as np
from flint import fmpq

from ...checker.counts.likelihood import half_space_below
from ...checker.matrix import ZERO
from ...checker.rules.witness import Measurements
from ...exact import encoding
from ...exact.arrays import Array, coefficients, from_matrix, rounded_json
from ...exact.decimals import exact, floor_significant, floor_to, magnitude
from ...exact.region_arrays import hermitian
from ..job import Job
from ..lower.strategy import Strategy, rounded_measurements
from .likelihood import WorstCase
from .rotations import BellOperator, Effects, Rotations, ascend, stacks_of
from .tomography import MOST_BITS, Tomography

ACCURACY = 1e-4
"""Of a worst case, relative to its distance from the fit's value."""
LEAST_GAIN = 1e-6
"""What a step must promise, relative to the same. It is small since the flattest directions promise little at first."""
MOST_TURNS = 40
"""Worst cases that are solved from one start. About 15 do for CHSH."""
WEIGHT_BITS = 16
"""Binary places of w, beyond half of those of the number of counts, whose root is how much their error is magnified."""
ROUNDING = 1e-13
"""What the claim leaves for floating-point error, relative to the matrices that are added up."""
PLACES = 8
"""Decimal places of the claim, for coefficients of about 1."""


@dataclass(frozen=True)
class Witness:
    """`proof` is the `lower` of a proof, and shows that the value is at least `least` throughout the region."""

    least: fmpq
    proof: encoding.Json

    @staticmethod
    def of(measurements: Measurements, least: fmpq, weights: encoding.Json, multiplier: fmpq) -> "Witness":
        """With the half-space of these w."""
        half_space = {"weights": weights, "multiplier": str(multiplier), "least": str(least)}
        return Witness(least, {**Strategy(measurements).proof(), "half-space": half_space})


@dataclass(frozen=True)
class Attempt:
    """Measurements, their Bell operator [D, D] on the source, and its worst case."""

    effects: Effects
    operator: Array
    worst: WorstCase


class WitnessSearch:
    """Keeps the best measurements found so far for one inequality. `pull_backs` are those of `BellOperator`."""

    def __init__(self, job: Job, tomography: Tomography, pull_backs: Sequence[Array]) -> None:
        self.job, self.tomography = job, tomography
        self._bell = BellOperator(coefficients(job.inequality), tomography.given.dims, pull_backs)
        self.best: Attempt | None = None

    def violates(self) -> bool:
        """Whether the best measurements violate the inequality throughout the region, in floating point."""
        return self.best is not None and self.best.worst.value > float(self.job.local_bound)

    def consider(self, effects: Effects) -> Attempt:
        """Solve the worst case of these measurements, and keep them if they are the best."""
        operator = self._bell.matrix(stacks_of(effects))
        attempt = Attempt(effects, operator, self.tomography.worst_states.solve(operator, ACCURACY))
        if self.best is None or attempt.worst.value > self.best.worst.value:
            self.best = attempt
        return attempt

    def climb_from(self, effects: Effects) -> None:
        """Turn these measurements to suit the region."""
        rotations, first = Rotations(self._bell, effects), self.consider(effects)

        def least(x: Array) -> tuple[float, Array]:
            self.job.settings.checkpoint("choosing the settings for the confidence region")
            attempt = self.consider(rotations.effects(x)) if x.any() else first
            return attempt.worst.value, rotations.gradient(x, attempt.effects, attempt.worst.state)

        spectrum = np.linalg.eigvalsh(first.operator)
        margin = np.vdot(first.operator, self.tomography.fit).real - first.worst.value
        if margin > ROUNDING * np.abs(spectrum).max():
            ascend(least, rotations.origin, np.ptp(spectrum), LEAST_GAIN * margin, MOST_TURNS)

    def witness(self, attempt: Attempt) -> Witness:
        """Made exact. The least value is found again for the rounded numbers, with the checker's logarithms."""
        region, arrays, job = self.tomography.region, self.tomography.arrays, self.job
        measurements = rounded_measurements(attempt.effects, job.projective)
        effects = [[np.array(list(map(from_matrix, povm))) for povm in party] for party in measurements]
        operator, all_counts = self._bell.matrix(stacks_of(effects)), arrays.counts.sum()

        bits = min(MOST_BITS, WEIGHT_BITS + int(log2(all_counts) / 2))
        w = np.ldexp(np.ceil(np.ldexp(attempt.worst.weights, bits)), -bits)
        level = half_space_below(region.counts, region.by_group(map(exact, w.tolist()))) - region.threshold.above
        multiplier = floor_significant(exact(attempt.worst.multiplier / all_counts) / arrays.unit, 12)
        scale = float(multiplier * arrays.unit)
        positive, negative = scale * (arrays.counts * w) @ arrays.effects, scale * float(level) * arrays.total
        least = np.linalg.eigvalsh(operator - hermitian(positive - negative))[0]
        error = ROUNDING * arrays.size * (np.abs(self._bell.tensor).sum() + np.abs([positive, negative]).max())
        claimed = floor_to(exact(float(least - error)), PLACES - magnitude(job.scale))
        return Witness.of(measurements, claimed, rounded_json(w[None], bits), multiplier)

    def constant_witness(self, answers: Measurements) -> Witness:
        """For constant answers that reach the local bound, which they do on any state."""
        ones = rounded_json(np.ones((1, len(self.tomography.cells))), 0)
        return Witness.of(answers, self.job.local_bound, ones, ZERO)
