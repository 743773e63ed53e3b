"""The affine space of the product relaxation, against the moment matrices of actual measurements."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from flint import fmpq
from search_kit import random_state

from certbell.checker.goal import FixedDimensions, Goal, Profile, Projectors
from certbell.checker.inequality import Inequality, axis
from certbell.checker.state import State
from certbell.inputs.inequalities.load_inequalities import load_inequality
from certbell.search.settings import Settings
from certbell.search.upper.attempt import Aim
from certbell.search.upper.methods.product import PRODUCT, WITH_EXTENSIONS
from certbell.search.upper.tensor.space import MomentSpace, Shape

PROBLEMS = {
    "two groups": ((2, 3), [[(1, 1), (1, 1)], [(1, 2)]], Shape(((0,), (1,))), True),
    "two groups, real": ((2, 2, 2), [[(1, 1), (1, 1)], [(1, 1)], [(1, 1)]], Shape(((0,), (1, 2))), True),
    "three parties": ((2, 2, 2), [[(1, 1)]] * 3, Shape(((0, 1, 2),)), True),
    "richer": ((2, 2), [[(1, 1), (1, 1)], [(1, 1)]], Shape(((0, 1),), richer=0), True),
    "POVM": ((2, 2), [[(1, 1, 1), (1, 1)], [(1, 1)]], Shape(((0, 1),)), True),
    "richer POVM": ((2, 2), [[(1, 1, 1), (1, 1)], [(1, 1)]], Shape(((0, 1),), richer=0), True),
    "four outcomes": ((2, 2), [[(1, 1, 1, 1)], [(1, 1)]], Shape(((0, 1),)), True),
    "Schmidt": ((3, 2), [[(2, 1)], [(1, 1, 1)]], Shape(((0, 1),)), False),
    "whole ket": ((2, 2, 2), [[(1, 1)]] * 3, Shape(((0, 1, 2),)), False),
}


def built(name, rng):
    dims, ranks, shape, is_given = PROBLEMS[name]
    outcomes = tuple(tuple(map(len, own)) for own in ranks)
    terms = {event: fmpq(int(rng.integers(1, 9))) for event in product(*map(axis, outcomes))}
    known = {
        (p, s): (Projectors if sum(own) == dims[p] else Profile)(own)
        for p, party in enumerate(ranks)
        for s, own in enumerate(party)
    }
    goal = Goal(Inequality(outcomes, terms), State(dims) if is_given else FixedDimensions(dims), fmpq(0), False, known)
    rho = random_state(rng, int(np.prod(dims)), 2) if is_given else None
    rho = rho.real if name.endswith("real") else rho
    return goal, rho, MomentSpace(goal, shape, [rho])


def projectors(rng, ranks):
    columns = np.linalg.qr(rng.normal(size=(sum(ranks), sum(ranks), 2)).view(complex)[..., 0])[0]
    return [part @ part.conj().T for part in np.split(columns, np.cumsum(ranks)[:-1], axis=1)]


def sample(goal, rho, rng):
    """The checker's variables for random measurements, as docs/format.md lays them out, and the Bell value."""
    dilated = {at: projectors(rng, known.ranks) for at, known in goal.known.items()}
    observables = [2 * effect - np.eye(len(effect)) for effects in dilated.values() for effect in effects[:-1]]
    point = [x for a in observables for x in (np.triu(a.real) + np.triu(a.imag, 1).T).ravel()[:-1]]
    if rho is None:
        own = rng.normal(size=min(goal.dims) if len(goal.dims) == 2 else 2 * np.prod(goal.dims))
        own /= np.linalg.norm(own)
        ket = (np.eye(*goal.dims)[:, : len(own)] * own).ravel() if len(goal.dims) == 2 else own.view(complex)
        rho, point = np.outer(ket, ket.conj()), [*point, *own]
    value = 0
    for event, coefficient in goal.inequality.terms.items():
        factors = [
            dilated[p, word[0][0]][word[0][1]][:d, :d] if word else np.eye(d)
            for p, (d, word) in enumerate(zip(goal.dims, event, strict=True))
        ]
        value += float(coefficient) * np.trace(rho @ reduce(np.kron, factors)).real
    return np.array(point), value


def form_at(space, matrix, point):
    """<matrix, X> for the moment matrix X of these measurements."""
    blocks = space.in_checker_coordinates(matrix)
    columns = (np.array([np.prod(point[names]) for names in monomials]) for monomials, _ in blocks)
    return sum(column @ form @ column for column, (_, form) in zip(columns, blocks, strict=True))


@pytest.mark.parametrize("name", PROBLEMS)
def test_actual_measurements_lie_in_the_space_and_have_their_value(name):
    rng = np.random.default_rng(0)
    goal, rho, space = built(name, rng)
    noise = rng.normal(size=len(space.centre))
    for stack in space.layout.stacks(noise):
        stack += stack.swapaxes(1, 2).copy()
    along = space.project(noise)
    assert space.project(along) == pytest.approx(along, abs=1e-10)
    assert [along @ space.centre, along @ space.layout.diagonal(1.0)] == pytest.approx([0, 0], abs=1e-9)
    for _ in range(2):
        point, value = sample(goal, rho, rng)
        assert form_at(space, noise - along, point) == pytest.approx((noise - along) @ space.centre)
        assert space.constants[0] + form_at(space, space.objectives[0], point) == pytest.approx(value)


@pytest.mark.parametrize("name", ["three parties", "richer", "POVM", "richer POVM", "four outcomes"])
def test_the_largest_block_is_known_in_advance(name):
    """A random state has no symmetries of its own."""
    goal, _, space = built(name, np.random.default_rng(1))
    assert max(space.layout.sizes) == PROBLEMS[name][2].rows(goal)


@pytest.mark.parametrize("dims", [(2, 2), pytest.param((2, 3), marks=pytest.mark.slow)])
def test_the_dual_with_extensions_rounds_to_a_proof(dims):
    """The state is separable, so there is one to find."""
    inequality = load_inequality("vertesi-brunner").inequality
    known = {(0, s): Projectors((1, 1)) for s in range(3)}
    known |= {(1, 0): Profile((dims[1] - 1, 1, 1)), (1, 1): Projectors((dims[1] - 1, 1))}
    state = State(dims, fmpq(1, 2), sparse={(0, 0): (fmpq(1, 2), fmpq(0))})
    goal = Goal(inequality, state, fmpq(1, 1000), False, known)
    (attempt,) = (one for one in PRODUCT.attempts(goal, Settings()) if one.name == WITH_EXTENSIONS)
    step = attempt.run(Aim(inequality.local_bound))
    assert step.proof["rule"] == "product-local" and step.bound <= inequality.local_bound
