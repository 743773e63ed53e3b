"""`convex`: the value is linear in the state, so a mixture of states obeys the same mixture of their bounds.

The parts are bounded without the radius, and its margin is added once.
"""

from dataclasses import replace

from flint import fmpq

from ..goal import Context, Goal
from ..matrix import ZERO
from ..reader import Node
from ..state import mixture, read_state


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The weighted sum of the parts' bounds, plus the margin."""
    state = goal.fixed_state()
    items = [item.only("weight", "state", "proof") for item in node["parts"].some_items()]
    parts = [(item["weight"].nonnegative(), read_state(item["state"], state.dims)) for item in items]
    node.require(mixture(parts).equals(state), "the parts do not mix to the state")
    total = goal.margin
    for item, (weight, part) in zip(items, parts, strict=True):
        total += weight * context.bound(item["proof"], replace(goal, states=part, radius=ZERO))
    return total
