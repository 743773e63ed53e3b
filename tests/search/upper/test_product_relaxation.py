"""Three and more parties, and qutrits: thresholds from the literature, and soundness against the see-saw."""

from fractions import Fraction

import numpy as np
import pytest
from search_kit import noisy, random_state, words_in

import certbell
from certbell.search.upper.methods import product as product_method

slow = pytest.mark.slow
THRESHOLDS = [
    ("w:n=3", "Mermin:n=3", 2 / 3.0459560, {}),
    ("ghz:n=3", "Svetlichny", 0.5**0.5, {}),
    ("w:n=3", "Svetlichny", 9 / (4 * 6**0.5), {}),
    ("ghz:n=4", "Mermin:n=4", 1 / 2, {}),
    ("w:n=4", "Mermin:n=4", 8 / 9, {}),
    pytest.param("ghz:n=5", "Mermin:n=5", 1 / 4, {}, marks=slow),
    pytest.param("isotropic:d=3", "I3322", 0.7629743, {}, marks=slow),
    pytest.param("isotropic:d=3", "CGLMP:d=3", (6 * 3**0.5 - 9) / 2, {"projective": True}, marks=slow),
]


@pytest.mark.parametrize(("family", "inequality", "truth", "options"), THRESHOLDS)
def test_the_gap_closes_on_the_known_threshold(family, inequality, truth, options):
    ((low, high),) = certbell.threshold(family, inequality, tol="1e-4", **options).gaps
    assert low <= truth <= high <= low + Fraction(1, 10**4)


@pytest.mark.parametrize(
    ("state", "inequality"),
    [("ghz:n=3,visibility=0.70711", "Svetlichny"), ("w:n=4,visibility=0.88889", "Mermin:n=4")],
)
def test_a_state_just_over_its_threshold_stays_unproved(state, inequality):
    result = certbell.bound(state, inequality, side="upper", method="product")
    assert 0 < result.upper - result.local_bound < 1e-4


def random_inequality(rng, outcomes):
    shape = [1 + sum(counts) - len(counts) for counts in outcomes]
    return {"notation": "collins-gisin", "outcomes": outcomes, "coefficients": rng.integers(-3, 4, shape).tolist()}


@pytest.mark.parametrize(
    ("dims", "outcomes"),
    [
        ((2, 2, 2), [[2, 2], [2, 2], [2]]),
        ((2, 3), [[2, 2], [2, 2]]),
        ((3, 2), [[3], [2, 2]]),
        pytest.param((2, 2, 2), [[2, 2]] * 3, marks=slow),
        pytest.param((2, 2, 3), [[2, 2], [2], [2, 2]], marks=slow),
        pytest.param((2, 3), [[2, 2], [3, 2]], marks=slow),
    ],
)
def test_no_upper_bound_lies_under_what_measurements_attain(dims, outcomes):
    """The two sides are proved in separate runs, so that neither can lean on the other."""
    rng = np.random.default_rng(len(str(outcomes)))
    for rank in (1, 2):
        rho, inequality = random_state(rng, int(np.prod(dims)), rank), random_inequality(rng, outcomes)
        problem = {"state": rho, "inequality": inequality, "dims": dims, "projective": True}
        lower = certbell.bound(**problem, side="lower", seed=1).lower
        assert lower <= certbell.bound(**problem, side="upper", method="product").upper


def test_a_violating_state_is_bounded_tightly():
    rho = np.outer(*[[0.6, 0, 0, 0, 0, 0.8]] * 2)
    result = certbell.bound(rho, "CHSH", dims="2x3", method="product")
    assert result.lower <= 2 * np.hypot(1, 24 / 25) <= result.upper < result.lower + 1e-6


def test_the_proof_carries_a_radius():
    """CHSH's like for three parties moves by at most 8 for each unit of radius, and GHZ gives 4 sqrt(2) v."""
    verdicts = [certbell.prove("ghz:n=3,visibility=0.6", "Svetlichny", radius=r) for r in ("0.075", "0.077")]
    assert [result.verdict for result in verdicts] == ["no-violation", "undecided"]
    assert "product" in words_in(verdicts[0])
    assert "smaller `radius`" in verdicts[1].notices[0]


def test_a_weak_rung_reaches_as_far_as_it_can(monkeypatch):
    """For two parties, two groups are the paper's lowest order, which it puts at 0.70711 for these states."""
    monkeypatch.setattr(product_method, "MOST_ROWS", 100)
    result = certbell.threshold("isotropic:d=3", "CHSH", method="product", tol="1e-5")
    assert float(result.gaps[0][0]) == pytest.approx(0.70711, abs=2e-5)
    assert "the ranks A1" in result.details[0]


@pytest.mark.parametrize("dims", [(2, 2, 2), pytest.param((3, 3), marks=slow), pytest.param((2, 3), marks=slow)])
def test_random_states_are_decided(dims):
    rng, name = np.random.default_rng(0), {(2, 2, 2): "Mermin:n=3", (3, 3): "CHSH", (2, 3): "I3322"}[dims]
    states = (noisy(random_state(rng, int(np.prod(dims)), 1 + k % 2), 0.9) for k in range(6))
    assert {certbell.prove(rho, name, dims=dims).verdict for rho in states} == {"violation", "no-violation"}


def test_only_a_file_that_needs_it_has_the_later_format():
    assert b'"certbell/2"' in certbell.prove("ghz:n=3,visibility=0.6", "Svetlichny").certificate
    assert b'"certbell/1"' in certbell.prove("collins-gisin:p=0.8", "I3322").certificate
