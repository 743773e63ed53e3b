"""The usual estimate from a Bell test, with its standard error. It is in floating point, and proves nothing."""

from dataclasses import dataclass
from itertools import product
from math import sqrt

from ..checker.counts.bell_test import BellTest
from ..checker.theorem import PValueTheorem


@dataclass(frozen=True)
class BellEstimate:
    """The value of a Bell expression on the frequencies."""

    name: str
    """Such as "CHSH", to stand at the start of a phrase."""
    value: float
    error: float
    """One standard error, for an expression that is chosen beforehand."""
    local_bound: float


def bell_estimate(theorem: PValueTheorem) -> BellEstimate:
    """Of the chance to win a game, or of the largest form of CHSH in its scenario, or of the proof's expression."""
    test, game, trials = theorem.claim.test, theorem.claim.game, theorem.claim.test.trials
    if game is not None:
        rate = game.wins(test) / max(trials, 1)
        error = sqrt(max(rate * (1 - rate), 1 / max(trials, 1)) / max(trials, 1))
        return BellEstimate("the chance to win", rate, error, float(theorem.proof.expression.local_bound))
    if test.outcomes == ((2, 2), (2, 2)) and len(test.settings) == 4:
        signs = [own for own in product((1, -1), repeat=4) if own.count(-1) % 2]
        value, error = max(_on_frequencies(test, [[s, -s, -s, s] for s in own]) for own in signs)
        return BellEstimate("CHSH", value, error, 2)
    scale = theorem.proof.expression.local_bound or 1
    coefficients = [[float(c / scale) for c in row] for row in theorem.proof.coefficients or ()]
    return BellEstimate("the proof's Bell expression", *_on_frequencies(test, coefficients), 1)


def _on_frequencies(test: BellTest, coefficients: list[list[float]]) -> tuple[float, float]:
    value = variance = 0.0
    for counts, row in zip(test.counts, coefficients, strict=True):
        if total := sum(counts):
            mean = sum(n * c for n, c in zip(counts, row, strict=True)) / total
            value += mean
            variance += sum(n * (c - mean) ** 2 for n, c in zip(counts, row, strict=True)) / total**2
    return value, sqrt(variance)
