"""`no-signalling`: if expression + a non-negative combination of probabilities is a constant, that bounds it.

Probabilities are not negative on any state, so the bound needs no margin for a radius.
"""

from flint import fmpq

from ..goal import Context, Goal
from ..inequality import Inequality
from ..reader import Node


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The constant."""
    outcomes, terms = goal.inequality.outcomes, list(goal.inequality.terms.items())
    for item in node["probabilities"].items():
        event = item.only("event", "weight")["event"].words(outcomes)
        item.require(all(len(word) <= 1 for word in event), "an event names at most one outcome for each party")
        terms.append((event, item["weight"].nonnegative()))
    total = Inequality.of(outcomes, terms)
    node.require(not total.varying_terms(), "the expression and the probabilities do not add up to a constant")
    return total.constant
