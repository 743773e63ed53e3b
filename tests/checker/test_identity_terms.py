"""At exact random measurements, each polynomial of the checker must equal the number that it stands for."""

import random
from dataclasses import replace
from functools import cache
from itertools import product
from math import prod

import checker_reference as ref
import numpy as np
import pytest
from checker_kit import notation
from flint import fmpq

from certbell.checker.coordinates import Coordinates
from certbell.checker.goal import Cut, Goal, Projectors
from certbell.checker.inequality import Inequality
from certbell.checker.polynomial import add_product, ceiling_on_unit_box
from certbell.checker.reader import Node
from certbell.checker.rules.identity import TERMS
from certbell.checker.state import State

DIMS, OUTCOMES = (3, 2), ((2, 3, 2), (2, 2))
RANKS = {(0, 0): (2, 1), (1, 1): (1, 1)}
LONGER = [
    *product([(0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 0)], repeat=2),
    *product([(0, 0), (1, 0), (2, 0)], repeat=3),
    ((1, 0), (0, 0), (1, 1)),
    ((1, 0), (0, 0), (2, 0), (1, 1)),
    ((1, 0), (2, 0), (0, 0), (1, 1)),
    ((1, 1), (0, 0), (1, 1)),
    ((0, 0), (2, 0), (0, 0), (2, 0)),
    ((0, 0), (1, 0), (2, 0), (1, 0)),
    ((0, 0), (1, 0), (0, 0), (2, 0)),
    ((0, 0), (1, 0), (2, 0), (0, 0)),
]


class Point:
    """Projectors on two dimensions more than the state has, and the values that they give the variables."""

    def __init__(self, projective):
        self.rng = rng = random.Random(7)
        self.terms = ref.random_terms(rng, OUTCOMES)
        ranks = RANKS | ({(0, 1): (1, 1, 1)} if projective else {})
        known = {at: Projectors(own) for at, own in ranks.items()}
        self.goal = Goal(Inequality(OUTCOMES, self.terms), State(DIMS, fmpq(1)), fmpq(0), projective, known)
        self.coordinates = Coordinates(self.goal)
        self.large = [[self._dilated(p, s, count) for s, count in enumerate(own)] for p, own in enumerate(OUTCOMES)]
        self.effects = [[[e[:d, :d] for e in m] for m in own] for d, own in zip(DIMS, self.large, strict=True)]
        # The numbering of docs/format.md.
        listed = (effect for own in self.effects for measurement in own for effect in measurement[:-1])
        parts = (e[i, j].real if i <= j else e[j, i].imag for e in listed for i, j in np.ndindex(e.shape))
        self.values = dict(enumerate(parts))
        for party, words in enumerate((LONGER, [((0, 0), (1, 0)), ((1, 0), (0, 0), (1, 0))])):
            for word in words:
                self._learn(party, word)

    def _dilated(self, party, setting, count):
        d = DIMS[party]
        if count > 2 and not self.goal.projective:
            return ref.random_projectors(self.rng, (2, 2, 1))
        padded = [ref.eye(d + 2) * int(outcome == 0) for outcome in range(count)]
        ranks = self.goal.ranks.get((party, setting), (1, d - 1))
        for large, small in zip(padded, ref.random_projectors(self.rng, ranks), strict=True):
            large[:d, :d] = small
        return padded

    def word(self, party, word):
        return ref.word_operator(word, self.large[party], DIMS[party] + 2)[: DIMS[party], : DIMS[party]]

    def _learn(self, party, word):
        """An entry that is a lone variable gives that variable its value."""
        actual = self.word(party, word)
        for i, j in np.ndindex(actual.shape):
            for side, number in enumerate((actual[i, j].real, actual[i, j].imag)):
                used = [(m, c[side]) for m, c in self.coordinates.matrix(party, word)[i][j].items() if c[side]]
                if len(used) == 1 and used[0][0]:
                    self.values.setdefault(used[0][0][0], number / used[0][1])

    def evaluate(self, polynomial):
        parts = (ref.Complex(*c) * prod(self.values[v] for v in m) for m, c in polynomial.items() if any(c))
        return sum(parts, ref.exact(0))

    def term(self, kind, goal=None, **fields):
        coordinates = Coordinates(goal) if goal else self.coordinates
        return self.evaluate(TERMS[kind](Node({"kind": kind, **fields}), coordinates)).real


