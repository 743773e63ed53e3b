"""The binomial tail against its exact sum, and near misses of a Bell test's and of conditions' comparisons."""

from math import comb, log10

import pytest
from flint import fmpq

from certbell.checker.conditions import Condition, are_the_same
from certbell.checker.counts import bell_test
from certbell.checker.errors import Rejected
from certbell.checker.inequality import Inequality
from certbell.checker.reader import Node

TEST = {"outcomes": [[2, 2], [2]], "settings": [[0, 0], [1, 0]], "counts": [[25] * 4] * 2}
EVEN = ["1/4"] * 4


def claim(log10_p="0", confidence="19/20", **more):
    return bell_test.read_p_value_claim(Node({"bell_test": TEST, "confidence": confidence, "log10_p": log10_p, **more}))


@pytest.mark.parametrize(("terms", "slack"), [(4096, 1e-9), (2, 0.05)])
@pytest.mark.parametrize(("wins", "trials"), [(196, 245), (30, 32), (7, 7)])
def test_the_binomial_tail_lies_just_above_the_exact_sum(wins, trials, terms, slack, monkeypatch):
    monkeypatch.setattr(bell_test, "BINOMIAL_TERMS", terms)
    exact = log10(sum(comb(trials, k) * 3**k for k in range(wins, trials + 1)) / 4**trials)
    assert -1e-12 <= float(bell_test.log10_binomial_tail_above(wins, trials, fmpq(3, 4))) - exact <= slack


@pytest.mark.parametrize(("wins", "chance"), [(10, fmpq(3, 4)), (75, fmpq(3, 4)), (100, fmpq(1)), (1, fmpq(0))])
def test_no_evidence_at_or_under_the_mean_or_from_a_trivial_game(wins, chance):
    assert bell_test.log10_binomial_tail_above(wins, 100, chance) == 0


@pytest.mark.parametrize(
    ("log10_p", "confidence", "expected"),
    [("-2", "99/100", True), ("-2", "991/1000", False), ("-13/10", "19/20", False), ("-131/100", "19/20", True)],
)
def test_significance_at_its_edge(log10_p, confidence, expected):
    assert claim(log10_p, confidence).is_significant is expected


@pytest.mark.parametrize("chance", ["49/100", "51/100"])
def test_a_games_chances_add_up_to_one(chance):
    with pytest.raises(Rejected, match="add up to 1"):
        claim(game={"distribution": ["1/2", chance], "predicate": [[1, 0, 0, 1]] * 2})


@pytest.mark.parametrize("second", [["6/25", "13/50"] * 2, ["13/50", "6/25"] * 2])
def test_a_point_that_signals_a_little_either_way(second):
    proof = {"coefficients": [["1"] * 4] * 2}
    assert bell_test.check_p_value(Node(proof | {"no_signalling": [EVEN, EVEN]}), claim()).no_signalling
    with pytest.raises(Rejected, match="signal"):
        bell_test.check_p_value(Node(proof | {"no_signalling": [EVEN, second]}), claim())


def condition(sign, relation):
    return Condition(Inequality.of(((2,), (2,)), [((((0, 0),), ()), fmpq(sign))]), relation, fmpq(sign, 3))


def test_conditions_are_the_same_only_if_they_say_the_same():
    at_least, at_most, equal = (condition(1, relation) for relation in (">=", "<=", "="))
    assert are_the_same([at_least, equal], [condition(-1, "="), condition(-1, "<=")])
    for first, second in (([at_least], [at_most]), ([at_least], [equal]), ([at_least], [at_least, at_most])):
        assert not are_the_same(first, second)
        assert not are_the_same(second, first)
