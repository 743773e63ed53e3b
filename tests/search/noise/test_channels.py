"""Theorems behind channels, against Kraus operators and a maximisation over angles that uses nothing of certbell."""

import json
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import brentq, minimize

import certbell
from certbell.checker.channels import Channels, passed_through, pulled_back
from certbell.exact.arrays import density, from_matrix, rounded
from certbell.inputs.states.load_states import StateOptions, load_state

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
EBERHARD = np.array([0.96, 0, 0, 0.28])


def kraus(kind, value, dim):
    units = np.eye(dim)
    if kind == "damping":
        return [np.diag([1, (1 - value) ** 0.5]), np.array([[0, value**0.5], [0, 0]])]
    if kind == "efficiency":
        return [
            value**0.5 * np.eye(dim + 1, dim),
            *((1 - value) ** 0.5 * np.outer(np.eye(dim + 1)[dim], e) for e in units),
        ]
    if kind == "dephasing":
        return [(1 - value) ** 0.5 * units, *(value**0.5 * np.outer(e, e) for e in units)]
    return [(1 - value) ** 0.5 * units, *((value / dim) ** 0.5 * np.outer(e, f) for e in units for f in units)]


def through(rho, dims, **channels):
    dims = list(dims)
    for kind, values in channels.items():
        for party, value in enumerate(values):
            if value != (kind == "efficiency"):
                own = kraus(kind, float(value), dims[party])
                whole = [reduce(np.kron, [k if p == party else np.eye(d) for p, d in enumerate(dims)]) for k in own]
                rho, dims[party] = sum(k @ rho @ k.conj().T for k in whole), len(own[0])
    return rho


def random_state(seed, size):
    g = np.random.default_rng(seed).normal(size=(size, 2, 2)) @ [1, 1j]
    return g @ g.conj().T / np.linalg.norm(g) ** 2


def best_chsh(rho, alice, bob):
    """Over projectors in the x-z plane, which suffice for the real states here, and all ways to count no click."""

    def value(angles, counted):
        a1, a2, b1, b2 = (
            clicks * (np.cos(angle) * Z + np.sin(angle) * X) + (1 - clicks) * sign * np.eye(2)
            for angle, sign, clicks in zip(angles, counted, (alice, alice, bob, bob), strict=True)
        )
        return np.trace(rho @ (np.kron(a1, b1 + b2) + np.kron(a2, b1 - b2))).real

    starts = np.random.default_rng(0).uniform(-3, 3, (3, 4))
    ways = [(1, *rest) for rest in product((1, -1), repeat=3)]  # turning all signs over changes nothing
    return max(-minimize(lambda x, way=way: -value(x, way), start).fun for way in ways for start in starts)


def test_the_checkers_channels_are_those_of_their_kraus_operators():
    values = {
        "damping": (fmpq(9, 25), fmpq(0)),
        "dephasing": (fmpq(1, 7), fmpq(1, 3)),
        "depolarising": (fmpq(0), fmpq(1, 5)),
        "efficiency": (fmpq(2, 3), fmpq(3, 4)),
    }
    state = load_state(random_state(1, 6), StateOptions(dims="2x3")).state
    expected = through(density(state), (2, 3), **values)
    assert density(passed_through(state, Channels(values))) == pytest.approx(expected, abs=1e-14)
    effects, wider = [], []
    for party, (dim, missing) in enumerate([(2, 0), (3, 1)]):
        effect = random_state(party + 2, dim)
        effects.append(from_matrix(pulled_back([rounded(effect, 50)], Channels(values), party, missing)[0]))
        wider.append(np.block([[effect, np.zeros((dim, 1))], [np.zeros((1, dim)), np.array([[missing == 0]])]]))
    assert np.trace(density(state) @ np.kron(*effects)) == pytest.approx(np.trace(expected @ np.kron(*wider)))


@pytest.mark.parametrize(("alice", "bob", "damping"), [(0.8, 0.75, 0), (0.95, 1, 0.1)])
def test_both_bounds_meet_the_maximum_over_angles_and_assignments(alice, bob, damping):
    truth = best_chsh(through(np.outer(EBERHARD, EBERHARD), (2, 2), damping=[damping] * 2), alice, bob)
    result = certbell.bound(EBERHARD, "CHSH", efficiency=(alice, bob), damping=damping, jobs=1)
    assert truth - 1e-7 <= result.lower <= result.upper <= truth + 1e-5 and truth > 2.01


