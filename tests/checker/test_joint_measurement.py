"""The visibilities at which noisy measurements are compatible: each against its integral, and the models simulated."""

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from scipy.stats import unitary_group

from certbell.checker.locality.joint_measurement import depolarised, visibility_range
from certbell.exact.arrays import from_entries, rounded

DIMENSIONS = (3, 4, 5, 10, 17)
U = fmpq_poly([0, 1])
SAMPLES = 100_000


def integral(polynomial, low, high):
    return polynomial.integral()(high) - polynomial.integral()(low)


@pytest.mark.parametrize("d", DIMENSIONS)
def test_the_range_for_povms_is_its_integral(d):
    weighted = (d * U - 1) * (d - 1) * (1 - U) ** (d - 2) * fmpq(d, d - 1)
    least, largest = integral(weighted * (1 - U) / (d - 1), 0, fmpq(1, d)), integral(weighted * U, fmpq(1, d), 1)
    assert visibility_range(d, projective=False) == (least, largest)


@pytest.mark.parametrize("d", [2, *DIMENSIONS])
def test_the_projective_range_is_its_integral(d):
    """Any k of the d overlaps all exceed u with the chance (1 - k u)^(d - 1). The largest needs inclusion-exclusion."""

    def all_exceed(k):
        return integral((1 - k * U) ** (d - 1), 0, fmpq(1, k))

    choices = ((1 + U) ** d).coeffs()
    largest = sum((-1) ** (k + 1) * choices[k] * all_exceed(k) for k in range(1, d + 1))
    assert visibility_range(d, projective=True) == tuple((d * mean - 1) / (d - 1) for mean in (all_exceed(d), largest))


def test_a_qubit_has_the_same_range_for_povms():
    assert visibility_range(2, projective=False) == (fmpq(-1, 2), fmpq(1, 2))


def chances(overlaps, weights, d, projective, largest):
    """Of each outcome, in the lemma's way to answer."""
    if projective:
        return np.eye(d)[(overlaps if largest else -overlaps).argmax(1)]
    direct = weights * (overlaps * (overlaps > 1 / d) if largest else (1 - overlaps) / (d - 1) * (overlaps < 1 / d))
    assert direct.sum(1).max() <= 1 + 1e-12
    return direct + (1 - direct.sum(1, keepdims=True)) * weights / d


@pytest.mark.parametrize("projective", [True, False])
@pytest.mark.parametrize("largest", [True, False])
def test_answering_from_a_random_ket_makes_the_noisy_measurement(projective, largest, d=3):
    rng = np.random.default_rng(2)
    vectors = unitary_group.rvs(d if projective else 5, random_state=rng)[:, :d]
    weights, effects = (abs(vectors) ** 2).sum(1), np.einsum("ki,kj->kij", vectors, vectors.conj())
    kets = rng.normal(size=(SAMPLES, d, 2)) @ [1, 1j]
    kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    answers = chances(abs(kets @ vectors.conj().T) ** 2 / weights, weights, d, projective, largest)
    made = d * np.einsum("sk,si,sj->kij", answers, kets, kets.conj()) / SAMPLES
    visibility = float(visibility_range(d, projective)[largest])
    noisy = visibility * effects + (1 - visibility) * weights[:, None, None] * np.eye(d) / d
    assert abs(made - noisy).max() < 0.006


@pytest.mark.parametrize(("dims", "party"), [((2, 3), 0), ((2, 3), 1), ((3, 2), 0), ((3, 2), 1)])
def test_the_noise_acts_on_the_party_named(dims, party):
    """Its adjoint puts the noise on that party's effect."""
    rng = np.random.default_rng(party)
    operator, *effects = (rng.integers(-9, 9, (size, size, 2)) @ [1, 1j] for size in (6, *dims))
    image = from_entries(depolarised(rounded(operator, 0).entries(), dims, party, fmpq(-1, 5)), 6)
    noisy = list(effects)
    noisy[party] = -0.2 * effects[party] + 1.2 * np.trace(effects[party]) * np.eye(dims[party]) / dims[party]
    assert np.trace(image @ np.kron(*effects)) == pytest.approx(np.trace(operator @ np.kron(*noisy)))