@pytest.fixture(params=[False, True], ids=["povm", "projective"])
def point(request, build=cache(Point)):  # noqa: B008
    made = build(request.param)
    made.rng = random.Random(8)
    return made


def test_matrices_of_words(point):
    assert point.coordinates.count == 4 * 9 + 2 * 4
    assert all(abs(value) <= 1 for value in point.values.values())
    for word in LONGER:
        found = [list(map(point.evaluate, row)) for row in point.coordinates.matrix(0, word)]
        assert found == point.word(0, word).tolist()


def test_known_traces_remove_variables(point):
    def trace(*word):
        diagonal = [point.coordinates.matrix(0, word)[i][i] for i in range(3)]
        sums = {m: sum(ref.Complex(*entry[m]) for entry in diagonal if m in entry) for own in diagonal for m in own}
        return {m: z for m, z in sums.items() if z.real or z.imag}

    p, q, r = (0, 0), (1, 0), (2, 0)
    assert trace(p) == {(): ref.exact(2)}
    assert not any(z.imag for z in trace(p, r).values())
    assert trace(p, r, p) == trace(p, r)
    assert (trace(q, p, (1, 1)) == {}) is point.goal.projective
    assert any(z.imag for z in trace(p, q, r).values())
    assert any(z.imag for z in trace(p, q, r, q).values()) is not point.goal.projective


def test_words_share_the_variables_that_the_format_says(point):
    def variables(*word):
        return {v for row in point.coordinates.matrix(0, word) for entry in row for monomial in entry for v in monomial}

    p, q, r = (0, 0), (1, 0), (2, 0)
    assert variables(p, q, r) == variables(r, q, p)
    assert (len(variables(p, q, r)), len(variables(r, p, q)), len(variables(p, r))) == (18, 18, 17)
    assert len(variables(p, r, p) - variables(p, r)) == 8


def test_product_of_complex_polynomials():
    total = {(0, 1): (fmpq(1), fmpq(1))}
    add_product(total, {(1,): (fmpq(2), fmpq(3))}, {(0,): (fmpq(5), fmpq(7))})
    assert total == {(0, 1): (1 + 2 * 5 - 3 * 7, 1 + 2 * 7 + 3 * 5)}


def test_value(point):
    density = ref.random_density(point.rng, 6)
    expected = ref.bell_value(point.terms, density, DIMS, point.effects)
    assert point.evaluate(point.coordinates.value(ref.entries(density))) == ref.exact(expected)


def test_constraint_off_and_on_projectors(point):
    weights, effect = ref.random_hermitian(point.rng, 3), point.effects[0][1][2]
    defect = point.coordinates.defect((0, 1, 2), ref.entries(weights))
    assert point.evaluate(defect) == ref.exact(ref.mean(weights, effect @ effect - effect))
    assert (point.evaluate(defect).real == 0) is point.goal.projective
    goal = replace(point.goal, projective=True)
    term = point.term("constraint", goal, monomial=[40, 1], **notation.on_effect((0, 1, 2), weights))
    assert term == point.values[1] * point.values[40] * point.evaluate(defect).real


def test_a_monomial_may_be_written_in_any_order(point):
    def constraint(monomial):
        node = Node({"monomial": monomial, **notation.on_effect((0, 0, 0), ref.eye(3))})
        return TERMS["constraint"](node, point.coordinates)

    assert constraint([40, 1]) == constraint([1, 40])


def test_a_constraint_with_the_longest_monomial():
    coordinates = Coordinates(Goal(Inequality(((2, 2),), {}), State((1,), fmpq(1)), fmpq(0), False))
    term = Node({"monomial": [1] + [0] * 31, **notation.on_effect((0, 0, 0), [[3]])})
    assert TERMS["constraint"](term, coordinates) == {(0,) * 33 + (1,): (3, 0), (0,) * 32 + (1,): (-3, 0)}


