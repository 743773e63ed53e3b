"""`prove` and `threshold` without an inequality. Every verdict here is the checker's."""

import json
from fractions import Fraction
from functools import reduce
from itertools import islice

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import unitary_group
from search_kit import COLLINS_GISIN_THRESHOLD

import certbell
from certbell.catalog import named_family, named_state
from certbell.checker.theorem import check
from certbell.exact import encoding
from certbell.exact.notations import from_collins_gisin
from certbell.exact.problem import GivenFamily
from certbell.inputs.states.load_states import StateOptions, load_state
from certbell.search.locality import rounds
from certbell.search.locality.decision import Decision
from certbell.search.locality.violations.candidate import Target
from certbell.search.locality.violations.correlators import roundings
from certbell.search.locality.violations.polygons import Polygon
from certbell.search.locality.violations.pool import Pool
from certbell.search.locality.violations.violation_search import ANY_SHARE, ViolationSearch
from certbell.search.locality.window import Window
from certbell.search.settings import OutOfTime, Settings

ZERO, TOL = fmpq(0), fmpq(1, 10**6)
LONG = 10**5


def checked(search):
    theorems = search.theorems()
    return check(encoding.certificate(theorems, {})) if theorems else ()


def stopping_at(phrase, error=OutOfTime, times=1):
    """Settings under which the search stops once its progress has said this so often, whatever the clock says."""
    said = []

    def progress(message):
        said.extend([message] * (phrase in message))
        if len(said) >= times:
            raise error

    return Settings(deadline=1e18, progress=progress)


def stopped(search):
    with pytest.raises((OutOfTime, KeyboardInterrupt)):
        search.run()
    return search


def inequality_of(state, **options):
    result = certbell.prove(state, time_limit=LONG, jobs=1, **options)
    assert result.verdict == "violation"
    return json.loads(result.certificate)["theorems"][0]["claim"]["inequality"]


@pytest.mark.parametrize(
    ("state", "label"),
    [
        ("singlet", "CHSH"),
        ("pure:theta=0.001", "CHSH"),
        ("collins-gisin:p=0.85", "I3322"),
        ("isotropic:d=3,p=0.9", "CHSH"),
        ("isotropic:d=3,p=0.7", "CGLMP:d=3"),
        ("ghz:n=3,visibility=0.51", "Mermin:n=3"),
        ("ghz:n=4,visibility=0.36", "found"),
        ("ghz:n=9", "found"),
    ],
)
def test_the_simplest_inequality_is_found(state, label):
    assert inequality_of(state)["label"] == label


def test_few_settings_are_preferred():
    """Mermin's inequality needs a visibility of 0.657."""
    assert max(map(len, inequality_of("w:n=3,visibility=0.65")["outcomes"])) == 2


@pytest.mark.slow
@pytest.mark.parametrize("state", ["w:n=3,visibility=0.606", "w:n=4,visibility=0.53", "werner:d=2,p=0.706"])
def test_violations_that_the_catalogue_misses(state):
    assert inequality_of(state)["label"] == "found"


def test_a_seed_gives_the_same_inequality():
    assert inequality_of("w:n=3,visibility=0.655", seed=3) == inequality_of("w:n=3,visibility=0.655", seed=3)


def test_a_cap_on_settings_is_kept_and_the_search_ends_by_itself():
    search = Decision(named_state("collins-gisin:p=0.84"), ZERO, False, Settings(deadline=1e18), 2)
    search.run()
    assert not search.settled
    assert search.theorems() == []
    assert "too little" in (advice := " ".join(search.advice(False)))
    assert "time" not in advice.replace("times the", "")


def test_no_more_time_is_advised_for_qutrits():
    search = stopped(Decision(named_state("isotropic:d=3,p=0.5"), ZERO, False, stopping_at("facets")))
    assert "qubits only" in (advice := " ".join(search.advice(True)))
    assert "--time-limit" not in advice


@pytest.mark.parametrize(("state", "stage"), [("werner:d=2,p=0.68", "directions"), ("singlet", "CHSH")])
def test_more_time_is_advised_where_it_may_help(state, stage):
    search = stopped(Decision(named_state(state), ZERO, True, stopping_at(stage)))
    assert checked(search) == ()
    assert "a longer --time-limit" in search.advice(True)[-1]


def test_a_separable_state_needs_no_search():
    search = Decision(named_state("werner:d=2,p=0.3"), ZERO, False, stopping_at("trying"))
    search.run()
    assert search.settled
    assert [(theorem.verdict, theorem.claim.projective) for theorem in checked(search)] == [("no-violation", False)]


@pytest.mark.parametrize(("p", "projective"), [("0.55", True), ("0.36", False)])
def test_a_model_for_the_measurements_asked_for_settles_it(p, projective):
    search = Decision(named_state(f"werner:d=2,p={p}"), ZERO, projective, Settings(deadline=1e18))
    search.run()
    assert search.settled
    assert [theorem.claim.projective for theorem in checked(search)] == [projective]
    assert search.advice(False) == []


def test_a_projective_model_is_the_result_if_there_is_no_other():
    search = Decision(named_state("werner:d=2,p=0.56"), ZERO, False, Settings(deadline=1e18), 40)
    search.run()
    assert not search.settled
    assert [(theorem.verdict, theorem.claim.projective) for theorem in checked(search)] == [("no-violation", True)]
    assert "--projective" in search.advice(False)[0]


