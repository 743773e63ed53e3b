"""POVMs with three outcomes or more, and all states of given dimensions: known values, and soundness."""

import json
from fractions import Fraction

import numpy as np
import pytest
from search_kit import kriebel, noisy, words_in

import certbell

slow = pytest.mark.slow
KRIEBEL_ON_A_BELL_STATE = 20 * 2**0.5 + 0.64


def with_claim(result, **changes):
    document = json.loads(result.certificate)
    document["theorems"][0]["claim"] |= changes
    return json.dumps(document).encode()


def test_a_povm_beats_all_projectors():
    general = certbell.bound("phi-plus", kriebel())
    assert KRIEBEL_ON_A_BELL_STATE - 1e-9 < general.lower < general.upper < KRIEBEL_ON_A_BELL_STATE + 1e-5
    assert {"profiles", "product"} <= words_in(general) and b"certbell/3" in general.certificate
    projective = certbell.bound("phi-plus", kriebel(), side="upper", projective=True)
    assert projective.upper < general.lower
    with pytest.raises(certbell.Rejected, match="no ranks to split on"):
        certbell.verify(with_claim(projective, measurements="povm"))


def test_projectors_on_a_qutrit_beat_those_on_a_qubit_at_the_same_schmidt_rank():
    qubit = certbell.bound("any:dims=2x2", kriebel(), projective=True)
    qutrit = certbell.bound("any:dims=3x2", kriebel(), projective=True)
    assert qubit.upper < Fraction("28.89") < KRIEBEL_ON_A_BELL_STATE < qutrit.lower <= qutrit.upper


@pytest.mark.parametrize(
    ("states", "inequality", "truth"),
    [
        ("any:dims=2x2", "CHSH", 8**0.5),
        ("any:dims=1x3", "CHSH", 2),
        pytest.param("any:dims=2x2", "I3322", 0.25, marks=slow),
        pytest.param("any:dims=2x2", "vertesi-brunner", 0.5**0.5 - 0.5, marks=slow),
    ],
)
def test_known_values_in_fixed_dimensions(states, inequality, truth):
    result = certbell.bound(states, inequality, method="product")
    assert truth - 1e-6 < result.lower <= truth <= result.upper < truth + 1e-5


def test_extendible_parts_bear_a_radius():
    """Isotropic qutrits extend to two copies up to p = 5/8, which is where the mixture must stop."""
    result = certbell.prove("isotropic:d=3,p=0.62", "CGLMP:d=3", method="local", radius="0.0001")
    assert result.verdict == "no-violation" and "local-mixture" in words_in(result)
    assert certbell.prove("isotropic:d=3,p=0.63", "CGLMP:d=3", method="local").verdict == "undecided"


def test_gram_closes_once_the_constants_are_split_off():
    result = certbell.prove("werner:d=2,p=0.6", "CGLMP:d=3", method="gram")
    assert result.verdict == "no-violation" and {"profiles", "traces"} <= words_in(result)


@slow
def test_the_profiles_carry_a_radius():
    result = certbell.prove("werner:d=2,p=0.68", "CGLMP:d=3", radius="0.001")
    assert result.verdict == "no-violation" and "profiles" in words_in(result)
    assert result.theorems[0].radius == Fraction("0.001")


def test_a_method_says_when_the_profiles_are_too_large():
    with pytest.raises(certbell.InputError, match="too large a program for POVMs"):
        certbell.prove("isotropic:d=4,p=0.6", "CGLMP:d=4", method="product")


def near_chsh(rng, outcomes):
    """CHSH on the first two parties, with further outcomes counted by their parity, and random terms."""
    table = np.zeros([*map(max, outcomes), *map(len, outcomes)], int)
    for settings in np.ndindex(*map(len, outcomes)):
        counts, (x, y) = [own[s] for own, s in zip(outcomes, settings, strict=True)], settings[:2]
        chsh = 10 * (x < 2 and y < 2) * (-1) ** (np.indices(counts)[:2].sum(0) + x * y)
        table[(*map(slice, counts), *settings)] = chsh + rng.integers(-1, 2, counts)
    return {"notation": "probability", "outcomes": outcomes, "coefficients": table.tolist()}


def near_bell_state(rng, dims):
    ket = np.zeros(dims)
    ket[0, 0] = ket[1, 1] = 1
    ket = ket.ravel() + rng.normal(size=(ket.size, 2)).view(complex)[:, 0] / 10
    return noisy(np.outer(ket, ket.conj()) / np.vdot(ket, ket).real, 0.99)


@pytest.mark.parametrize("is_given", [True, False], ids=["state", "all"])
@pytest.mark.parametrize(
    ("dims", "outcomes", "projective"),
    [
        ((2, 2), [[3, 2], [2, 2]], False),
        pytest.param((2, 2), [[3, 2], [2, 2]], True, marks=slow),
        pytest.param((3, 2), [[3, 2], [2, 2]], True, marks=slow),
        pytest.param((2, 3), [[3, 2], [2, 2]], False, marks=slow),
        pytest.param((3, 2), [[3, 2], [2, 2]], False, marks=slow),
        pytest.param((2, 2), [[4, 2], [2, 2]], False, marks=slow),
        pytest.param((2, 2, 2), [[2, 2], [2, 2], [2]], False, marks=slow),
    ],
)
def test_no_upper_bound_lies_under_what_the_see_saw_attains(dims, outcomes, projective, is_given):
    """The two sides are proved in separate runs, on a problem where a wrong bound would not hide under beta."""
    rng = np.random.default_rng(len(outcomes[0]) + sum(dims))
    problem = {"inequality": near_chsh(rng, outcomes), "projective": projective}
    if is_given:
        problem |= {"state": near_bell_state(rng, dims), "dims": dims}
    else:
        problem["state"] = "any:dims=" + "x".join(map(str, dims))
    attained = certbell.bound(**problem, side="lower", seed=1)
    proved = certbell.bound(**problem, side="upper", method="product")
    assert attained.local_bound < attained.lower <= proved.upper < attained.lower * Fraction("1.01")
    assert "product" in words_in(proved)


@slow
def test_the_threshold_of_cglmp_for_all_povms():
    ((low, high),) = certbell.threshold("isotropic:d=3", "CGLMP:d=3", tol="1e-3").gaps
    assert low <= (6 * 3**0.5 - 9) / 2 <= high <= low + Fraction(1, 1000)


@slow
def test_a_state_just_outside_the_extendible_ones():
    """Neither the product relaxation nor Gram products close this one alone."""
    kets = np.array([[-69, 5 - 15j, -41 + 36j, -44 - 5j], [-19, -22 - 49j, -32 - 1j, 72 + 23j]])
    rho = noisy(
        sum(w * np.outer(k, k.conj()) / np.vdot(k, k).real for w, k in zip((0.23, 0.77), kets, strict=True)), 0.991
    )
    result = certbell.prove(rho, "CGLMP:d=3")
    assert result.verdict == "no-violation" and "product-local" in words_in(result)
