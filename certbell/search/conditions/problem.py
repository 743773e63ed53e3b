"""Maximise f over the quantum strategies with s_i >= 0 or s_i = 0, where f and the slacks s_i are Bell expressions.

The floating-point searches see each expression divided by its largest coefficient, and call the multipliers of those
scaled slacks *weights*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from ...checker.conditions import Condition, with_multipliers
from ...checker.goal import AnyDimension, Goal, GoalStates
from ...checker.inequality import Event, Inequality, Outcomes
from ...checker.matrix import ONE, ZERO
from ...checker.reader import Node
from ...checker.state import State
from ...exact.arrays import Array, coefficients
from ...exact.decimals import exact, floor_significant, fraction
from ..settings import Settings
from ..upper.methods import no_signalling

WEIGHT_DIGITS = 13
"""Of a multiplier in the certificate: a few more than a solver gets right."""
SIMPLE_DENOMINATOR, SIMPLE_ENOUGH = 1000, 1e-12
"""A weight this near a simple fraction is taken for it, so that a linear program's bound comes out exact."""


def scale_of(expression: Inequality) -> fmpq:
    """The size of the largest coefficient but the constant."""
    return max(map(abs, expression.varying_terms().values()), default=ONE)


def times(factor: fmpq | int, expression: Inequality) -> Inequality:
    """The expression multiplied by a number that is not zero."""
    return Inequality(expression.outcomes, {event: factor * value for event, value in expression.terms.items()})


def _reach(expression: Inequality) -> fmpq:
    """No strategy takes the expression further than this from its constant."""
    return sum(map(abs, expression.varying_terms().values()), ZERO)


@dataclass(frozen=True)
class Vanishing:
    """sign * slack = -sum(weight * probability) identically, so the condition says that those probabilities are 0."""

    sign: int
    weights: dict[Event, fmpq]


@dataclass(frozen=True)
class Problem:
    """`states` is one state, with a `radius` in trace norm, or a set of all states."""

    objective: Inequality
    conditions: tuple[Condition, ...]
    states: GoalStates
    radius: fmpq
    projective: bool
    settings: Settings

    @property
    def outcomes(self) -> Outcomes:
        return self.objective.outcomes

    @property
    def state(self) -> State | None:
        """None if the state is free."""
        return self.states if isinstance(self.states, State) else None

    @property
    def has_free_dims(self) -> bool:
        """Whether the claim is about states of every dimension."""
        return isinstance(self.states, AnyDimension)

    @cached_property
    def expressions(self) -> list[Inequality]:
        """The objective, and then each slack."""
        return [self.objective, *(condition.slack for condition in self.conditions)]

    @cached_property
    def scales(self) -> list[fmpq]:
        """The largest coefficient of each expression."""
        return list(map(scale_of, self.expressions))

    @cached_property
    def scaled(self) -> list[Inequality]:
        """A constant that no strategy could offset is cut down to one that none can offset either."""
        scaled = []
        for scale, one in zip(self.scales, self.expressions, strict=True):
            terms, reach = times(1 / scale, one).terms, _reach(one) / scale
            if one.constant:
                terms[((),) * len(self.outcomes)] = max(-reach - 1, min(one.constant / scale, reach + 1))
            scaled.append(Inequality(self.outcomes, terms))
        return scaled

    @cached_property
    def tensors(self) -> Array:
        """[expression, Collins-Gisin index of each party], scaled. The objective is without its constant."""
        tensors = np.array([coefficients(one) for one in self.scaled])
        tensors[0].flat[0] = 0
        return tensors

    @property
    def least_value(self) -> float:
        """No strategy has a scaled value under this, so a bound that is lower shows that none meets the conditions."""
        return float(self.tensors[0].clip(max=0).sum()) - 1

    @cached_property
    def is_equation(self) -> Array:
        """For each condition."""
        return np.array([condition.is_equation for condition in self.conditions], bool)

    @cached_property
    def margins(self) -> Array:
        """How far the radius can move each scaled slack."""
        return np.array([float(self.radius * one.sensitivity) if self.radius else 0.0 for one in self.scaled[1:]])

    @cached_property
    def vanishing(self) -> dict[int, Vanishing]:
        """By number, the conditions that hold only on a face of the no-signalling polytope, as Hardy's do.

        No strategy meets one with room to spare, so its best multiplier is infinite, and it needs methods of its own.
        """
        found = {}
        for number, (condition, slack) in enumerate(zip(self.conditions, self.expressions[1:], strict=True)):
            for sign in (1, -1) if condition.is_equation else (1,):
                step = no_signalling.prove(Goal(times(sign, slack), AnyDimension(), ZERO, False))
                if step.bound == 0 and "probabilities" in step.proof:
                    weights: dict[Event, fmpq] = {}
                    for item in Node(step.proof)["probabilities"].items():
                        event = item["event"].words(self.outcomes)
                        weights[event] = weights.get(event, ZERO) + item["weight"].rational()
                    found[number] = Vanishing(sign, weights)
        return found

    @cached_property
    def vanishing_events(self) -> list[Event]:
        """Those of all the conditions, each once."""
        return list(dict.fromkeys(event for own in self.vanishing.values() for event in own.weights))

    @cached_property
    def vanishing_tensors(self) -> Array:
        """[event, Collins-Gisin index of each party]."""
        return np.array([coefficients(Inequality.of(self.outcomes, [(one, ONE)])) for one in self.vanishing_events])

    def pressing(self, weights: Array, size: float) -> Array:
        """The weights, but with this size for each condition under which probabilities vanish."""
        signs = {number: own.sign for number, own in self.vanishing.items()}
        return np.array([signs[k] * size if k in signs else weight for k, weight in enumerate(weights)], float)

    def scaled_value(self, value: fmpq) -> float:
        """A value of the objective, in the units of `tensors`."""
        return float((value - self.objective.constant) / self.scales[0])

    def multipliers(self, weights: Array) -> list[fmpq]:
        """The exact multipliers that these weights stand for."""
        multipliers = []
        for weight, condition, slack in zip(weights.tolist(), self.conditions, self.expressions[1:], strict=True):
            is_idle = not condition.is_equation and (weight < 0 or slack.constant > _reach(slack))
            value = ZERO if is_idle else exact(weight)
            simple = exact(fraction(value).limit_denominator(SIMPLE_DENOMINATOR))
            factor = self.scales[0] / scale_of(slack)
            is_simple = abs(float(simple - value)) < SIMPLE_ENOUGH
            multipliers.append(simple * factor if is_simple else floor_significant(value * factor, WEIGHT_DIGITS))
        return multipliers

    def goal(self, multipliers: Sequence[fmpq]) -> Goal:
        """To bound the Lagrangian f + sum(multiplier * slack), without conditions."""
        lagrangian = with_multipliers(self.objective, self.conditions, multipliers)
        return Goal(lagrangian, self.states, self.radius, self.projective)
