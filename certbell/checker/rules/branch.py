"""`branch`: a real linear function of the effects is at least c or at most c, so the two cases cover all."""

from dataclasses import replace

from flint import fmpq

from ..goal import Context, Cut, Effect, Goal
from ..matrix import ONE, Entries, combine
from ..reader import Node


def read_weight(node: Node, goal: Goal) -> tuple[Effect, Entries]:
    """An effect E and a Hermitian W, which stand for tr(W E)."""
    effect = goal.read_effect(node.only("effect", "matrix")["effect"])
    return effect, node["matrix"].hermitian(goal.fixed_state().dims[effect[0]])


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """The larger of the two sides' bounds."""
    weights = tuple(read_weight(item, goal) for item in node["weights"].some_items())
    threshold = node["threshold"].rational()
    above = Cut(weights, threshold)
    below = Cut(tuple((effect, combine([(-ONE, matrix)])) for effect, matrix in weights), -threshold)
    return max(
        context.bound(node["above"], replace(goal, cuts=(*goal.cuts, above))),
        context.bound(node["below"], replace(goal, cuts=(*goal.cuts, below))),
    )
