"""`positive`: tr(W E) >= 0 for a PSD matrix W and an effect E, so these cuts can be assumed at no loss.

They are the sides of the box from which `branch` starts.
"""

from dataclasses import replace

from flint import fmpq

from ..goal import Context, Cut, Goal
from ..matrix import ZERO
from ..psd import is_psd
from ..reader import Node
from .branch import read_weight


def bound(node: Node, goal: Goal, context: Context) -> fmpq:
    """What the inner step gives under the cuts."""
    cuts = list(goal.cuts)
    for item in node["weights"].some_items():
        effect, matrix = read_weight(item, goal)
        item.require(is_psd(matrix), "the matrix is not positive semidefinite")
        cuts.append(Cut(((effect, matrix),), ZERO))
    return context.bound(node["proof"], replace(goal, cuts=tuple(cuts)))
