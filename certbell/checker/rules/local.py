"""`local`: a state with a local model in this scenario obeys the local bound. See `local_models.py`."""

from flint import fmpq

from ..goal import Context, Goal
from ..local_models import read_local_operator
from ..reader import Node


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The local bound, plus the margin."""
    operator = read_local_operator(node["model"], goal)
    node.require(operator == goal.fixed_state().entries, "the local model is of another state")
    return goal.inequality.local_bound + goal.margin
