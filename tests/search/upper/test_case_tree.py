"""The tree of rank cases, and the profiles by which it splits POVMs."""

import pickle
from itertools import permutations

import pytest
from flint import fmpq

from certbell.checker.goal import FixedDimensions, Goal
from certbell.inputs.inequalities.load_inequalities import load_inequality
from certbell.search.settings import Settings
from certbell.search.upper import cases, profiles, remote
from certbell.search.upper.attempt import Aim
from certbell.search.upper.cases import CaseTree, TooManyCases
from certbell.search.upper.method_table import ladder
from certbell.search.upper.step import checked

BOTH_ORDERS = [(0, 1), (1, 0)]


def tree_of(name, dims, cover=None, projective=False, orders=BOTH_ORDERS):
    goal = Goal(load_inequality(name).inequality, FixedDimensions(dims), fmpq(0), projective)
    return goal, CaseTree(goal, orders, Settings(), cover)


def open_ranks(goal, tree):
    return [sorted(known.ranks for known in case.path.values()) for case in tree.above(goal.inequality.local_bound)]


def test_chsh_on_qubits_has_one_case_without_a_constant_observable():
    assert open_ranks(*tree_of("CHSH", (2, 2))) == [[(1, 1)] * 4]


def test_renamed_cases_are_kept_once():
    """Changing signs leaves, of the 16 choices of ranks, those with an even and an odd number of one kind."""
    assert len(open_ranks(*tree_of("CHSH", (3, 3)))) == 2


@pytest.mark.parametrize(("cover", "count"), [(profiles.tightest, 7), (profiles.without_constants, 1), (None, 1)])
def test_cglmp_on_qutrits(cover, count):
    assert len(open_ranks(*tree_of("CGLMP:d=3", (3, 3), cover))) == count


@pytest.mark.parametrize(
    ("name", "dims", "cover", "projective"),
    [
        ("I3322", (2, 3), None, False),
        ("CGLMP:d=3", (3, 3), None, True),
        ("CGLMP:d=3", (3, 2), profiles.tightest, False),
        ("vertesi-brunner", (2, 3), profiles.without_constants, False),
    ],
)
def test_the_checker_gives_the_bound_that_the_tree_expects(name, dims, cover, projective):
    goal, tree = tree_of(name, dims, cover, projective, BOTH_ORDERS[: 1 + (dims[0] == dims[1])])
    assert checked(tree.step("t").proof, goal).bound == tree.bound > goal.inequality.local_bound


def test_a_large_tree_is_given_up(monkeypatch):
    monkeypatch.setattr(cases, "MOST_CASES", 10)
    with pytest.raises(TooManyCases):
        tree_of("I3322", (2, 2))


@pytest.mark.parametrize(
    ("dim", "kinds"),
    [
        (1, [(1, 0, 0)]),
        (2, [(2, 0, 0), (1, 1, 1)]),
        (2, [(2, 0, 0, 0, 0), (1, 1, 1, 1, 0)]),
        (3, [(3, 0, 0), (2, 1, 1)]),
        (4, [(4, 0, 0), (3, 1, 1), (2, 2, 2)]),
    ],
)
def test_the_tightest_profiles(dim, kinds):
    assert profiles.tightest(dim, len(kinds[0])) == sorted({ranks for kind in kinds for ranks in permutations(kind)})


def test_a_case_reaches_a_worker_whole():
    """With its profiles and its dimensions: the bound is the one found here."""
    _, tree = tree_of("vertesi-brunner", (2, 2), profiles.tightest, orders=BOTH_ORDERS[:1])
    goal, aim = next(case.goal for case in tree.above(fmpq(0)) if profiles.profiles_of(case.goal)), Aim(fmpq(1))
    attempt = ladder(goal, Settings(), by_cases=True)[0]
    answer = remote.run(pickle.loads(pickle.dumps(remote.task(goal, attempt.name, aim, Settings()))))
    assert remote.accepted(answer, goal).bound == attempt.run(aim).bound <= 1
