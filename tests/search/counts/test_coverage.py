"""Over many samples of a known state, what is proved is false less often than 1 - confidence."""

import numpy as np
import pytest
from counts_kit import fitted, ghz, in_bases, noisy, random_state, sixteen_projectors
from flint import fmpq

import certbell
from certbell.checker.counts.region import divergence_of
from certbell.search.counts.tomography import exact_state

THRESHOLD = 0.5**0.5
"""The visibility of a Bell state up to which CHSH is not violated."""
LAYOUTS = {
    "Pauli bases": in_bases,
    "sixteen projectors": sixteen_projectors,
    "two bases": lambda rho, trials, rng: in_bases(rho, trials, rng, ["XX", "ZZ"]),
}
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
QUICK_AND_SLOW = [1, pytest.param(20, marks=pytest.mark.slow)]


def largest_chsh(rho):
    """By the Horodecki criterion, with constant answers as well."""
    singular = np.linalg.svd([[np.vdot(np.kron(a, b), rho).real for b in PAULI] for a in PAULI])[1]
    return max(2, 2 * np.hypot(*singular[:2]))


@pytest.mark.parametrize("times", QUICK_AND_SLOW)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_region_holds_the_source(layout, times):
    """At a low confidence there are misses to count. Pure states and few trials leave many cells empty."""
    rng, misses = np.random.default_rng(times), {fmpq(1, 10): [], fmpq(19, 20): []}
    for rho in (ghz(2, 1), ghz(2, THRESHOLD), noisy([1, 0, 0, 0.1], 0.99), random_state(rng, 4, 2)):
        source = exact_state(rho, (2, 2), 50)
        for trials in (5, 50, 10_000) * 2 * times:
            given = LAYOUTS[layout](rho, trials, rng)
            for confidence, missed in misses.items():
                region = fitted(given, confidence).region
                missed.append(divergence_of(source, region) > region.threshold.below)
    assert all(np.mean(missed) < float(1 - confidence) for confidence, missed in misses.items())
    assert times == 1 or layout != "two bases" or any(misses[fmpq(1, 10)])


@pytest.mark.parametrize("times", QUICK_AND_SLOW)
def test_proved_bounds_enclose_the_truth(times):
    """On the threshold and next to it, where the fit alone is on the wrong side about half of the time."""
    rng, wrong, wrong_fits, decided = np.random.default_rng(times), [], [], 0
    cases = [(THRESHOLD, 30), (THRESHOLD, 3000), (THRESHOLD - 0.002, 10**5), (THRESHOLD + 0.002, 10**5), (0.72, 10**6)]
    for visibility, trials in cases * times:
        for layout in (in_bases, sixteen_projectors)[:times]:
            rho = ghz(2, visibility)
            given, truth = layout(rho, trials, rng), largest_chsh(rho)
            result = certbell.bound(given, "CHSH", jobs=1)
            if result.theorems[0].confidence:
                wrong.append(not result.lower - 1e-12 <= truth <= result.upper + 1e-12)
                decided += result.verdict != "undecided"
            wrong_fits.append((largest_chsh(fitted(given).fit) > 2) != (visibility > THRESHOLD))
    assert np.mean(wrong) < 0.05 < np.mean(wrong_fits)
    assert len(wrong) > 0.9 * len(wrong_fits)
    assert decided >= times
