"""States, expressions, splits and renamings, against direct computation on random exact data."""

import random
from itertools import permutations, product
from math import prod

import checker_reference as ref
import numpy as np
import pytest
from checker_kit import encoded, notation
from flint import fmpq

from certbell.checker import matrix
from certbell.checker.goal import AnyDimension, FixedDimensions, Goal, Profile, Projectors
from certbell.checker.inequality import Inequality
from certbell.checker.reader import Node
from certbell.checker.rules.npa import moment
from certbell.checker.rules.relabel import Renaming, same_state
from certbell.checker.rules.semianalytic import realigned
from certbell.checker.rules.split import with_ranks
from certbell.checker.state import State, read_state
from certbell.checker.theorem import check
from certbell.checker.words import reduce

SCENARIOS = [
    ((2, 3), ((2, 2), (2, 2))),
    ((3, 2), ((3, 2, 2), (2, 4))),
    ((2, 1, 2), ((2, 3), (3,), (2, 2))),
    ((3,), ((4, 2),)),
]
each_scenario = pytest.mark.parametrize(("dims", "outcomes"), SCENARIOS)


def state_in_three_parts(rng, dims):
    size = prod(dims)
    ket, rest = ref.random_matrix(rng, size, 1), ref.random_density(rng, size) * fmpq(1, 2)
    weight = 1 / (ref.adjoint(ket) @ ket)[0, 0].real / 3
    kets = [{"weight": str(weight), "vector": notation.dense(ket.T)}]
    written = {"noise": "1/6", "kets": kets, "entries": notation.sparse(rest)}
    return written, ref.eye(size) * fmpq(1, 6 * size) + ket @ ref.adjoint(ket) * weight + rest


@pytest.mark.parametrize(
    "outcomes", [*(outcomes for _, outcomes in SCENARIOS), ((), (3, 2)), ((2,), (), (2, 2)), ((),)]
)
def test_local_bound_against_brute_force(outcomes):
    for seed in range(5):
        terms = ref.random_terms(random.Random(seed), outcomes)
        assert Inequality(outcomes, terms).local_bound == ref.local_bound(outcomes, terms)
    assert Inequality(outcomes, {}).local_bound == 0


@each_scenario
def test_state_entries(dims, outcomes):
    written, density = state_in_three_parts(random.Random(1), dims)
    state = read_state(Node(written), dims)
    assert state.entries == ref.entries(density)
    assert state.equals(State(dims, sparse=ref.entries(density)))
    longer = State((*dims, 1), sparse=ref.entries(density))
    assert not state.equals(longer)
    assert not longer.equals(state)


@each_scenario
def test_witness_on_a_segment_with_a_radius(dims, outcomes):
    rng = random.Random(2)
    terms, povms = ref.random_terms(rng, outcomes), ref.random_povms(rng, dims, outcomes)
    (start, first), (end, last) = state_in_three_parts(rng, dims), state_in_three_parts(rng, dims)
    witness = notation.step("witness", measurements=[[list(map(notation.dense, m)) for m in own] for own in povms])
    states = notation.segment(dims, start, end, "1/5", "2/3", "1/7")
    claim = notation.theorem(states, ref.written_inequality(outcomes, terms), (-1000, witness))
    (theorem,) = check(encoded(notation.certificate(claim)))
    least = min(ref.bell_value(terms, first * (1 - p) + last * p, dims, povms) for p in (fmpq(1, 5), fmpq(2, 3)))
    assert theorem.witness.value == least - theorem.claim.inequality.sensitivity / 7


@each_scenario
def test_sensitivity_is_the_weight_of_the_correlators(dims, outcomes):
    terms = ref.random_terms(random.Random(3), outcomes)

    def correlator(event):
        """Each effect is (1 + A)/2, so a term reaches every event that is a part of its own."""
        above = (other for other in terms if all(word in ((), own) for word, own in zip(event, other, strict=True)))
        return sum(terms[other] / 2 ** sum(map(len, other)) for other in above)

    assert Inequality(outcomes, terms).sensitivity == sum(abs(correlator(e)) for e in ref.events(outcomes)[1:])


@each_scenario
def test_split_keeps_the_value_and_the_ranks(dims, outcomes):
    for seed in range(6):
        rng = random.Random(seed)
        terms, density = ref.random_terms(rng, outcomes), ref.random_density(rng, prod(dims))
        ranks = [[ref.random_ranks(rng, d, count) for count in own] for d, own in zip(dims, outcomes, strict=True)]
        measurements = [[ref.random_projectors(rng, own) for own in party] for party in ranks]
        before, goal = (
            ref.bell_value(terms, density, dims, measurements),
            Goal(Inequality(outcomes, terms), AnyDimension(), 0, True),
        )
        while open_ := [(p, s) for p, own in enumerate(ranks) for s in range(len(own)) if (p, s) not in goal.ranks]:
            p, s = rng.choice(open_)
            goal = with_ranks(goal, p, s, ranks[p][s])
            measurements[p][s] = [effect for effect, rank in zip(measurements[p][s], ranks[p][s], strict=True) if rank]
            ranks[p][s] = tuple(filter(None, ranks[p][s]))
            if len(ranks[p][s]) == 1:
                del ranks[p][s], measurements[p][s]
            else:
                assert goal.ranks[p, s] == ranks[p][s]
        assert goal.ranks == {(p, s): fixed for p, own in enumerate(ranks) for s, fixed in enumerate(own)}
        assert goal.inequality.outcomes == tuple(tuple(map(len, own)) for own in ranks)
        assert set(goal.inequality.terms) <= set(ref.events(goal.inequality.outcomes))
        assert ref.bell_value(goal.inequality.terms, density, dims, measurements) == before