def test_squares(point):
    basis, factor = [[], [3], [41, 3], [3, 3], [41], [8]], ref.random_matrix(point.rng, 2, 6)
    column = factor @ ref.array([[prod(point.values[v] for v in monomial)] for monomial in basis])
    assert point.term("squares", basis=basis, factor=notation.dense(factor)) == ref.mean(ref.adjoint(column), column)


@pytest.mark.parametrize("transpose", [False, True])
def test_gram(point, transpose):
    words = [[(), ((1, 2),), ((0, 0),)], [(), ((0, 0), (1, 1))]]
    g, h = (np.block([[point.word(p, u[::-1] + v) for v in own] for u in own]) for p, own in enumerate(words))
    whole, blocks, expected = np.kron(g, h.T if transpose else h), [], 0
    for indices in (point.rng.sample(range(36), 12), [35, 7, 7, 16]):
        factor = ref.random_matrix(point.rng, 2, len(indices))
        blocks.append({"indices": indices, "factor": notation.dense(factor)})
        expected += ref.mean(ref.adjoint(factor) @ factor, whole[np.ix_(indices, indices)])
    written = [[list(map(list, word)) for word in own] for own in words]
    assert point.term("gram", words=written, transpose=transpose, blocks=blocks) == expected >= 0


def test_cut_products(point):
    first, second = ref.random_hermitian(point.rng, 3), ref.random_hermitian(point.rng, 2)
    weights = (((0, 1, 2), ref.entries(first)), ((1, 0, 0), ref.entries(second)))
    goal = replace(point.goal, cuts=(Cut(weights, fmpq(1, 3)), Cut(weights[1:], fmpq(-2))))
    bob = ref.mean(second, point.effects[1][0][0])
    x, y = ref.mean(first, point.effects[0][1][2]) + bob - fmpq(1, 3), bob + 2
    products = [{"cuts": cuts, "weight": weight} for cuts, weight in (([1, 0], "2"), ([0], "3"), ([1, 1], "5"))]
    assert point.term("cut-products", goal, products=products) == 2 * x * y + 3 * x + 5 * y * y


def separable(rng):
    factors = [[ref.random_density(rng, dim) for dim in DIMS] for _ in range(2)]
    model = {"kind": "products", "terms": [list(map(notation.sparse, own)) for own in factors]}
    return model, ref.kron(factors[0]) + ref.kron(factors[1])


def extension_of_bob(rng):
    large = ref.random_density(rng, 12) * 3
    marginals = (np.trace(large.reshape(3, 2, 2, 3, 2, 2), axis1=k, axis2=k + 3).reshape(6, 6) for k in (1, 2))
    return {"kind": "extension", "party": 1, "copies": 2, "operator": notation.sparse(large)}, sum(marginals) * fmpq(
        1, 2
    )


def extension_of_alice(rng):
    """Bob is entangled with the first of three copies, and the others are in the state |0>."""
    pair, corner = ref.random_density(rng, 6), ref.array(notation.diagonal(1, 0, 0))
    swapped = pair.reshape(3, 2, 3, 2).transpose(1, 0, 3, 2).reshape(6, 6)
    model = {
        "kind": "extension",
        "party": 0,
        "copies": 3,
        "operator": notation.sparse(ref.kron([swapped, corner, corner])),
    }
    return model, (pair + np.kron(corner, np.trace(pair.reshape(3, 2, 3, 2), axis1=0, axis2=2)) * 2) * fmpq(1, 3)


@pytest.mark.parametrize("make", [separable, extension_of_bob, extension_of_alice])
def test_local_part(point, make):
    model, operator = make(point.rng)
    value = ref.bell_value(point.terms, operator, DIMS, point.effects)
    assert (
        point.term("local-part", model=model) == ref.local_bound(OUTCOMES, point.terms) * operator.trace().real - value
    )


def test_ceiling_is_reached_by_a_linear_polynomial():
    polynomial = {(): (fmpq(-7), fmpq(9)), (0,): (fmpq(-2), fmpq(9)), (1,): (fmpq(3), fmpq(0))}
    assert ceiling_on_unit_box(polynomial) == -7 + 2 + 3
