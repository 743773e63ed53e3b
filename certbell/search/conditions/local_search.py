"""Strategies that meet the conditions, in floating point, by sequential quadratic programming (scipy's SLSQP).

    maximise f - c t   with   t >= 0,   s_i >= margin_i - t,   and s_i <= t for an equation.

The see-saw cannot do this, since it has no way to hold a condition. Probabilities that must vanish are subtracted from
f at the growing price c, since as constraints they have no gradient where they hold.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...exact.arrays import Array
from .problem import Problem
from .strategies import NEGLIGIBLE, Branch, Chart, applied, values_of

INSIDE = 1e-10
"""How far inside an inequality to aim, so that rounding does not leave it."""
PRICES = (1e1, 1e2, 1e3, 1e4)
"""Of the excess t and of a probability that must vanish, in turn. The last leaves an error near 1e-9."""
MOST_ITERATIONS = 150
"""At each price. A start that takes more is crawling."""
FEASIBLE = 1e-9
"""A shortfall that rounding may still mend."""
NEWTON_STEPS = 4
"""Take a shortfall of 1e-4 down to rounding error."""
LONGEST_STEP = 1e-2
"""If they go further than this, the strategy was not near the conditions."""
DIFFERENCE, FLAT = 1e-8, 1e-4
"""The step of a difference quotient; and the share of the steepest slope under which a direction counts as flat."""


def ordinary(problem: Problem) -> Array:
    """For each condition, whether it is other than a demand that probabilities vanish."""
    return np.array([number not in problem.vanishing for number in range(len(problem.conditions))], bool)


def aims(problem: Problem) -> Array:
    """The least that each scaled slack should be."""
    return np.where(problem.is_equation | ~ordinary(problem), 0, problem.margins + INSIDE)


def shortfall(problem: Problem, values: Array) -> float:
    """By how much these scaled values miss the worst condition, on the stored state."""
    return float(np.where(problem.is_equation, np.abs(values[1:]), -values[1:]).max(initial=0))


def _climbed(problem: Problem, start: Sequence[Branch], price: float) -> list[Branch]:
    from scipy.optimize import minimize

    # The last tensor is the sum of the probabilities that must vanish.
    forbidden = problem.vanishing_tensors.reshape(-1, *problem.tensors.shape[1:]).sum(0, keepdims=True)
    chart, kept = Chart(np.concatenate([problem.tensors, forbidden]), start, problem.state is None), ordinary(problem)
    objective, *slack_rows, vanishing = np.eye(len(chart.tensors))
    rows = np.reshape(slack_rows, (-1, len(objective)))
    sides, gain = np.vstack([rows[kept], -rows[kept & problem.is_equation]]), objective - price * vanishing
    least = np.abs(sides[:, 1:-1]) @ aims(problem)

    @lru_cache(maxsize=1)
    def evaluated(point: bytes) -> tuple[Array, Array]:
        problem.settings.checkpoint()
        return chart.evaluated(np.frombuffer(point)[:-1])

    # The last unknown is c t.
    def cost(z: Array) -> tuple[float, Array]:
        values, jacobian = evaluated(z.tobytes())
        return z[-1] - gain @ values, np.append(-gain @ jacobian, 1)

    def slacks(z: Array) -> Array:
        return np.append(sides @ evaluated(z.tobytes())[0] - least + z[-1] / price, z[-1])

    def slopes(z: Array) -> Array:
        table = np.pad(sides @ evaluated(z.tobytes())[1], ((0, 1), (0, 1)), constant_values=(0, 0))
        table[:, -1] = np.append(np.full(len(sides), 1 / price), 1)
        return table

    z = np.zeros(len(chart.parties) + 1)
    z[-1] = -price * slacks(z).min()
    constraints, options = {"type": "ineq", "fun": slacks, "jac": slopes}, {"maxiter": MOST_ITERATIONS, "ftol": 1e-13}
    found = minimize(cost, z, jac=True, method="SLSQP", constraints=constraints, options=options).x
    return chart.at(found[:-1]) if np.isfinite(found).all() else list(start)


def active(problem: Problem, values: Array) -> Array:
    """For each condition, whether it is an ordinary one that has no room to spare at these values."""
    is_active: Array = ordinary(problem) & (problem.is_equation | (values[1:] < aims(problem) + NEGLIGIBLE))
    return is_active


def local_optimum(problem: Problem, start: Sequence[Branch], to_beat: float) -> list[Branch]:
    """It may miss the conditions. A higher price only lowers the scaled value, so it stops under `to_beat`."""
    branches, missed = list(start), np.inf
    for price in PRICES:
        branches, before = _climbed(problem, branches, price), missed
        values = values_of(problem, branches)
        missed = shortfall(problem, values)
        is_stuck = missed > before / 2 and missed > FEASIBLE
        if values[0] < to_beat or is_stuck or (not problem.vanishing and missed < FEASIBLE):
            break
    return restored(problem, branches)


def restored(problem: Problem, branches: Sequence[Branch], shifts: Array | float = 0.0) -> list[Branch]:
    """A strategy next to this one that meets the tight conditions, by Newton's method; or else this one.

    `shifts` are added to the slacks aimed at. A probability vanishes if E psi = 0, which unlike it has a slope there.
    """
    chart = Chart(problem.tensors, branches, problem.state is None)
    x = np.zeros(len(chart.parties))
    values, jacobian = chart.evaluated(x)
    held, wanted = active(problem, values), aims(problem) + shifts

    def amplitudes(x: Array) -> Array:
        images = [applied(problem.vanishing_tensors, one).ravel() for one in chart.at(x)] if problem.vanishing else []
        return np.concatenate([np.zeros(0, complex), *images]).view(float)

    origin = amplitudes(x)
    slopes = [(amplitudes(step) - origin) / DIFFERENCE for step in DIFFERENCE * np.eye(len(x))] if len(origin) else []
    inverse = np.linalg.pinv(np.vstack([jacobian[1:][held], np.reshape(slopes, (len(x), len(origin))).T]), FLAT)
    for _ in range(NEWTON_STEPS):
        x = x - inverse @ np.append((values_of(problem, chart.at(x))[1:] - wanted)[held], amplitudes(x))
        if np.linalg.norm(x) > LONGEST_STEP:
            return list(branches)
    return chart.at(x)


def weights_at(problem: Problem, branches: Sequence[Branch]) -> Array:
    """The weights of the ordinary conditions that make this local optimum a stationary point of the Lagrangian."""
    chart = Chart(problem.tensors, branches, problem.state is None)
    values, jacobian = chart.evaluated(np.zeros(len(chart.parties)))
    held, weights = active(problem, values), np.zeros(len(problem.conditions))
    weights[held] = np.linalg.lstsq(jacobian[1:][held].T, -jacobian[0], rcond=NEGLIGIBLE)[0]
    return weights
