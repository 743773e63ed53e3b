"""Whatever the search returns passes the checker, reaches known figures, and never passes a known violation."""

import math

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import unitary_group

from certbell.checker.state_sets import OneState, Segment
from certbell.checker.theorem import check
from certbell.exact import encoding
from certbell.inputs.states.load_states import StateOptions, load_family, load_state
from certbell.search.locality.models.model_search import ModelSearch
from certbell.search.settings import OutOfTime, Settings

AMPLE = 1e6
"""Seconds. The work is bounded by the number of directions instead."""
RNG = np.random.default_rng(5)


def of_state(source, radius=0, dims=None):
    given = load_state(source, StateOptions(dims=dims))
    return OneState(given.state, given.distance + fmpq(radius), None)


def of_family(source, start=None, radius=0):
    given = load_family(source, start)
    return Segment(given.start, given.end, (fmpq(0), fmpq(1)), given.distance + fmpq(radius), None)


def searched(states, most=25, projective=True, settings=None):
    search = ModelSearch(states, projective, settings or Settings(), most)
    search.separable()
    assert not all(search.advance(AMPLE) for _ in range(2))
    return search


def proved(search):
    (theorem,) = check(encoding.certificate([search.theorem()], {}))
    return theorem


def noisy(ket, visibility):
    size = len(ket)
    return visibility * np.outer(ket, np.conj(ket)) / np.vdot(ket, ket) + (1 - visibility) * np.eye(size) / size


def test_werner_states_in_any_local_basis_get_the_symmetric_search():
    turn = np.kron(*unitary_group.rvs(2, 2, random_state=1))
    theorem = proved(searched(of_state(noisy(turn @ [0, 1, -1, 0], 0.65), fmpq(1, 1000)), most=46))
    assert (theorem.grounds[0].directions, theorem.grounds[0].images) == ((46, 46), 240)
    assert theorem.claim.projective
    assert theorem.claim.states.radius >= fmpq(1, 1000)


def test_a_state_without_symmetry():
    kets = RNG.normal(size=(2, 4, 2)) @ [1, 1j]
    rho = 0.9 * noisy([0, 1, -1, 0], 0.6) + sum(0.05 * noisy(ket, 1) for ket in kets)
    (ground,) = proved(searched(of_state(rho))).grounds
    assert (ground.kind, ground.images) == ("strategies", 1)


@pytest.mark.parametrize(
    ("family", "most", "projective", "low", "high"),
    [
        ("werner:d=2", 81, True, 0.67, 0.6961),
        ("werner:d=2", 20, True, 0.6, 0.6961),
        ("ghz:n=3", 25, False, 0.21, 0.5 * (2 / 3) ** 1.5),
        ("pure:theta=pi/8", 37, True, 0.76, 1.5**-0.5),
        ("ghz:n=3", 25, True, 0.41, 0.5),
        ("w:n=3", 25, True, 0.43, 0.6058),
    ],
)
def test_a_family_from_white_noise(family, most, projective, low, high):
    """The upper figures are known violations; for POVMs, what the projective one allows this method."""
    search = searched(of_family(family), most, projective)
    theorem = proved(search)
    assert theorem.claim.states.interval[0] == 0
    assert low < float(theorem.claim.states.interval[1]) == search.reach < high
    assert theorem.claim.projective == projective
    assert max(theorem.grounds[1].directions) <= most


def test_a_radius_shortens_a_family():
    bare, wide = (searched(of_family("werner:d=2", radius=radius), 21) for radius in (0, fmpq(1, 100)))
    assert wide.reach == pytest.approx(bare.reach * (1 - 32**0.5 / 100), abs=2e-4)
    assert proved(wide).largest_radius >= fmpq(1, 100)


