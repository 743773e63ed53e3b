"""`lagrange`: Liang and Doherty's lowest-order bound, with or without fixed traces.

For Hermitian multipliers L, u - value + the sum of tr(L (E^2 - E)) is a quadratic form Omega in
(1, coordinates). On projectors it equals u - value, so if Omega is PSD the value is at most u.
"""

from flint import fmpq

from ..coordinates import Coordinates
from ..goal import Context, Goal
from ..limits import allow
from ..matrix import ONE, ZERO, collect
from ..polynomial import add, constant, real_part
from ..psd import is_psd
from ..reader import Node
from .terms.constraint import read_defect


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """u, plus the margin."""
    coordinates, claimed = Coordinates(goal), node["bound"].rational()
    form = constant(claimed)
    add(form, coordinates.value(goal.fixed_state().entries), -ONE)
    for item in node["multipliers"].items():
        add(form, read_defect(item.only("effect", "matrix"), coordinates))
        allow("terms", 2 * len(form))
    halves = []
    for monomial, (coefficient, _zero) in real_part(form).items():
        node.require(len(monomial) <= 2, "the expression is not quadratic in the measurements")
        i, j = (*monomial, -1, -1)[:2]  # -1 stands for the constant coordinate
        halves += [((i, j), (coefficient, ZERO)), ((j, i), (coefficient, ZERO))]
    node.require(is_psd(collect(halves)), "Omega is not positive semidefinite")
    return claimed + goal.margin