@pytest.mark.parametrize(
    ("channel", "truth", "first"),
    [
        ({"efficiency": "p"}, 8**0.5 - 2, "no-violation"),
        ({"efficiency": (1, "p")}, 0.5**0.5, "no-violation"),
        ({"damping": "p"}, 1 - 0.5**0.5, "violation"),
        ({"damping": "0,p"}, 0.5, "violation"),
        ({"depolarising": "p"}, 1 - 0.5**0.25, "violation"),
        ({"dephasing": "p", "depolarising": "0.2,0"}, 1 - 0.75**0.5, "violation"),  # 0.64 (1 + (1 - p)^4) = 1
    ],
)
def test_thresholds_in_closed_form(channel, truth, first):
    result = certbell.threshold("phi-plus", "CHSH", tol="1e-5", jobs=1, **channel)
    (low, high), below, above = *result.gaps, *result.theorems
    assert low <= truth <= high <= low + Fraction(1, 10**5)
    assert (below.verdict, below.interval[0], above.interval[1]) == (first, 0, 1)
    # Just over the threshold, neither proof stands.
    for index, end, other in ((0, 1, high), (1, 0, low)):
        forged = json.loads(result.certificate)
        forged["theorems"][index]["claim"]["states"]["interval"][end] = str(other)
        with pytest.raises(certbell.Rejected, match="than the claim's"):
            certbell.verify(json.dumps(forged).encode())


@pytest.mark.slow
def test_a_critical_efficiency_against_the_maximum_over_angles():
    rho = np.outer(EBERHARD, EBERHARD)
    truth = brentq(lambda clicks: best_chsh(rho, clicks, clicks) - 2, 0.71, 0.8, xtol=1e-8)
    ((low, high),) = certbell.threshold(EBERHARD, "CH", efficiency="p", tol="1e-5").gaps
    assert low - 1e-7 <= truth <= high + 1e-7


def test_eberhards_limit():
    verdicts = [certbell.prove("any", "CH", efficiency=clicks, jobs=1).verdict for clicks in ("2/3", "0.68")]
    assert verdicts == ["no-violation", "violation"]


@pytest.mark.parametrize(("clicks", "verdict"), [("0.795", "violation"), ("0.79", "no-violation")])
def test_three_parties(clicks, verdict):
    """Three clicks give 4, none gives 2, and the rest give 0: that is 2 at the efficiency 0.7913."""
    assert certbell.prove("ghz:n=3", "Mermin", efficiency=clicks, jobs=1).verdict == verdict


def test_a_family_behind_fixed_channels():
    # With one perfect detector, S = 2 sqrt(2) p times the other's efficiency.
    ((low, high),) = certbell.threshold("singlet", "CHSH", efficiency="1,0.9", tol="1e-3", jobs=1).gaps
    assert low <= 0.5**0.5 / 0.9 <= high <= low + Fraction(1, 1000)


def test_no_inequality_given():
    assert certbell.prove("phi-plus", efficiency=0.85, jobs=1).verdict == "violation"
    model = certbell.prove("phi-plus", depolarising=0.5, efficiency=0.9, jobs=1)
    assert (model.verdict, model.local_bound) == ("no-violation", None)


def test_a_radius_is_about_the_source():
    """Depolarising by 1/5 shrinks the Bell operator too, to the spread 0.8 * 4 sqrt(2)."""
    result = certbell.bound("singlet", "CHSH", side="lower", depolarising="0.2,0", radius="0.05")
    assert float(result.lower) == pytest.approx(0.8 * 0.95 * 8**0.5, abs=1e-7)


@pytest.mark.parametrize("clicks", [0, "0,1"])
def test_detectors_that_never_click(clicks):
    assert certbell.prove("singlet", "CHSH", efficiency=clicks, jobs=1).verdict == "no-violation"


def test_a_source_that_never_violates_has_one_theorem():
    (finding,) = certbell.threshold("werner:d=2,p=0.6", "CHSH", efficiency="p", jobs=1).theorems
    assert (finding.verdict, finding.interval) == ("no-violation", (0, 1))
