"""The rules `product`, `noisy` and `channel`, against numpy on actual measurements."""

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
from checker_kit import notation, refusal
from flint import fmpq

from certbell.checker.goal import Goal, Projectors
from certbell.checker.inequality import Inequality, axis
from certbell.checker.near_noise import spare_noise
from certbell.checker.reader import Node
from certbell.checker.rules import channel
from certbell.checker.rules import product as rule
from certbell.checker.rules.channel import applied
from certbell.checker.state import State, read_state
from certbell.checker.tree import Tree
from certbell.exact.arrays import density, from_entries, from_matrix, packed_triangle, rounded
from certbell.exact.nearby_states import pure_state

SCENARIOS = [
    ((2, 2), [[(1, 1), (1, 1)], [(1, 1)]]),
    ((3, 2), [[(1, 1, 1), (2, 1)], [(1, 1)]]),
    ((2, 2, 2), [[(1, 1)], [(1, 1)], [(1, 1)]]),
    ((4,), [[(1, 2, 1), (2, 2)]]),
]


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def projectors(rng, ranks):
    columns = np.linalg.qr(gaussian(rng, sum(ranks), sum(ranks)))[0]
    return [part @ part.conj().T for part in np.split(columns, np.cumsum(ranks)[:-1], axis=1)]


def coordinates(effects):
    """As docs/format.md lays them out."""
    for effect in effects[:-1]:
        observable = 2 * effect - np.eye(len(effect))
        yield from (np.triu(observable.real) + np.triu(observable.imag, 1).T).ravel()[:-1]


def evaluated(polynomial, point):
    return sum(
        float(c) * np.prod([x ** (key >> 2 * k & 3) for k, x in enumerate(point)]) for key, c in polynomial.items()
    )


@pytest.mark.parametrize("ranks", [(1, 1), (2, 1), (1, 1, 1), (2, 2), (1, 2, 1)])
def test_the_equations_hold_on_projectors_and_on_nothing_near_them(ranks):
    point = np.array(list(coordinates(projectors(np.random.default_rng(0), ranks))))
    assert max(abs(evaluated(equation, point)) for equation in rule.equations(ranks)) < 1e-12
    assert max(abs(evaluated(equation, 0.99 * point)) for equation in rule.equations(ranks)) > 1e-3


@pytest.mark.parametrize("ranks", [(1, 1), (2, 1), (1, 1, 1), (2, 2), (1, 1, 0)])
def test_every_equation_reduces_to_nothing(ranks):
    span = range((len(ranks) - 1) * (sum(ranks) ** 2 - 1))
    for equation in rule.equations(ranks):
        total = defaultdict(fmpq, equation)
        rule._reduce(total, span, rule._rewritings(ranks))
        assert not any(total.values())


@pytest.mark.parametrize(("dims", "ranks"), SCENARIOS)
def test_what_is_left_equals_the_value_plus_the_squares(dims, ranks, monkeypatch):
    rng, outcomes = np.random.default_rng(1), tuple(tuple(map(len, party)) for party in ranks)
    terms = {event: fmpq(int(rng.integers(1, 9)), 3) for event in product(*map(axis, outcomes))}
    state = pure_state(rounded(gaussian(rng, 1, int(np.prod(dims))), 4), dims, fmpq(1, 5))
    fixed = {(p, s): Projectors(own) for p, party in enumerate(ranks) for s, own in enumerate(party)}
    goal = Goal(Inequality(outcomes, terms), state, fmpq(0), True, fixed)
    spans = list(rule.variables(goal).values())
    monomials = [[int(rng.choice(span)) for span in spans if rng.random() < 0.6] for _ in range(12)]
    factor = rng.integers(-5, 6, size=(4, 12))
    step = {
        "rule": "product",
        "weight": "1/7",
        "blocks": [{"monomials": monomials, "factor": [notation.vlq(*row) for row in factor.tolist()]}],
    }
    left, reduce_once = {}, rule._reduce
    monkeypatch.setattr(
        rule, "_reduce", lambda total, *rest: (reduce_once(total, *rest), left.clear(), left.update(total))
    )
    bound = Tree().bound(Node(step), goal)
    assert bound == sum((abs(c) if key else c for key, c in left.items()), fmpq(0)) / 7
    for _ in range(3):
        effects = [[projectors(rng, own) for own in party] for party in ranks]
        point = np.array([x for party in effects for setting in party for x in coordinates(setting)])
        value = 0
        for event, coefficient in terms.items():
            factors = [effects[p][w[0][0]][w[0][1]] if w else np.eye(dims[p]) for p, w in enumerate(event)]
            value += float(coefficient) * np.trace(density(state) @ reduce(np.kron, factors)).real
        squares = np.sum((factor @ [np.prod(point[monomial]) for monomial in monomials]) ** 2) / 7
        assert np.abs(point).max() <= 1
        assert evaluated(left, point) / 7 == pytest.approx(value + squares)


