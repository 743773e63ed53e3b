"""Which starts the search for a witness tries. It keeps the best exact witness so far."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf, prod

import numpy as np
from flint import fmpq

from ...exact.arrays import Array
from ..lower.strategy import Strategy
from ..sdp.highs import minimise
from .local_search import PRICES, local_optimum, shortfall, weights_at
from .multipliers import best_response
from .problem import Problem
from .strategies import Branch, random_branch, values_of
from .witness import witnesses

STARTS, REPEATS = 10, 3
"""Random starts of each kind, which end sooner if the best result keeps coming back. Mostly the first suffices."""
MOST_BRANCHES, LARGEST = 6, 1800
"""Of a mixture, and the total dimension of the space on which they lie side by side. More would be slow to check."""
SPREADS, MOST_RESPONSES = (1e-2, 1e-1), 24
"""How far from the best weights the see-saw looks for a mixture's branches, in turn, and how often."""
DISTINCT, LEAST_SHARE = 0.03, 0.01
"""Branches whose scaled values are all this near count as one; and the least weight at which one starts."""
MOST_UNKNOWNS = 500
"""SLSQP is dense, and past this a start takes many seconds."""
NEARLY_MET = 1e-7
"""A strategy that misses the conditions by no more is worth rounding."""
SAME_RESULT = 1e-6
"""Two starts whose values or shortfalls are this near have found the same optimum."""
WORTH_MORE = 1e-9
"""The least gain for which a witness is exchanged, since later starts give larger and less readable ones."""


class LowerSide:
    """`strategy` meets the conditions exactly, and attains `value` on every state of the claim."""

    def __init__(self, problem: Problem, dims: tuple[int, ...], may_mix: bool) -> None:
        """With `may_mix`, a witness may be several strategies in `dims` side by side."""
        self.problem, self.dims, self.may_mix = problem, dims, may_mix
        self.strategy: Strategy | None = None
        self.value: fmpq | None = None
        self.least_shortfall = inf
        """Of any strategy so far, in floating point."""
        self.estimate = -inf
        """The best scaled value that nearly meets the conditions, though it may have no exact witness."""
        self._repeats = 0
        self._best: Sequence[Branch] | None = None
        self._rng = np.random.default_rng(problem.settings.seed)

    @property
    def weights(self) -> Array:
        """A guess at the best weights, from the best strategy so far."""
        return weights_at(self.problem, self._best) if self._best else np.zeros(len(self.problem.conditions))

    @property
    def comes_close(self) -> bool:
        """Whether some strategy has met the conditions to within the search's precision."""
        return self.least_shortfall <= NEARLY_MET

    @property
    def is_exact(self) -> bool:
        """Whether rounding has kept the best value found."""
        lost = self.problem.radius * self.problem.objective.sensitivity
        return self.value is not None and self.problem.scaled_value(self.value + lost) > self.estimate - SAME_RESULT

    def _is_affordable(self, start: Sequence[Branch]) -> bool:
        turns = sum(len(one.rows) ** 2 for branch in start for party in branch.measurements for one in party)
        return turns + 2 * len(start) * prod(self.dims) * (self.problem.state is None) <= MOST_UNKNOWNS

    def improve_from(self, start: Sequence[Branch]) -> None:
        """Climb from these branches, and round the result if it is the best so far."""
        problem = self.problem
        problem.settings.checkpoint("looking for a strategy that meets the conditions")
        to_beat = self.estimate + WORTH_MORE if self.is_exact else -inf
        branches = local_optimum(problem, start, to_beat) if self._is_affordable(start) else start
        values = values_of(problem, branches)
        estimate, missed = values[0], shortfall(problem, values)
        gap = estimate - self.estimate if missed <= NEARLY_MET else missed - self.least_shortfall
        self._repeats += abs(gap) < SAME_RESULT
        self.least_shortfall = min(self.least_shortfall, missed)
        if missed > NEARLY_MET or estimate < to_beat:
            return
        for strategy in witnesses(problem, branches, self.may_mix):
            value = strategy.value(problem.objective, problem.state) - problem.radius * problem.objective.sensitivity
            if self.value is None or value > self.value:
                self.strategy, self.value = strategy, value
            if problem.scaled_value(value) > estimate - NEARLY_MET:
                break
        if estimate > self.estimate:
            self.estimate, self._best = estimate, branches

    def plain_starts(self, weights: Array) -> Iterator[list[Branch]]:
        """The see-saw's optimum for these weights, and random projectors."""
        yield [best_response(self.problem, self.dims, self.problem.pressing(weights, PRICES[0]))]
        yield from self._random_starts(projective=True)

    def general_starts(self) -> Iterator[list[Branch]]:
        """Random POVMs, if the claim allows them."""
        return self._random_starts(self.problem.projective)

    def _random_starts(self, projective: bool) -> Iterator[list[Branch]]:
        self._repeats = 0
        for _ in range(STARTS):
            start = [random_branch(self.problem, self.dims, self._rng, projective)]
            if self._repeats >= REPEATS or not self._is_affordable(start):
                return
            yield start

    def mixed_starts(self, weights: Array) -> Iterator[list[Branch]]:
        """At the best weights the Lagrangian peaks at each branch of the best mixture, and next to them at just one."""
        problem, pool = self.problem, list[tuple[Branch, Array]]()
        most = max(n for n in range(1, MOST_BRANCHES + 1) if n == 1 or prod(self.dims) * n ** len(self.dims) <= LARGEST)
        for spread in SPREADS if most > 1 and len(weights) else ():
            for _ in range(min(MOST_RESPONSES, 4 * len(weights))):
                nearby = problem.pressing(weights, PRICES[1]) + spread * self._rng.normal(size=len(weights))
                branch = best_response(problem, self.dims, nearby, int(self._rng.integers(2**31)))
                values = values_of(problem, [branch])
                if all(np.abs(values - own).max() > DISTINCT for _, own in pool):
                    pool.append((branch, values))
            shares = _best_shares(problem, np.array([values for _, values in pool]))
            # A branch without a share could never gain one.
            chosen = [(pool[k][0], max(shares[k], LEAST_SHARE)) for k in np.argsort(-shares)[:most] if shares[k] > 0]
            spare = (random_branch(problem, self.dims, self._rng, projective=True), LEAST_SHARE)
            for branches in (chosen, [*chosen, spare][:most]):
                start = [replace(branch, ket=branch.ket * share**0.5) for branch, share in branches]
                if self._is_affordable(start):
                    yield start


def _best_shares(problem: Problem, values: Array) -> Array:
    """The mixture of strategies with these scaled values [strategy, expression] that is best, or least infeasible."""
    sides = np.vstack([values[:, 1:].T, -values[:, 1:].T[problem.is_equation]])
    table = np.block([[np.ones((1, len(values))), 0 * np.ones((1, 1))], [sides, np.ones((len(sides), 1))]])
    first = np.arange(len(table)) == 0
    return minimise(np.append(-values[:, 0], PRICES[0]), table, (1.0 * first, np.where(first, 1, inf))).x[:-1]
