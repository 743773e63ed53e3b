"""Conditions on other Bell expressions, as in "the largest value of f, given g >= c and h = 0".

Write each condition as s_i >= 0 or s_i = 0, where the *slack* s_i is an expression. Take multipliers l_i, not
negative unless the condition is an equation. Wherever the conditions hold, f <= f + sum l_i s_i. So any bound on that
sum, which has no conditions, bounds f under them. It also bounds mixtures of strategies whose mean meets them.

The multipliers stand outside the trees of the proof. The sum is linear, so it peaks at extreme measurements and at an
end of a segment, which f under conditions need not.

A witness must meet the conditions itself, on every state of the claim.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from flint import fmpq

from .inequality import Event, Inequality, Outcomes, axis
from .labels import read_label
from .matrix import ZERO
from .reader import Node

RELATIONS = (">=", "<=", "=")


@dataclass(frozen=True)
class Condition:
    """`expression` `relation` `value`. The label is the author's name for the expression, and proves nothing."""

    expression: Inequality
    relation: str
    value: fmpq
    label: str | None = field(default=None, compare=False)

    @property
    def is_equation(self) -> bool:
        return self.relation == "="

    @property
    def slack(self) -> Inequality:
        """The expression that the condition keeps from being negative, or holds at zero."""
        outcomes, sign = self.expression.outcomes, -1 if self.relation == "<=" else 1
        constant: Event = ((),) * len(outcomes)
        terms = [*self.expression.terms.items(), (constant, -self.value)]
        return Inequality.of(outcomes, ((event, sign * coefficient) for event, coefficient in terms))

    def is_met(self, value: fmpq, radius: fmpq = ZERO) -> bool:
        """Whether it holds on every state within `radius` of one on which the expression has this value."""
        margin = radius * self.expression.sensitivity if radius else ZERO
        high_enough = self.relation == "<=" or value - margin >= self.value
        low_enough = self.relation == ">=" or value + margin <= self.value
        return high_enough and low_enough


def read_coefficients(node: Node, outcomes: Outcomes) -> Inequality:
    """A Collins-Gisin tensor, as nested lists with one level for each party."""
    cells = [node]
    for counts in outcomes:
        cells = [item for cell in cells for item in cell.items(1 + sum(counts) - len(counts))]
    terms = zip(product(*map(axis, outcomes)), (cell.rational() for cell in cells), strict=True)
    return Inequality(outcomes, {event: coefficient for event, coefficient in terms if coefficient})


def read_conditions(node: Node, outcomes: Outcomes) -> tuple[Condition, ...]:
    """A claim's `given`, in the scenario of its inequality."""
    return tuple(_read_condition(item, outcomes) for item in node.some_items())


def _read_condition(node: Node, outcomes: Outcomes) -> Condition:
    node.only("label", "coefficients", "relation", "value")
    return Condition(
        read_coefficients(node["coefficients"], outcomes),
        node["relation"].choice(RELATIONS),
        node["value"].rational(),
        read_label(node),
    )


def lagrangian(node: Node, inequality: Inequality, conditions: Sequence[Condition]) -> Inequality:
    """The expression that the trees must bound, from a proof's `multipliers`."""
    multipliers = [
        item.rational() if condition.is_equation else item.nonnegative()
        for item, condition in zip(node.items(len(conditions)), conditions, strict=True)
    ]
    return with_multipliers(inequality, conditions, multipliers)


def with_multipliers(
    inequality: Inequality, conditions: Sequence[Condition], multipliers: Sequence[fmpq]
) -> Inequality:
    """f + sum l_i s_i."""
    terms = list(inequality.terms.items())
    for condition, multiplier in zip(conditions, multipliers, strict=True):
        terms += [(event, multiplier * coefficient) for event, coefficient in condition.slack.terms.items()]
    return Inequality.of(inequality.outcomes, terms)


def are_the_same(first: Sequence[Condition], second: Sequence[Condition]) -> bool:
    """Whether two lists hold the same conditions, in any order, and whichever side each term is written on."""

    def meanings(conditions: Sequence[Condition]) -> set[object]:
        return {
            (slack.outcomes, frozenset((event, sign * coefficient) for event, coefficient in slack.terms.items()))
            for condition in conditions
            for slack in [condition.slack]
            for sign in ((1, -1) if condition.is_equation else (1,))
        }

    return meanings(first) == meanings(second)