def test_a_family_between_two_entangled_states():
    search = searched(of_family("singlet", "werner:d=2,p=0.4"), 7)
    from_noise = searched(of_family("singlet"), 7)
    assert 0.4 + 0.6 * float(proved(search).claim.states.interval[1]) == pytest.approx(from_noise.reach, abs=5e-3)
    search = searched(of_family("werner:d=2,p=0.6", "werner:d=2,p=0.55"), 21)
    assert search.done
    assert [ground.kind for ground in proved(search).grounds] == ["strategies"] * 2


@pytest.mark.parametrize(("family", "edge"), [("werner:d=2", 1 / 3), ("isotropic:d=3", 1 / 4), ("ghz:n=3", 1 / 5)])
def test_separable_families_are_followed_to_their_edge(family, edge):
    search = ModelSearch(of_family(family), True, Settings())
    search.separable()
    assert search.reach == math.floor(edge * 1e6) / 1e6
    assert not proved(search).claim.projective


@pytest.mark.parametrize("dims", [(3, 3), (2, 4), (2, 2, 2), (2, 3, 2)])
def test_a_mixture_of_products_is_found_again(dims):
    def product():
        ket = np.ones(1)
        for dim in dims:
            ket = np.kron(ket, RNG.normal(size=(dim, 2)) @ [1, 1j])
        return ket

    rho = sum(noisy(product(), 0.9) for _ in range(5)) / 5
    theorem = proved(searched(of_state(rho, fmpq(1, 10**4), dims), most=0))
    assert (theorem.grounds[0].kind, theorem.claim.projective) == ("products", False)
    assert theorem.grounds[0].terms > 0


def test_a_pure_product_is_seen_by_inspection():
    theorem = proved(searched(of_state(np.kron([0.5, 0.5, 0.5, 0.5], [0, 1, 0]), dims=(4, 3))))
    assert (theorem.grounds[0].kind, theorem.grounds[0].terms) == ("products", 1)


@pytest.mark.parametrize(
    ("states", "reason"),
    [
        (lambda: of_state("collins-gisin:p=0.5"), "needs some noise"),
        (lambda: of_state("isotropic:d=3,p=0.45"), "is entangled"),
        (lambda: of_state("vertesi-brunner"), "for qubits only"),
        (lambda: of_state("ghz:n=8,visibility=0.1"), "more than 7 qubits"),
        (lambda: of_state("werner:d=2,p=0.5", fmpq(1, 10)), "smaller --radius"),
        (lambda: of_state("werner:d=2,p=0.8"), "out of this method's reach"),
        (lambda: of_family("werner:d=2,p=0.5", "singlet"), "from p = 0 only"),
    ],
)
def test_what_cannot_work_says_why(states, reason):
    search = searched(states())
    assert reason in search.obstacle
    assert (search.theorem(), search.done) == (None, False)


def test_a_family_without_noise_has_its_first_member_alone():
    search = searched(of_family("collins-gisin"))
    assert proved(search).claim.states.interval == (0, 0)
    assert "needs some noise" in search.obstacle


@pytest.mark.parametrize("stop", [OutOfTime, KeyboardInterrupt])
def test_an_interrupted_search_keeps_its_best(stop):
    def progress(message):
        if "on 46 directions" in message:
            assert "best so far" in message
            raise stop

    search = ModelSearch(of_family("werner:d=2"), True, Settings(progress=progress), 46)
    search.separable()
    with pytest.raises(stop):
        search.advance(AMPLE)
    assert 0.6 < float(proved(search).claim.states.interval[1]) == search.reach


def test_a_seed_fixes_the_model():
    first, again, other = (
        searched(of_family("werner:d=2"), 21, settings=Settings(seed=n)).theorem() for n in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "most", "low"), [("werner:d=2", 406, 0.688), ("pure:theta=pi/8", 271, 0.80), ("w:n=3", 55, 0.46)]
)
def test_more_directions_reach_further(family, most, low):
    assert proved(searched(of_family(family), most)).claim.states.interval[1] >= fmpq(*low.as_integer_ratio())
