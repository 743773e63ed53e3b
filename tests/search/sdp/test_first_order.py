"""The first-order solver on max-cut relaxations, whose optima are known in closed form."""

import time

import numpy as np
import pytest

from certbell.search.sdp.first_order import FirstOrderSolver, integer_factors
from certbell.search.sdp.splitting import BlockLayout, Splitting
from certbell.search.settings import OutOfTime, Settings


class UnitDiagonal:
    def __init__(self, sizes):
        self.layout = BlockLayout(sizes)
        self.centre = self.layout.diagonal(1.0)

    def project(self, matrix):
        return matrix * (1 - self.centre)


def odd_cycles(*sizes):
    """The sum of -X[i, i + 1] round a cycle of odd length n is at most n cos(pi / n)."""
    shifts = [np.roll(np.eye(n), 1, axis=0) for n in sizes]
    objective = np.concatenate([-(shift + shift.T).ravel() / 2 for shift in shifts])
    return UnitDiagonal(sizes), objective, sum(n * np.cos(np.pi / n) for n in sizes)


def scrambled(seed=0, size=12):
    """With x and -x optimal by construction: the slack is PSD and kills x."""
    rng = np.random.default_rng(seed)
    x = rng.choice([-1.0, 1.0], size)
    root = rng.normal(size=(size, size)) @ (np.eye(size) - np.outer(x, x) / size)
    slack = root.T @ root / size
    return UnitDiagonal([size]), (np.diag(slack.diagonal()) - slack).ravel(), slack.trace()


@pytest.mark.parametrize("problem", [odd_cycles(5), odd_cycles(3, 3, 7), scrambled()])
def test_every_iterate_bounds_the_optimum_and_the_last_meets_it(problem):
    space, objective, optimum = problem
    solver = Splitting(space, objective)
    for _ in range(150):
        solver.advance()
        assert solver.bound() >= optimum - 1e-10
        assert not solver.exceeds(optimum + 1e-9)
    assert solver.bound() == pytest.approx(optimum, abs=1e-7)
    assert solver.exceeds(optimum - 1e-5) and solver.is_under(optimum + 1e-5) and not solver.is_under(optimum - 1e-5)


def test_a_loose_target_and_a_hopeless_one_both_stop_early():
    space, objective, optimum = scrambled()
    iterations = {}
    for target, wants_best in ((optimum + 2, False), (optimum / 2, False), (optimum / 2, True)):
        solver = FirstOrderSolver(space, objective, 1, 10, Settings())
        solver.run(target, wants_best)
        iterations[target, wants_best] = solver.splitting.iterations
    assert solver.bound == pytest.approx(optimum, abs=1e-6)
    assert max(iterations[optimum + 2, False], iterations[optimum / 2, False]) < iterations[optimum / 2, True]


def test_the_whole_numbers_prove_a_bound_under_the_target():
    """Entries of X lie in [-1, 1], so C + S bounds the value by its trace plus the sizes of its other entries."""
    space, objective, optimum = scrambled()
    solver = FirstOrderSolver(space, objective, 1, 10, Settings())
    solver.run(optimum + 1e-3, False)
    slack = solver.slack(optimum + 1e-3, False)
    bounds = []
    for unit, (factor,) in integer_factors(space.layout.matrices(slack.matrix), slack.allowance):
        assert (factor == np.rint(factor)).all()
        total = objective.reshape(factor.shape) + float(unit) ** 2 * factor.T @ factor
        bounds.append(total.trace() + np.abs(total - np.diag(total.diagonal())).sum())
    assert slack.good_enough is None and optimum <= bounds[-1] < bounds[1] <= optimum + 1e-3


def test_an_indefinite_matrix_has_no_factor():
    assert list(integer_factors([np.diag([1.0, -1.0])], 1e-3)) == []


def test_no_run_starts_after_the_time_limit():
    space, objective, optimum = odd_cycles(5)
    with pytest.raises(OutOfTime):
        FirstOrderSolver(space, objective, 1, 10, Settings(deadline=time.monotonic() - 1)).run(optimum, True)
