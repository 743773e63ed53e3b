"""`local-mixture`: a sum of operators that each have a local model in this scenario obeys the local bound.

The proof lists some, as in `local_models.py`, and what is left of the state must pass the test of `near_noise.py`.
That remainder takes up any change within the radius, so there is no margin to add.
"""

from flint import fmpq

from ..goal import Context, Goal
from ..limits import reserve
from ..local_models import read_local_operator
from ..matrix import ONE, combine
from ..near_noise import is_near_noise
from ..reader import Node


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The local bound."""
    remainder = goal.fixed_state().entries
    for model in node["models"].some_items():
        part = read_local_operator(model, goal)
        reserve(len(remainder) + len(part))
        remainder = combine([(ONE, remainder), (-ONE, part)])
    node.require(is_near_noise(remainder, goal.dims, goal.radius), "the remainder is too far from white noise")
    return goal.inequality.local_bound