@pytest.mark.parametrize("shift", [fmpq(-5), fmpq(-1, 2), fmpq(0)], ids=str)
def test_a_product_bound_keeps_the_sign_of_its_constant(shift):
    """A rank-one projector finds |0> with probability 1 at best."""
    constant, outcome = product(*map(axis, ((2,),)))
    inequality = Inequality(((2,),), {constant: shift, outcome: fmpq(1)})
    state = pure_state(rounded(np.array([[1, 0]]), 0), (2,), fmpq(0))
    goal = Goal(inequality, state, fmpq(0), True, {(0, 0): Projectors((1, 1))})
    assert Tree().bound(Node({"rule": "product", "weight": "1", "blocks": []}), goal) == shift + 1


@pytest.mark.parametrize(
    ("dims", "ket", "visibility"),
    [
        ((2, 2), [0, 1, -1, 0], Fraction(1, 3)),
        ((3, 3), [1, 0, 0, 0, 1, 0, 0, 0, 1], Fraction(1, 4)),
        *(((2,) * n, [1, *[0] * (2**n - 2), 1j], Fraction(1, 1 + 2 ** (n - 1))) for n in (3, 4, 5)),
    ],
)
def test_the_noise_test_ends_where_these_states_become_entangled(dims, ket, visibility):
    def spare(v):
        return spare_noise(pure_state(rounded(np.array([ket]), 0), dims, 1 - fmpq(*v.as_integer_ratio())).entries, dims)

    assert spare(visibility) == 0 > spare(visibility + Fraction(1, 10**9))


@pytest.mark.parametrize("dims", [(2, 2), (2, 3), (3, 3), (2, 2, 2)])
def test_what_the_noise_test_leaves_has_positive_partial_transposes(dims):
    rng, size = np.random.default_rng(2), int(np.prod(dims))
    for _ in range(10):
        state = pure_state(rounded(gaussian(rng, 1, size) * (rng.random(size) < 0.6) + np.eye(1, size), 3), dims)
        spare = spare_noise(state.entries, dims)
        edge = (density(state) - float(spare) * np.eye(size)).reshape(dims * 2)
        for party in range(len(dims)):
            assert np.linalg.eigvalsh(edge.swapaxes(party, party + len(dims)).reshape(size, size))[0] > -1e-12
        # The white noise that a change needs is at most sqrt(D) times its Frobenius norm.
        assert float(spare) >= -(size**0.5)


def test_an_operator_acts_on_its_own_factor():
    rng = np.random.default_rng(3)
    state, operator = (
        State((2, 2, 3), kets=((fmpq(1), rounded(gaussian(rng, 1, 12), 3)),)),
        rounded(gaussian(rng, 3, 2), 3),
    )
    whole = reduce(np.kron, [np.eye(2), from_matrix(operator), np.eye(3)])
    image = from_entries(applied(operator.entries(), state.entries, 2, 3, 3), 18)
    assert image == pytest.approx(whole @ density(state) @ whole.conj().T)


def test_packed_integers():
    """The first is the example of docs/format.md."""
    assert Node("CDAgB").packed_integers() == [1, -1, 0, 16]
    assert Node("2HwcqxB").packed_integers() == [123, 456, 789]
    table = np.array([[2**53, -15, 16], [0, 0, -(2**40) - 1], [0, 0, 511]], float)
    assert packed_triangle(table) == [notation.vlq(*map(int, row[k:])) for k, row in enumerate(table)]
    assert Node(packed_triangle(table)[0]).packed_integers() == [2**53, -15, 16]


def test_many_short_operators_on_a_large_state_are_refused_before_any_is_applied(monkeypatch):
    monkeypatch.setattr(channel, "applied", lambda *_: pytest.fail("an operator was applied"))
    flat = notation.noisy_ket([1] * 128)
    operators = [{"weight": "1/1000", "matrix": notation.dense(notation.diagonal(1, 1))}] * 1000
    step = notation.step("channel", party=0, dimension=2, operators=operators, state=flat, proof={"rule": "noisy"})
    goal = Goal(Inequality(((2,), (2,)), {}), read_state(Node(flat), (2, 64)), fmpq(0), False)
    assert "limit on terms" in refusal(Tree().bound, Node(step), goal).reason
