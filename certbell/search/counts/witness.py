"""Measurements whose Bell value is high on every state of a confidence region, and the half-space that proves it."""

from dataclasses import dataclass
from math import log2

import numpy as np

from ...checker.channels import Channels, pulled_back, read_channels, with_loss
from ...checker.counts.likelihood import half_space_below
from ...checker.matrix import ONE, ZERO, Matrix
from ...checker.reader import Node
from ...checker.rules.witness import Measurements
from ...exact.arrays import Array, coefficients, from_matrix, rounded_json
from ...exact.decimals import exact, floor_significant, floor_to, magnitude
from ...exact.encoding import Json
from ...exact.region_arrays import hermitian
from ..job import Job
from ..lower.strategy import Strategy, rounded_measurements, unit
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
class TestedSettings:
    """Measurements, their Bell operator [D, D] on the source, and its worst case."""

    effects: Effects
    operator: Array
    worst: WorstCase


def _pull_back(channels: Channels, party: int, dim: int) -> Array:
    """Of the noise alone, as `BellOperator` takes it."""
    if not channels.acting().values:
        return np.eye(dim * dim)
    units = [Matrix.from_entries({divmod(k, dim): (ONE, ZERO)}, dim, dim) for k in range(dim * dim)]
    return np.array([from_matrix(pulled).ravel() for pulled in pulled_back(units, channels, party, 0)])


def _as_arrays(measurements: Measurements) -> Effects:
    return [[np.array(list(map(from_matrix, povm))) for povm in party] for party in measurements]


def effects_in(witness: Json, dims: tuple[int, ...]) -> Effects:
    """The measurements of a proof's `lower`."""
    parties = zip(witness["measurements"], dims, strict=True)
    return _as_arrays([[[Node(effect).matrix(d, d) for effect in povm] for povm in party] for party, d in parties])


def are_constant(witness: Json, dims: tuple[int, ...]) -> bool:
    """Whether the measurements of a proof's `lower` ignore the state, each effect being a multiple of the identity."""
    parties = zip(witness["measurements"], dims, strict=True)
    effects = (Node(effect).matrix(d, d) for party, d in parties for povm in party for effect in povm)
    return all(effect == unit(effect.shape[0]).scaled(effect.real[0, 0]) for effect in effects)


def on_any_state(witness: Json, value: str, cells: int) -> Json:
    """Constant answers with their value, as the `lower` of a proof about a region. The half-space is not used."""
    ones = rounded_json(np.ones((1, cells)), 0)
    return {**witness, "half-space": {"weights": ones, "multiplier": "0", "least": value}}


class WitnessSearch:
    """Keeps the best measurements found so far for one inequality.

    Behind channels, `like` is a proof's `lower`, whose channels and way to count missing clicks are kept.
    """

    def __init__(self, job: Job, tomography: Tomography, like: Json | None = None) -> None:
        self.job, self.tomography, dims = job, tomography, tomography.given.dims
        self._setup: Json = {key: like[key] for key in ("channels", "missing") if like and key in like}
        channels = read_channels(Node(self._setup.get("channels", {})), len(dims), dims, may_vary=False)
        tensor = coefficients(with_loss(job.inequality, channels, self._setup.get("missing", ())))
        pull_backs = [_pull_back(channels.without_loss(), party, dim) for party, dim in enumerate(dims)]
        self._bell = BellOperator(tensor, dims, pull_backs)
        self.best: TestedSettings | None = None

    @property
    def value(self) -> float:
        """The least that the best measurements give in the region."""
        return -np.inf if self.best is None else self.best.worst.value

    def violates(self) -> bool:
        """Whether the best measurements violate the inequality throughout the region, in floating point."""
        return self.value > float(self.job.local_bound)

    def is_better(self, new: TestedSettings, old: TestedSettings) -> bool:
        """In a huge region, measurements gain by saying less. That is no use once even the fit does not violate."""
        on_fit = np.vdot(new.operator, self.tomography.fit).real
        return new.worst.value > old.worst.value and bool(on_fit > float(self.job.local_bound))

    def consider(self, effects: Effects) -> TestedSettings:
        """Solve the worst case of these measurements, and keep them if they are the best."""
        operator = self._bell.matrix(stacks_of(effects))
        attempt = TestedSettings(effects, operator, self.tomography.worst_states.solve(operator, ACCURACY))
        if self.best is None or self.is_better(attempt, self.best):
            self.best = attempt
        return attempt

    def climb_from(self, first: TestedSettings) -> None:
        """Turn these measurements to suit the region."""
        rotations = Rotations(self._bell, first.effects)

        def least(x: Array) -> tuple[float, Array]:
            self.job.settings.checkpoint("choosing the settings for the confidence region")
            attempt = self.consider(rotations.effects(x)) if x.any() else first
            return attempt.worst.value, rotations.gradient(x, attempt.effects, attempt.worst.state)

        spectrum = np.linalg.eigvalsh(first.operator)
        margin = np.vdot(first.operator, self.tomography.fit).real - first.worst.value
        if margin > ROUNDING * np.abs(spectrum).max():
            ascend(least, rotations.origin, np.ptp(spectrum), LEAST_GAIN * margin, MOST_TURNS)

    def proof(self, attempt: TestedSettings) -> Json:
        """The `lower` of a proof. Its least value is found again for the rounded numbers, with exact logarithms."""
        region, arrays, job = self.tomography.region, self.tomography.arrays, self.job
        measurements = rounded_measurements(attempt.effects, job.projective)
        operator, all_counts = self._bell.matrix(stacks_of(_as_arrays(measurements))), arrays.counts.sum()

        bits = min(MOST_BITS, WEIGHT_BITS + int(log2(all_counts) / 2))
        w = np.ldexp(np.ceil(np.ldexp(attempt.worst.weights, bits)), -bits)
        level = half_space_below(region.counts, region.by_group(map(exact, w.tolist()))) - region.threshold.above
        multiplier = floor_significant(exact(attempt.worst.multiplier / all_counts) / arrays.unit, 12)
        scale = float(multiplier * arrays.unit)
        positive, negative = scale * (arrays.counts * w) @ arrays.effects, scale * float(level) * arrays.total
        least = np.linalg.eigvalsh(operator - hermitian(positive - negative))[0]
        error = ROUNDING * arrays.size * (np.abs(self._bell.tensor).sum() + np.abs([positive, negative]).max())
        claimed = floor_to(exact(float(least - error)), PLACES - magnitude(job.scale))
        half_space = {"weights": rounded_json(w[None], bits), "multiplier": str(multiplier), "least": str(claimed)}
        return {**Strategy(measurements).proof(), **self._setup, "half-space": half_space}
