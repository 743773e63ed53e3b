"""A goal's Bell operator and constraints as polynomials, in the checker's own coordinates."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, reduce
from math import prod

import numpy as np
from flint import fmpq

from ....checker.coordinates import Coordinates
from ....checker.goal import Effect, Goal
from ....checker.inequality import axis
from ....checker.polynomial import PolynomialMatrix, constant, unknown_matrix, with_trace
from ....checker.state import State
from ....exact.arrays import Array, coefficients, density
from ...sdp.forms import ONE, Forms, stacked
from ..attempt import FULL_REACH

MOST_COORDINATES = 420
"""d = 10 for CHSH. Past it, one case takes minutes, and there are thousands."""


def coordinate_count(goal: Goal) -> int:
    """d^2 for each effect but the last of its setting."""
    pairs = zip(goal.dims, goal.inequality.outcomes, strict=True)
    return sum(dim**2 * (sum(counts) - len(counts)) for dim, counts in pairs)


def too_many_coordinates(goal: Goal) -> str | None:
    """The obstacle, if the goal is too large for rank cases."""
    if (count := coordinate_count(goal)) > MOST_COORDINATES:
        return f"would need {count} coordinates here, and handles {MOST_COORDINATES}"
    size = prod(goal.dims)
    return f"handles states of dimension up to {MOST_COORDINATES}" if size > MOST_COORDINATES else None


def matrix_forms(matrix: PolynomialMatrix) -> Forms:
    """Its entries, row by row."""
    return Forms.of([entry for row in matrix for entry in row])


def multiplier_matrix(multipliers: Array) -> Array:
    """The Hermitian L whose tr(L M) weighs Re M above and on the diagonal, and Im M below it, by `multipliers`."""
    rows, columns = np.indices(multipliers.shape)
    half = multipliers * np.where(rows > columns, 0.5j, 0.5)
    matrix: Array = half + half.conj().T
    return matrix


@dataclass(frozen=True)
class Question:
    """Find the largest t, up to `cap`, for which target - t * direction can be shown not to be negative."""

    target: Forms
    direction: Forms
    cap: float | None = None


class _Setting:
    """One setting's matrices, whose variables start at `first`. Most rank cases have the same ones."""

    def __init__(self, first: int, d: int, count: int, ranks: tuple[int, ...] | None) -> None:
        matrices = [unknown_matrix(first + outcome * d * d, d) for outcome in range(count - 1)]
        if ranks:
            matrices = [with_trace(one, constant(fmpq(rank))) for one, rank in zip(matrices, ranks, strict=False)]
        self.effects = list(map(matrix_forms, matrices))
        self.effects.append(sum((effect.scaled(-1) for effect in self.effects), Forms.unit(d)).collected())
        self._is_unit_vector = d == 2 and ranks is not None
        self.defect = cache(self._defect)

    def _defect(self, outcome: int) -> Forms:
        matrix, d = self.effects[outcome], self.effects[outcome].size
        products = matrix.times(matrix)
        i, k, m, j = np.unravel_index(products.rows, (d, d, d, d))
        defect = products.moved(d * d, i * d + j).where(k == m) + matrix.scaled(-1)
        if self._is_unit_vector:
            defect = defect.where(defect.rows == 0)  # a multiple of the identity
        return defect.scaled(np.where(defect.rows // d > defect.rows % d, -1j, 1)).real()


_setting = lru_cache(maxsize=256)(_Setting)


class CasePolynomials:
    """The effects, the Bell operator and the projectors' equations of a goal with a given state, as `Forms`."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.coordinates = goal, Coordinates(goal)
        self.dims, self.outcomes = self.coordinates.dims, goal.inequality.outcomes
        tensor = coefficients(goal.inequality)
        # Solvers see coefficients near one and no constant: `tensor` is (expression - shift) / scale.
        self.shift = float(goal.inequality.constant)
        tensor.flat[0] = 0
        self.scale = 2.0 ** np.round(np.log2(np.abs(tensor).max() or 1))
        self.tensor = tensor / self.scale
        self._settings, first = {}, 0
        for party, (d, counts) in enumerate(zip(self.dims, self.outcomes, strict=True)):
            for setting, count in enumerate(counts):
                self._settings[party, setting] = _setting(first, d, count, goal.ranks.get((party, setting)))
                first += (count - 1) * d * d

    def normalised(self, value: float) -> float:
        """A value of the expression, in the units of `tensor`."""
        return float((value - self.shift) / self.scale)

    def original(self, value: float) -> float:
        """The inverse of `normalised`."""
        return float(value * self.scale + self.shift)

    def effect(self, effect: Effect) -> Forms:
        """A d x d matrix."""
        return self._settings[effect[:2]].effects[effect[2]]

    def _axis(self, party: int) -> Forms:
        effects = [self.effect((party, *word[0])) for word in axis(self.outcomes[party])[1:]]
        return stacked([Forms.unit(self.dims[party]), *effects])

    @cached_property
    def variables(self) -> list[Array]:
        """For each party, the code 1 and then the codes of its effects' coordinates."""
        return [np.unique(self._axis(party).codes) for party in range(len(self.dims))]

    @cached_property
    def bell_operator(self) -> Forms:
        """A D x D matrix, normalised."""
        n = len(self.dims)
        products = reduce(Forms.times, map(self._axis, range(n)))
        shape = [k for length, dim in zip(self.tensor.shape, self.dims, strict=True) for k in (length, dim, dim)]
        products = products.permuted(shape, [3 * party + k for k in range(3) for party in range(n)])
        count = int(np.prod(self.dims)) ** 2
        terms, entries = np.divmod(products.rows, count)
        weights = self.tensor.ravel()[terms]
        return products.scaled(weights).moved(count, entries).where(weights != 0)

    @cached_property
    def value(self) -> Forms:
        """One polynomial: the Bell operator's expectation on the goal's state."""
        return self.bell_operator.traced_with(density(self.goal.fixed_state()))

    def least_bound(self, floor: float | None = None) -> Question:
        """Here t is minus the bound. A floor keeps the SDP bounded when the case is empty."""
        return Question(self.value.scaled(-1), ONE, None if floor is None else -self.normalised(floor))

    @cached_property
    def defects(self) -> dict[Effect, Forms]:
        """For each projector, the real components of E^2 - E, laid out as `multiplier_matrix` reads them."""
        return {
            (party, setting, outcome): self._settings[party, setting].defect(outcome)
            for party, counts in enumerate(self.outcomes)
            for setting, count in enumerate(counts)
            if self.goal.is_projective(party, setting)
            for outcome in range(1 if count == 2 else count)
        }


def toward(goal: Goal, target: fmpq, near: State) -> tuple[CasePolynomials, Question]:
    """How far from `near` toward the goal's state is the target met? The data are affine, so one SDP tells."""
    model = CasePolynomials(replace(goal, states=near))
    limit = ONE.scaled(model.normalised(float(target - goal.margin)))
    direction = model.bell_operator.traced_with(density(goal.fixed_state()) - density(near))
    return model, Question(limit + model.value.scaled(-1), direction, FULL_REACH)
