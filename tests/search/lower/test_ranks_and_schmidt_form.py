"""The see-saw finds the ranks of the best measurements, and gives the best state in Schmidt form."""

from fractions import Fraction

import numpy as np
import pytest
from search_kit import PAULI, kriebel, noisy

import certbell
from certbell.catalog import named_inequality
from certbell.checker.theorem import check
from certbell.exact.arrays import density
from certbell.search.lower.race import QUICK, LowerSearch
from certbell.search.lower.ranks import is_projective, with_best_ranks
from certbell.search.lower.starts import random_starts
from certbell.search.settings import Settings


def lower(*arguments, **options):
    return float(certbell.bound(*arguments, side="lower", **options).lower)


def test_new_ranks_keep_projectors_and_lose_nothing():
    rng = np.random.default_rng(0)
    roots = random_starts(rng, ((4,),), (5,), 20, projective=True).roots[0, 0]
    gains = rng.normal(size=(20, 3, 5, 5, 2)).view(complex)[..., 0]
    gains += gains.conj().swapaxes(2, 3)
    gains[:5, 1] = gains[:5, 0]  # ties
    moved = with_best_ranks(gains, roots)
    before, after = (own @ own.conj().swapaxes(2, 3) for own in (roots, moved))
    assert is_projective(moved).all()
    assert np.abs(after @ after - after).max() < 1e-12
    assert np.abs(after.sum(1) - np.eye(5)).max() < 1e-12
    assert (np.einsum("saij,saji->s", gains, (after - before)[:, :3]).real > 0).all()


def test_commuting_gains_give_each_vector_to_its_best_outcome():
    roots = np.zeros((1, 3, 3, 3), complex)
    roots[0, 2] = np.eye(3)
    gains = np.array([[np.diag([2.0, 1, 5]), np.diag([1.0, 3, -1])]])
    moved = with_best_ranks(gains, with_best_ranks(gains, roots))[0]
    assert np.square(np.abs(moved)).sum(2) == pytest.approx(np.array([[1, 0, 1], [0, 1, 0], [0, 0, 0]]))


def test_projectors_of_uneven_ranks_reach_what_povms_do():
    """With its ranks fixed at the start, the see-saw ends 0.05 lower on this state."""
    rng = np.random.default_rng(5)
    real, imag = rng.normal(size=(11, 9))[9:]
    ket = (real + 1j * imag) / np.linalg.norm(real + 1j * imag)
    state = noisy(np.outer(ket, ket.conj()), 0.85)
    assert lower(state, "CGLMP:d=3", projective=True) == pytest.approx(lower(state, "CGLMP:d=3"), abs=1e-7)


@pytest.mark.parametrize(
    ("state", "best"), [("phi-plus", 20 * 2**0.5 + 0.64), ("any:dims=2x2", (16 + 8 * 7813**0.5) / 25)]
)
def test_a_povm_that_beats_all_projectors(state, best):
    assert lower(state, kriebel()) == pytest.approx(best, abs=1e-8)
    assert lower(state, kriebel(), projective=True) < 28.89


def schmidt_coefficients(state):
    """Of a stored state, which must be exactly in Schmidt form."""
    matrix = density(state)
    ket = (matrix[0] / matrix[0, 0].real ** 0.5).reshape(state.dims)
    assert not ket.imag.any()
    assert np.count_nonzero(ket) == np.count_nonzero(ket.diagonal())
    return ket.diagonal().real


GAMMA = (11**0.5 - 3**0.5) / 2
"""The best state for CGLMP is |00> + GAMMA |11> + |22> (Acín, Durt, Gisin and Latorre, 2002)."""


@pytest.mark.parametrize(
    ("name", "dims", "coefficients", "best"),
    [
        ("CGLMP:d=3", (3, 3), np.array([1, 1, GAMMA]) / (2 + GAMMA**2) ** 0.5, 1 + (11 / 3) ** 0.5),
        ("CHSH", (2, 3), [0.5**0.5] * 2, 8**0.5),
        ("CHSH", (3, 2), [0.5**0.5] * 2, 8**0.5),
        ("CHSH", (3, 3), [0.5**0.5, 0.5**0.5, 0], 8**0.5),
    ],
)
@pytest.mark.parametrize("projective", [False, True])
def test_the_best_state_is_in_schmidt_form(name, dims, coefficients, best, projective):
    inequality = named_inequality(name).inequality
    search = LowerSearch(inequality, dims, projective, Settings())
    search.explore(QUICK)
    search.polish()
    strategy = search.strategy()
    assert schmidt_coefficients(strategy.state) == pytest.approx(coefficients, abs=1e-6)
    assert float(strategy.value(inequality, None)) == pytest.approx(best, abs=1e-10)


def test_chsh_gets_the_textbook_settings():
    measurements = certbell.bound("any", "CHSH", side="lower").measurements
    vectors = [np.einsum("kij,ji", PAULI, povm[0]).real for party in measurements for povm in party]
    x, _, z = np.eye(3)
    assert np.array(vectors) == pytest.approx(np.array([z, x, (z + x) / 2**0.5, (z - x) / 2**0.5]), abs=1e-7)


def test_more_digits_keep_the_schmidt_form():
    result = certbell.bound("any", "tilted-CHSH:alpha=1/2", side="lower", digits=30)
    assert 0 <= Fraction(17, 2) - result.lower**2 < 1e-29
    first, second = schmidt_coefficients(check(result.certificate)[0].witness.state)
    assert 2 * first * second == pytest.approx((15 / 17) ** 0.5)  # sin 2θ (Acín, Massar and Pironio, 2012)
