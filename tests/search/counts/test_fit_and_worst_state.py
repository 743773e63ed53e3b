"""The most likely state and the worst state of a region, against closed forms and conditions for optimality."""

from dataclasses import replace

import numpy as np
import pytest
from counts_kit import divergence, effect, fitted, ghz, in_bases, of_qutrits, random_state, sixteen_projectors
from flint import fmpq
from scipy.optimize import brentq
from scipy.special import xlogy

from certbell.exact.arrays import density
from certbell.exact.estimates import estimate_from_arrays

ZZ = np.diag([1.0, -1, -1, 1])
LAYOUTS = {
    "Pauli bases": in_bases,
    "sixteen projectors": sixteen_projectors,
    "unequal bases": lambda rho, n, rng: in_bases(rho, n * np.arange(1, 10), rng),
    "no Y": lambda rho, n, rng: in_bases(rho, n, rng, ["XX", "XZ", "ZX", "ZZ"]),
}


@pytest.mark.parametrize("rank", [1, 2, 4])
@pytest.mark.parametrize("layout", [in_bases, sixteen_projectors])
def test_expected_counts_give_back_the_state(layout, rank):
    rho = random_state(np.random.default_rng(rank), 4, rank)
    assert np.abs(density(fitted(layout(rho, 10**9)).state) - rho).max() < 1e-5


def test_qutrits_and_three_qubits():
    rng = np.random.default_rng(0)
    for layout, size in ((of_qutrits, 9), (in_bases, 8)):
        rho = random_state(rng, size, 3)
        tomography = fitted(layout(rho, 10**9))
        assert tomography.unmeasured == 0
        assert np.abs(tomography.fit - rho).max() < 1e-5


@pytest.mark.parametrize("trials", [3, 100, 10**5])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_state_is_more_likely(layout, trials):
    """The log-likelihood is concave in rho / tr(rho S), so a condition on its gradient shows the maximum."""
    rng = np.random.default_rng(trials)
    for rank in (1, 4):
        given = LAYOUTS[layout](random_state(rng, 4, rank), trials, rng)
        fit, cells = fitted(given).fit, [cell for group in given.groups for cell in group if cell.count]
        total, all_counts = sum(map(effect, given.groups[0])), sum(float(cell.count) for cell in cells)
        gradient = sum(float(cell.count) / all_counts * effect(cell) / np.vdot(effect(cell), fit) for cell in cells)
        assert np.linalg.eigvalsh(total / np.vdot(total, fit) - gradient)[0] > -1e-8
        assert np.linalg.eigvalsh(fit)[0] > -1e-14


def test_effects_that_miss_a_subspace():
    given = in_bases(np.diag([0.3, 0, 0, 0.7]), 1000, bases=["ZZ"])
    tomography = fitted(replace(given, groups=(given.groups[0][::3],)))
    assert np.diag(tomography.fit).real == pytest.approx([0.3, 0, 0, 0.7], abs=1e-8)
    assert tomography.is_explained
    assert tomography.worst_states.solve(ZZ, 1e-4).value == -1  # a source that is seldom detected fits as well


def test_weights_too_large_for_a_float():
    given = sixteen_projectors(ghz(2, 0.9), 1000)
    huge = tuple(replace(cell, weight=cell.weight * fmpq(10) ** 400) for cell in given.groups[0])
    assert np.abs(fitted(replace(given, groups=(huge,))).fit - fitted(given).fit).max() < 1e-9


@pytest.mark.parametrize(("visibility", "trials"), [(0.8, 100), (0.8, 10**6), (1, 1000), (1, 10**12)])
def test_the_least_correlator_of_one_basis(visibility, trials):
    """The worst state spreads each parity evenly, which leaves a binomial."""
    tomography, agreeing = fitted(in_bases(ghz(2, visibility), trials, bases=["ZZ"])), (1 + visibility) / 2
    t = brentq(lambda t: 3 - t + 3 * np.log(t / 3) - np.log(0.05), 3, 100)

    def excess(drop):
        gained = xlogy(1 - agreeing, (1 - agreeing) / (1 - agreeing + drop))
        return trials * (gained - agreeing * np.log1p(-drop / agreeing)) - t

    drop = 2 * brentq(excess, 1e-14, 0.5, xtol=1e-18)
    assert visibility - tomography.worst_states.solve(ZZ, 1e-6).value == pytest.approx(drop, rel=1e-4, abs=2e-8)


@pytest.mark.parametrize("trials", [4, 300, 10**7])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_worst_state_is_in_the_region_and_attains_the_bound(layout, trials):
    rng = np.random.default_rng(trials + 1)
    for rank in (1, 4):
        given = LAYOUTS[layout](random_state(rng, 4, rank), trials, rng)
        tomography, observable = fitted(given), random_state(rng, 4, 4)
        worst = tomography.worst_states.solve(observable, 1e-5)
        margin = np.vdot(observable, tomography.fit).real - worst.value
        assert -1e-3 < (np.vdot(observable, worst.state).real - worst.value) / margin < 1e-3
        assert not worst.multiplier or divergence(given, worst.state) < 1.01 * tomography.arrays.threshold


def test_the_standard_error_is_that_of_a_binomial():
    tomography = fitted(in_bases(ghz(2, 0.8), 10_000, bases=["ZZ"]))
    found = estimate_from_arrays(tomography.arrays, tomography.fit, ZZ)
    assert (found.value, found.error) == pytest.approx((0.8, 0.006), rel=1e-4)
    unmeasured = np.fliplr(np.eye(4))
    assert estimate_from_arrays(tomography.arrays, tomography.fit, unmeasured).error >= 1


def test_the_standard_error_is_the_scatter_of_the_fits():
    rng, rho = np.random.default_rng(5), ghz(2, 0.7)
    fits = [fitted(sixteen_projectors(rho, 20_000, rng)) for _ in range(150)]
    found = [estimate_from_arrays(one.arrays, one.fit, ZZ) for one in fits]
    assert np.std([one.value for one in found]) == pytest.approx(found[0].error, rel=0.2)
