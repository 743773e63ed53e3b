import numpy as np
import pytest
from search_kit import PAULI, horodecki_value, random_state

import certbell

X, Y, Z = np.eye(3)


def bloch(measurements):
    """Of every effect but the last."""
    return np.array([np.einsum("kij,ji", PAULI, e).real for party in measurements for povm in party for e in povm[:-1]])


def settings(state, inequality, **options):
    """The vectors and the value, which must be the same for another seed."""
    first, second = (certbell.bound(state, inequality, side="lower", seed=seed, **options) for seed in (0, 7))
    assert bloch(first.measurements) == pytest.approx(bloch(second.measurements), abs=1e-6)
    return bloch(first.measurements), float(first.lower)


def test_the_singlet_gets_the_textbook_settings():
    vectors, value = settings("singlet", "CHSH")
    assert vectors == pytest.approx(np.array([Z, X, -(Z + X) / 2**0.5, (X - Z) / 2**0.5]), abs=1e-7)
    assert value == pytest.approx(8**0.5, abs=1e-11)


@pytest.mark.parametrize(
    ("state", "inequality", "options", "best"),
    [
        ("pure:theta=pi/8", "CHSH", {}, 6**0.5),
        ("singlet", "I3322", {}, 1 / 4),
        ("werner:d=2,p=0.9", "chained:m=4", {}, 7.2 * np.cos(np.pi / 8)),
        ("singlet", "I2233", {"projective": True}, 0.5**0.5 - 0.5),
        ("any", "Mermin:n=3", {}, 4),
    ],
)
def test_in_the_plane_with_the_first_along_z(state, inequality, options, best):
    vectors, value = settings(state, inequality, **options)
    assert not vectors[:, 1].any() and vectors[0] == pytest.approx(Z)
    assert value == pytest.approx(best, abs=1e-11)


def test_the_schmidt_basis_is_that_of_the_tilted_setting():
    vectors, value = settings("any", "tilted-CHSH:alpha=1/2")
    assert not vectors[:, 1].any() and vectors[2:] == pytest.approx(np.array([Z, X]), abs=1e-6)
    assert value == pytest.approx(8.5**0.5, abs=1e-11)


@pytest.mark.parametrize(
    ("state", "inequality", "first", "best"),
    [("ghz:n=3", "Mermin:n=3", [X, Y] * 3, 4), ("singlet", "elegant", [Z, X, Y], 48**0.5)],
)
def test_out_of_the_plane_where_it_would_cost(state, inequality, first, best):
    vectors, value = settings(state, inequality)
    assert vectors[: len(first)] == pytest.approx(np.array(first))
    assert value == pytest.approx(best, abs=1e-11)


def test_none_along_z_where_it_would_cost():
    vectors, value = settings("w:n=3", "Mermin:n=3")
    assert not vectors[:, 1].any() and np.abs(vectors[:, 2]).max() < 0.95
    assert value == pytest.approx(3.0459560, abs=1e-7)


@pytest.mark.parametrize("number", range(4))
def test_random_states_lose_nothing(number):
    rng = np.random.default_rng(number)
    ket = np.linalg.qr(rng.normal(size=(2, 2)))[0].ravel() + 0.3 * rng.normal(size=4)
    real, other = np.outer(ket, ket) / (ket @ ket), random_state(rng, 4, 1, least_visibility=1)
    (flat, real_value), (_, other_value) = settings(real, "CHSH"), settings(other, "CHSH")
    assert not flat[:, 1].any() and flat[0] == pytest.approx(Z)
    assert [real_value, other_value] == pytest.approx([horodecki_value(real), horodecki_value(other)], abs=1e-9)


def test_prove_threshold_and_more_digits_choose_alike():
    results = [
        certbell.prove("werner:d=2,p=0.8", "CHSH", seed=1),
        certbell.threshold("werner:d=2", "CHSH", seed=2).theorems[-1],
        certbell.bound("singlet", "CHSH", digits=20, seed=3),
    ]
    for result in results:
        assert bloch(result.measurements)[:2] == pytest.approx(np.array([Z, X]), abs=1e-7)