def test_a_violation_must_hold_throughout_the_radius():
    """CHSH on the singlet has 2 sqrt(2) - 2 to spare, and loses 2 sqrt(2) for a unit of radius."""
    inside = Decision(named_state("singlet"), fmpq(2, 10), False, stopping_at("facets"))
    inside.run()
    assert checked(inside)[0].claim.states.radius == fmpq(2, 10)
    outside = stopped(Decision(named_state("singlet"), fmpq(3, 10), False, stopping_at("facets")))
    assert outside.theorems() == []
    assert "smaller --radius" in outside.advice(True)[0]
    assert [(t.verdict, t.claim.states.radius) for t in checked(outside.without_radius())] == [("violation", 0)]


def test_an_interruption_while_simplifying_keeps_the_violation():
    settings = stopping_at("fewer settings", KeyboardInterrupt)
    search = stopped(Decision(named_state("w:n=3,visibility=0.63"), ZERO, False, settings))
    assert checked(search)[0].verdict == "violation"


def intervals(search):
    return [(t.verdict, *(Fraction(str(p)) for p in t.claim.states.interval)) for t in checked(search)]


def test_the_window_of_werner_states_with_few_settings():
    search = Window(named_family("werner:d=2"), ZERO, TOL, True, Settings(deadline=1e18), 2)
    search.run()
    model, violation = intervals(search)
    assert model[:2] == ("no-violation", 0)
    assert 0.333 < model[2] < 0.7
    assert violation == ("violation", Fraction("0.707107"), 1)
    assert "a higher --settings" in search.advice(False)[0]


def test_a_family_that_does_not_start_at_white_noise():
    search = stopped(Window(named_family("collins-gisin"), ZERO, TOL, False, stopping_at("facets", times=10)))
    model, violation = intervals(search)
    assert model == ("no-violation", 0, 0)
    assert 0 < violation[1] - Fraction(COLLINS_GISIN_THRESHOLD) <= 1e-6


def test_a_family_may_violate_at_both_ends_or_throughout():
    """Between two Bell states with the visibility v, CHSH is 2 v sqrt(1 + (2p - 1)^2)."""
    ends = [named_state(f"{name},visibility=0.8").state for name in ("pure:theta=pi/4", "werner:d=2,p=1")]
    search = stopped(Window(GivenFamily(*ends), ZERO, TOL, False, stopping_at("facets", times=4)))
    (_, low, left), (_, right, high) = intervals(search)
    assert (low, high) == (0, 1)
    assert (float(left), float(right)) == pytest.approx((1 / 8, 7 / 8), abs=1e-6)
    whole = Window(GivenFamily(ends[1], named_state("singlet").state), ZERO, TOL, False, stopping_at("facets"))
    whole.run()
    assert whole.settled
    assert intervals(whole) == [("violation", 0, 1)]


@pytest.mark.parametrize("times", [1, 2, 5, 12])
def test_a_window_can_be_stopped_anywhere(times):
    search = stopped(Window(named_family("w:n=3"), ZERO, TOL, True, stopping_at("", KeyboardInterrupt, times)))
    assert all(verdict in ("violation", "no-violation") for verdict, _, _ in intervals(search))


def test_rounds_grow_and_the_last_takes_what_is_left(monkeypatch):
    monkeypatch.setattr(Settings, "seconds_left", 25.0)
    assert list(islice(rounds.Rounds(Settings(deadline=0)).while_(lambda: True), 3)) == [0.6, 2.4, 25.0]


def test_only_the_users_time_limit_is_an_event():
    def work():
        raise OutOfTime

    own = rounds.Rounds(Settings())
    own.run(work)
    assert own.settings.seconds_left <= rounds.DEFAULT_SECONDS
    with pytest.raises(OutOfTime):
        rounds.Rounds(Settings(deadline=0)).run(work)


@pytest.mark.parametrize(("parties", "visibility"), [(3, 0.494), (4, 0.34)])
def test_ghz_states_under_mermins_threshold_in_any_local_basis(parties, visibility):
    ket = reduce(np.kron, unitary_group.rvs(2, parties, random_state=4))[:, [0, -1]].sum(1) / 2**0.5
    rho = visibility * np.outer(ket, ket.conj()) + (1 - visibility) * np.eye(len(ket)) / len(ket)
    given = load_state(rho, StateOptions(dims=(2,) * parties))
    search = ViolationSearch(Target.of(given.state, given.distance, False, Settings()), None, ANY_SHARE)
    theorem = next(search.advance(LONG)).theorem(given.states(given.distance))
    assert check(encoding.certificate([theorem], {}))[0].verdict == "violation"


def test_the_published_polygon_for_three_parties():
    """BellPolytopes.jl has a violation from 0.49317, with eight settings."""
    polygon = Polygon(3, 8)
    assert polygon.visibility(*polygon.best) == pytest.approx(0.49317, abs=1e-5)
    coefficients = np.array([3, -1, 4, 1, -5])
    tensor = Polygon(3, 5).tensor(coefficients)
    inequality = from_collins_gisin(((2,) * 5,) * 3, map(fmpq, tensor.astype(int).ravel().tolist()))
    assert inequality.local_bound == int(Polygon(3, 5).best_strategies(coefficients, 1)[0] @ coefficients)


def test_the_radius_costs_many_settings_only_the_spread_of_the_bell_operator():
    """For CHSH on the singlet that is 2 sqrt(2) for a unit of radius, where its coefficients add up to 4."""
    chsh = np.pad([[1.0, 1], [1, -1]], (1, 0))
    for radius, kept in ((fmpq(1, 4), True), (fmpq(3, 10), False)):
        target = Target.of(named_state("singlet").state, radius, False, Settings())
        pool = Pool(target.starts(((2, 2),) * 2, 1), target.rng)
        assert bool(list(islice(roundings(target, chsh, pool, ANY_SHARE), 1))) == kept
