"""Models from a joint measurement, and averages over rotations. Every verdict here is the checker's."""

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import unitary_group

from certbell.checker.state_sets import OneState
from certbell.checker.theorem import check
from certbell.exact import encoding
from certbell.inputs.states.load_states import StateOptions, load_family, load_state
from certbell.search.locality.models.decomposition import Decomposition
from certbell.search.locality.models.inversion import by_inversion
from certbell.search.locality.models.model_search import ModelSearch
from certbell.search.locality.models.separability import bears
from certbell.search.settings import Settings

AMPLE = 1e6
"""Seconds. The work is bounded by the number of directions instead."""


def of_state(source, dims=None, radius=0):
    given = load_state(source, StateOptions(dims=dims))
    return OneState(given.state, given.distance + fmpq(radius))


def of_family(source, start=None, radius=0):
    given = load_family(source, start)
    return given.segment(fmpq(0), fmpq(1), given.distance + fmpq(radius))


def searched(states, projective, most=0):
    search = ModelSearch(states, projective, Settings(), most)
    search.separable()
    search.advance(AMPLE)
    return search


def proved(search):
    (theorem,) = check(encoding.certificate([search.theorem()], {}))
    return theorem


def noisy(ket, visibility):
    return visibility * np.outer(ket, np.conj(ket)) / np.vdot(ket, ket) + (1 - visibility) * np.eye(len(ket)) / len(ket)


def turned(rho, d):
    turn = np.kron(*unitary_group.rvs(d, 2, random_state=d))
    return turn @ rho @ turn.conj().T


@pytest.mark.parametrize(
    ("family", "projective", "end"),
    [
        ("werner:d=2", False, fmpq(1, 2)),
        ("werner:d=3", True, fmpq(2, 3)),
        ("werner:d=7", True, fmpq(6, 7)),
        ("werner:d=3", False, fmpq(43, 108)),
        ("isotropic:d=3", True, fmpq(5, 12)),
        ("isotropic:d=3", False, fmpq(8, 27)),
        ("isotropic:d=5", True, fmpq(77, 240)),
    ],
)
def test_the_published_families_are_followed_to_their_exact_ends(family, projective, end):
    search = ModelSearch(of_family(family), projective, Settings())
    search.separable()
    search.invert()
    theorem = proved(search)
    assert (theorem.claim.states.interval, theorem.claim.projective) == ((0, end), projective)
    assert not theorem.grounds[1].separable


@pytest.mark.parametrize(("state", "reach"), [("werner:d=3,p=0.7", 2 / 3 / 0.7), ("isotropic:d=4,p=0.5", 13 / 18)])
def test_past_the_end_the_program_says_where_it_lies(state, reach):
    search = searched(of_state(state), True)
    assert search.theorem() is None
    assert search.reach == pytest.approx(reach, abs=1e-6)
    assert f"{reach:.3f} times the visibility" in search.obstacle


@pytest.mark.parametrize("party", [0, 1])
def test_a_strong_filter_on_one_party_in_any_local_basis(party):
    factors = [np.eye(3), np.diag([50, 2, 1])][:: 1 - 2 * party]
    rho = np.kron(*factors) @ noisy(np.eye(3).ravel(), 0.4) @ np.kron(*factors)
    (ground,) = proved(searched(of_state(turned(rho / np.trace(rho), 3)), True)).grounds
    assert (ground.kind, ground.terms) == ("joint-measurement", 1)


@pytest.mark.parametrize("dims", [(2, 2), (3, 2), (2, 4), (3, 3)])
def test_noise_on_either_party_needs_the_program(dims):
    """A mixture of two such states, whose marginals lie so far apart that no one term covers both."""
    (a, b), weak = dims, 0.15
    first, second = (noisy(np.eye(a, b).ravel() * np.repeat(own, b), 1) for own in ([1] + [weak] * (a - 1),) * 2)
    second = second[::-1, ::-1]
    on_a = np.kron(np.eye(a) / a, np.einsum("ijil->jl", first.reshape(dims * 2)))
    on_b = np.kron(np.einsum("ijkj->ik", second.reshape(dims * 2)), np.eye(b) / b)
    v, w = (sum(1 / k for k in range(2, d + 1)) / (d - 1) for d in dims)
    rho = 0.999 * (v * first + (1 - v) * on_a + w * second + (1 - w) * on_b) / 2 + 0.001 * np.eye(a * b) / (a * b)
    state = of_state(rho, dims, fmpq(1, 10**5))
    assert by_inversion(state.state, state.radius, True, Settings()) is None
    assert bears(Decomposition(state.state, state.radius, True).ground(Settings()), state.state, state.radius, True)


def test_a_family_that_no_single_term_covers_ends_where_its_members_do():
    family = of_family("singlet", np.diag([0.4, 0.2, 0.2, 0.2]))
    search = ModelSearch(family, False, Settings(), 0)
    search.separable()
    search.advance(AMPLE, ceiling=0)
    theorem = proved(search)
    assert theorem.grounds[1].terms > 1
    next_member = Decomposition(family.at(theorem.claim.states.interval[1] + fmpq(2, 10**6)), family.radius, False)
    assert next_member.ground(Settings()) is None
    assert next_member.reach == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(("name", "edge", "cost"), [("werner:d=2", 1 / 2, 3), ("isotropic:d=3", 5 / 12, 9 * 4.5**0.5)])
def test_a_radius_is_paid_for_in_white_noise(name, edge, cost):
    theorem = proved(searched(of_family(name, radius=fmpq(1, 1000)), True))
    assert float(theorem.claim.states.interval[1]) == pytest.approx(edge * (1 - cost / 1000), abs=2e-6)


def test_rotations_are_used_only_where_a_plain_model_falls_short():
    easy, hard = (of_state(turned(noisy([0, 1, -1, 0], p), 2), radius=fmpq(1, 10**4)) for p in (0.65, 0.668))
    assert [proved(searched(state, True, 46)).grounds[0].kind for state in (easy, hard)] == ["strategies", "rotations"]


def test_rotations_pay_for_a_skew_and_a_bias():
    rho = 0.9998 * noisy([0, 1, -1, 0], 0.67) + 0.0002 * np.diag([1, 0, 0, 0])
    assert proved(searched(of_state(rho), True, 46)).grounds[0].kind == "rotations"
