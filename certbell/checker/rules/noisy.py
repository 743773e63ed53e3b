"""`noisy`: mixtures of product states obey the local bound. See `near_noise.py` for the test.

The test covers every operator within the radius, so there is no margin to add.
"""

from flint import fmpq

from ..goal import Context, Goal
from ..near_noise import is_near_noise
from ..reader import Node


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The local bound."""
    state = goal.fixed_state()
    node.require(is_near_noise(state.entries, state.dims, goal.radius), "the state is too far from white noise")
    return goal.inequality.local_bound
