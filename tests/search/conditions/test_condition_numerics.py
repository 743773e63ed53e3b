"""The parts of the search for a witness, each against a direct computation."""

from functools import reduce

import numpy as np
import pytest
from flint import fmpq

from certbell.checker.goal import AnyDimension
from certbell.checker.matrix import ZERO
from certbell.exact.arrays import from_matrix, rounded
from certbell.inputs.inequalities.load_conditions import load_conditions
from certbell.search.conditions.exact_algebra import cancelling_weights, kernel
from certbell.search.conditions.problem import Problem
from certbell.search.conditions.strategies import Chart, random_branch
from certbell.search.settings import Settings


def problem_of(expression, given, outcomes):
    objective, conditions = load_conditions(expression, given, None, outcomes)
    return Problem(objective.inequality, conditions, AnyDimension(), ZERO, False, Settings())


def test_the_values_and_slopes_of_a_mixture():
    problem, rng = problem_of("P(210|121) - PB(1|1)", "A2 C1 >= 0", "3,2;2,2;2"), np.random.default_rng(0)
    origin = [random_branch(problem, (3, 2, 2), rng, projective) for projective in (True, False)]
    chart = Chart(problem.tensors, origin, moves_state=True)
    x, direction = rng.normal(size=(2, len(chart.parties))) / 3

    def chance(*letters):
        total = 0
        for branch in chart.at(x):
            effects = (
                party[letter[0]].effects[letter[1]] if letter else party[0].effects.sum(0)
                for party, letter in zip(branch.measurements, letters, strict=True)
            )
            total += np.vdot(branch.ket, reduce(np.kron, effects) @ branch.ket.ravel()).real
        return total

    values, jacobian = chart.evaluated(x)
    assert values[0] == pytest.approx(chance((0, 2), (1, 1), (0, 0)) - chance(None, (0, 1), None) + 1)
    ahead, behind = (chart.evaluated(x + step * direction)[0] for step in (1e-6, -1e-6))
    assert jacobian @ direction == pytest.approx((ahead - behind) / 2e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("condition", "events"),
    [("P(00|12) = 0", 1), ("P(00|12) >= 0", 0), ("P(00|12) <= 0.1", 0), ("A1 B1 >= 1", 2), ("CHSH = -4", 8)],
)
def test_which_probabilities_must_vanish(condition, events):
    assert len(problem_of("A2 B2", condition, "2").vanishing_events) == events


def test_the_kernel_of_a_complex_matrix():
    factor = rounded(np.random.default_rng(1).normal(size=(2, 5, 2)) @ [1, 1j], 8)
    matrix = factor.adjoint() @ factor
    assert not (matrix @ kernel(matrix).transpose()).entries()
    assert np.linalg.matrix_rank(from_matrix(kernel(matrix)).view(float)) == 6
    assert kernel(factor @ factor.adjoint()) is None


def test_exact_weights_use_far_corners_only_where_they_must():
    tiny = fmpq(1, 10**40)
    near, far = [[fmpq(1), tiny], [fmpq(-2), tiny]], [[fmpq(0), fmpq(5)], [fmpq(0), fmpq(-1)]]
    assert cancelling_weights(near) is None
    assert cancelling_weights(near, far) == [fmpq(2, 3) / (1 + tiny), fmpq(1, 3) / (1 + tiny), 0, tiny / (1 + tiny)]
    assert cancelling_weights([[fmpq(1), ZERO], [fmpq(-2), ZERO]], far) == [fmpq(2, 3), fmpq(1, 3), 0, 0]
