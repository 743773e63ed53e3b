"""NPA's moment matrix against real operators, and its symmetries and solvers against the plain program."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from flint import fmpq

import certbell
from certbell.catalog import named_inequality
from certbell.checker.goal import AnyDimension, FixedDimensions, Goal
from certbell.checker.inequality import Inequality
from certbell.exact.decimals import exact
from certbell.exact.notations import from_collins_gisin
from certbell.exact.relabelling import Group
from certbell.search.sdp.solvers import solve
from certbell.search.settings import Settings
from certbell.search.upper.attempt import Aim
from certbell.search.upper.methods.npa import NPA
from certbell.search.upper.npa.levels import basis
from certbell.search.upper.npa.moment_matrix import MomentMatrix
from certbell.search.upper.npa.relaxation import NpaProgram, OutOfReach
from certbell.search.upper.npa.symmetry import SymmetricProgram, group_of

CHSH_MOD_3 = " + ".join(f"1/9 P({a},{(x * y - a) % 3}|{x + 1},{y + 1})" for x, y, a in product(range(3), repeat=3))
CHSH_MOD_3_MAXIMUM = 1 / 3 + 2 * np.cos(np.pi / 18) / 27**0.5
"""Attained by qutrits (Liang, Lim and Deng, 2009)."""
CGLMP_MAXIMUM = 1 + (11 / 3) ** 0.5


def named(name):
    return named_inequality(name).inequality


def on_all_states(inequality):
    return Goal(inequality, AnyDimension(), fmpq(0), False)


@pytest.mark.parametrize(
    ("outcomes", "level"), [(((2, 3), (4, 2)), "2+AAB"), (((2, 2), (3,), (2, 2)), "1+ABC"), (((5, 2), ()), "3")]
)
def test_real_operators_give_a_moment_matrix_with_their_value(outcomes, level):
    rng, dim, words = np.random.default_rng(0), 5, basis(outcomes, level)

    def measurement(count):
        columns = np.linalg.qr(rng.normal(size=(dim, dim)) + 1j * rng.normal(size=(dim, dim)))[0]
        return [(part := columns[:, a::count]) @ part.conj().T for a in range(count)]

    effects = [list(map(measurement, counts)) for counts in outcomes]
    ket = rng.normal(size=dim ** len(outcomes))
    ket /= np.linalg.norm(ket)

    def applied(event):
        parts = (
            reduce(np.matmul, [own[x][a] for x, a in w], np.eye(dim)) for own, w in zip(effects, event, strict=True)
        )
        return reduce(np.kron, parts) @ ket

    matrix = MomentMatrix(outcomes, words)
    vectors = matrix.in_projectors @ np.array(list(map(applied, words)))
    moments = (vectors.conj() @ vectors.T).real.ravel()
    assert np.abs(matrix.centre + matrix.project(moments) - moments).max() < 1e-12
    directions = matrix.directions.toarray()
    assert np.abs(directions.T @ directions - np.eye(matrix.moments)).max() < 1e-12
    size = np.prod([1 + sum(counts) - len(counts) for counts in outcomes])
    inequality = from_collins_gisin(outcomes, map(fmpq, [0, *rng.integers(-3, 4, size - 1).tolist()]))
    constant, objective = matrix.objective(inequality, fmpq(1))
    value = sum(float(c) * (ket @ applied(event)).real for event, c in inequality.terms.items())
    assert constant + objective @ moments == pytest.approx(value)


def test_a_level_that_misses_a_term():
    mermin = named("Mermin:n=3")
    with pytest.raises(OutOfReach):
        NpaProgram(on_all_states(mermin), basis(mermin.outcomes, "1"), Settings())


def with_unused_setting(inequality):
    return Inequality((inequality.outcomes[0], (*inequality.outcomes[1], 4)), inequality.terms)


@pytest.mark.parametrize(
    ("inequality", "level"),
    [
        (named("I3322"), "1+AB"),
        (named("CGLMP:d=3"), "1+AB"),
        (named("CGLMP:d=5"), "1"),
        (named("Svetlichny"), "1+AB"),
        (with_unused_setting(named("CHSH")), "1+AB"),
    ],
)
def test_symmetries_change_no_value(inequality, level):
    words = basis(inequality.outcomes, level)
    matrix = MomentMatrix(inequality.outcomes, words)
    objective = matrix.objective(inequality, fmpq(1))[1]
    groups = group_of(inequality, words), Group([])
    symmetric, plain = (SymmetricProgram(matrix, objective, group, Settings()) for group in groups)
    solution, wanted = (solve(one.program(), one.variables, Settings()) for one in (symmetric, plain))
    assert symmetric.variables < plain.variables / 2
    assert symmetric.value(solution) == pytest.approx(plain.value(wanted), abs=1e-6)
    squares = symmetric.squares(solution)
    assert np.abs(matrix.project(squares.ravel() + objective)).max() < 1e-7
    assert squares.trace() == pytest.approx(plain.value(wanted), abs=1e-6)


def test_a_level_can_tell_the_parties_apart():
    i3322 = named("I3322")
    assert [group_of(i3322, basis(i3322.outcomes, level)).order for level in ("3", "2+AAB")] == [8, 4]


def test_the_first_order_solver_reaches_the_maximum():
    cglmp = named("CGLMP:d=3")
    relaxation = NpaProgram(on_all_states(cglmp), basis(cglmp.outcomes, "1+AB"), Settings(level="1+AB"))
    best, has_finished = relaxation.by_first_order(Aim(fmpq(2), wants_best=True), seconds=10)
    assert has_finished
    assert 0 <= float(best.bound) - CGLMP_MAXIMUM < 2e-7
    target = exact(CGLMP_MAXIMUM + 1e-3)
    assert relaxation.by_first_order(Aim(target), seconds=10)[0].bound <= target
    cut_short, has_finished = relaxation.by_first_order(Aim(fmpq(2), wants_best=True), seconds=5e-4)
    assert not has_finished
    assert cut_short.bound > best.bound


@pytest.mark.parametrize("scale", [fmpq(1, 10**30), fmpq(10**30)])
def test_the_scale_costs_no_digits(scale):
    chsh = named("CHSH")
    goal = on_all_states(Inequality(chsh.outcomes, {event: c * scale for event, c in chsh.terms.items()}))
    step = NpaProgram(goal, basis(chsh.outcomes, "1"), Settings()).by_interior_point(Aim(fmpq(0)))
    assert 8 <= (step.bound / scale) ** 2 < 8 + fmpq(1, 10**8)


def test_a_bound_in_all_dimensions_serves_given_ones():
    goal = Goal(named("CHSH"), FixedDimensions((2, 3)), fmpq(0), False)
    assert NPA.obstacle(goal, Settings()) is None
    step = next(iter(NPA.attempts(goal, Settings()))).run(Aim(fmpq(2), wants_best=True))
    assert float(step.bound) == pytest.approx(8**0.5, abs=1e-8)


def test_chsh_mod_3():
    result = certbell.bound("any", CHSH_MOD_3, jobs=1)
    assert CHSH_MOD_3_MAXIMUM - 1e-9 < result.lower <= result.upper < CHSH_MOD_3_MAXIMUM + 1e-8


@pytest.mark.slow
def test_i3322_at_level_four():
    """Pál and Vértesi (2010) attain 0.25087538451."""
    assert 0.25087538451 < certbell.bound("any", "I3322", side="upper", method="npa", level=4).upper < 0.2508753855
