"""The best multipliers where no one program has the conditions in it: for a given state, or in fixed dimensions.

The function to minimise is phi(w) = S(f + sum w_i s_i) + r K(f + sum w_i s_i), the Lagrangian's largest value with the
margin for the radius r. It is convex. The see-saw evaluates it, and the values of f and the s_i at the see-saw's
optimum are a plane under it. The highest of those planes is minimised in a box round the best point so far (Kelley's
cutting planes, with a trust region).
"""

from dataclasses import replace
from itertools import product

import numpy as np

from ...checker.inequality import Inequality
from ...checker.matrix import ONE
from ...exact.arrays import Array, coefficients
from ..lower.race import QUICK, LowerSearch
from ..sdp.highs import NoOptimum, minimise
from .problem import Problem
from .strategies import Branch, branch_from, values_of

SETTLED = 2e-8
"""The search ends once the planes promise no more than this, in units of the objective's largest coefficient."""
ROUNDS, ROUNDS_A_CONDITION = 20, 15
"""For one condition the promise falls fourfold a round; more conditions take longer."""
LP_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
"""HiGHS's least, since its default lies above `SETTLED`."""


def best_response(problem: Problem, dims: tuple[int, ...], weights: Array, seed: int = 0) -> Branch:
    """A strategy at which the see-saw finds the Lagrangian of these weights largest."""
    lagrangian = problem.goal(problem.multipliers(weights)).inequality
    settings = replace(problem.settings, seed=problem.settings.seed + seed)
    search = LowerSearch(lagrangian, problem.state or dims, problem.projective, settings)
    search.explore(QUICK)
    search.polish()
    if search.best is None:
        raise RuntimeError("the see-saw kept no start")
    return branch_from(problem, search.best.effects(), coefficients(lagrangian))


class CuttingPlanes:
    """The planes found so far serve every later call."""

    def __init__(self, problem: Problem, dims: tuple[int, ...]) -> None:
        self.problem, self.dims = problem, dims
        self._planes: list[Array] = []
        """Each has the scaled values of the objective and the slacks."""
        self._visited: list[Array] = []
        correlators = [one.correlators for one in problem.scaled] if problem.radius else []
        events = [event for event in dict.fromkeys(event for own in correlators for event in own) if any(event)]
        self._correlators = np.array([[float(own.get(event, 0)) for event in events] for own in correlators])

    def value(self, weights: Array) -> float:
        """phi, or a lower estimate of it at a point that was not visited."""
        return float((np.array(self._planes) @ np.append(1, weights)).max())

    def visited(self, weights: Array) -> float:
        """Runs the see-saw at these weights, and returns phi."""
        plane = values_of(self.problem, [best_response(self.problem, self.dims, weights, len(self._visited))])
        if self.problem.radius:
            signs = np.sign(np.append(1, weights) @ self._correlators)
            plane = plane + float(self.problem.radius) * self._correlators @ signs
        self._planes.append(plane)
        self._visited.append(weights)
        return self.value(weights)

    def minimum(self, start: Array, cap: float, enough: float) -> Array:
        """Weights of size at most `cap`. The search ends early at a value of `enough`."""
        lowest = np.where(self.problem.is_equation, -cap, 0)
        self.visited(np.clip(start, lowest, cap))
        reach = 1.0
        for _ in range(ROUNDS + ROUNDS_A_CONDITION * len(start)):
            centre = min((point for point in self._visited if np.abs(point).max(initial=0) <= cap), key=self.value)
            height, planes = self.value(centre), np.array(self._planes)
            if height <= enough:
                break
            # The unknowns are the step from the centre and the change in height.
            table = np.column_stack([-planes[:, 1:], np.ones(len(planes))])
            box = np.maximum(lowest - centre, -reach), np.minimum(cap - centre, reach)
            bounds = np.append(box[0], -np.inf), np.append(box[1], np.inf)
            rows = planes @ np.append(1, centre) - height, np.inf
            try:
                optimum = minimise(np.eye(table.shape[1])[-1], table, rows, bounds, **LP_TOLERANCES)
            except NoOptimum:
                break
            if optimum.value > -SETTLED:
                break
            self.visited(point := np.clip(centre + optimum.x[:-1], lowest, cap))
            share, length = (self.value(point) - height) / optimum.value, np.abs(optimum.x[:-1]).max(initial=0)
            reach = max(reach, 4 * length) if share > 0.5 else length / 2 if share < 0 else reach
        return min((point for point in self._visited if np.abs(point).max(initial=0) <= cap), key=self.value)


def no_signalling_weights(problem: Problem, cap: float) -> Array:
    """Those of the linear program over all no-signalling behaviours, with the excess of `npa_program.py`."""
    letters = [[((x, a),) for x, n in enumerate(counts) for a in range(n)] for counts in problem.outcomes]
    events = [coefficients(Inequality.of(problem.outcomes, [(event, ONE)])).ravel() for event in product(*letters)]
    objective, slacks = problem.tensors[0].ravel(), problem.tensors.reshape(len(problem.tensors), -1)[1:]
    signs = np.vstack([np.eye(len(slacks)), -np.eye(len(slacks))[problem.is_equation]])
    table = np.vstack([signs @ slacks, events])
    # The first probability is that of the certain event, so its column is a constant. The excess takes its place.
    least, table[:, 0] = -table[:, 0], np.arange(len(table)) < len(signs)
    bounds = np.zeros(table.shape[1]), np.inf
    optimum = minimise(np.append(cap, -objective[1:]), table, (least, np.inf), bounds, problem.settings.seconds_left)
    weights: Array = optimum.duals[: len(signs)] @ signs
    return weights