def moved(items, images):
    return [item for _, item in sorted(zip(images, items, strict=True), key=lambda pair: pair[0])]


@pytest.mark.parametrize("seed", range(4))
def test_renaming_keeps_the_value(seed):
    rng, dims, outcomes, parties = (
        random.Random(seed),
        (2, 1, 3),
        ((3, 2, 2), (2,), (4,)),
        [[1, 2, 0], [2, 0, 1]][seed % 2],
    )
    settings = [[1, 2, 0], [0], [0]]
    answers = [[rng.sample(range(count), count) for count in own] for own in outcomes]
    renaming = Renaming(parties, settings, answers)

    def renamed(table):
        inner = [
            [moved(row, images) for row, images in zip(*pair, strict=True)] for pair in zip(table, answers, strict=True)
        ]
        return moved(list(map(moved, inner, settings)), parties)

    terms, povms = ref.random_terms(rng, outcomes), ref.random_povms(rng, dims, outcomes)
    density, order, new_dims = ref.random_density(rng, 6), moved(range(3), parties), tuple(moved(dims, parties))
    turned = density.reshape(dims + dims).transpose(order + [3 + p for p in order]).reshape(6, 6)
    new = renaming.inequality(Inequality(outcomes, terms))
    assert new.outcomes == tuple(tuple(map(len, own)) for own in renamed(povms))
    assert ref.bell_value(new.terms, turned, new_dims, renamed(povms)) == ref.bell_value(terms, density, dims, povms)

    ranks = [[rng.sample(range(9), count) for count in own] for own in outcomes]
    keyed = [{(p, s): tuple(r) for p, own in enumerate(t) for s, r in enumerate(own)} for t in (ranks, renamed(ranks))]
    for kind in (Projectors, Profile):
        old, new = ({at: kind(own) for at, own in table.items()} for table in keyed)
        assert renaming.known(Goal(Inequality(outcomes, terms), AnyDimension(), 0, True, old)) == new

    state = State(dims, sparse=ref.entries(density))
    assert same_state(state, parties, State(new_dims, sparse=ref.entries(turned)))
    assert not same_state(state, parties, State(new_dims, sparse=ref.entries(turned.T)))
    assert not same_state(state, parties, State(dims, sparse=ref.entries(turned)))
    every, fixed = AnyDimension(), FixedDimensions(dims)
    assert same_state(every, parties, every) and same_state(fixed, parties, FixedDimensions(new_dims))
    assert not same_state(fixed, parties, fixed)
    assert not any(same_state(a, range(3), b) for a, b in permutations((every, fixed, state), 2))


def test_realignment():
    density = ref.random_density(random.Random(6), 6)
    expected = (density - ref.eye(6) * fmpq(1, 6)).reshape(2, 3, 2, 3).transpose(0, 2, 1, 3).reshape(4, 9)
    assert realigned(State((2, 3), sparse=ref.entries(density))) == ref.entries(expected)


def test_partial_trace_and_transpose():
    table = ref.random_matrix(random.Random(4), 12, 12)
    traced = np.trace(table.reshape(2, 2, 3, 2, 2, 3), axis1=1, axis2=4).transpose(1, 0, 3, 2).reshape(6, 6)
    assert matrix.partial_trace(ref.entries(table), (2, 2, 3), (2, 0)) == ref.entries(traced)
    transposed = table.reshape(4, 3, 4, 3).transpose(0, 3, 2, 1).reshape(12, 12)
    assert matrix.partial_transpose(ref.entries(table), 3) == ref.entries(transposed)


def test_a_ket_may_have_weight_zero():
    assert read_state(Node(notation.noisy_ket([1, 1], 0)), (2,)).equals(State((2,), fmpq(1)))


def test_reduction_compares_neighbours():
    p, q, other = (0, 0), (1, 0), (1, 1)
    assert [reduce(word) for word in ((p, q, q, p), (p, q, other), (q, p, other))] == [(p, q, p), None, (q, p, other)]


def test_moments_have_the_expectation_of_the_product():
    rng, dims = random.Random(5), (3, 2)
    measurements = [[ref.random_projectors(rng, (1,) * dim) for _ in range(2)] for dim in dims]
    density = ref.random_density(rng, 6)
    words = [(), ((0, 0),), ((0, 1),), ((0, 0), (1, 1)), ((1, 1), (0, 0))]
    events = rng.sample(list(product(words, repeat=2)), 7)

    def operator(event):
        return ref.kron(map(ref.word_operator, event, measurements, dims))

    for left, right in product(events, repeat=2):
        key = moment(left, right)
        assert key == moment(right, left)
        expected = ref.mean(density, ref.adjoint(operator(left)) @ operator(right))
        assert (0 if key is None else ref.mean(density, operator(key))) == expected
