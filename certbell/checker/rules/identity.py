"""`identity`: adding terms that cannot be negative to the value cannot lower it.

The sum is a polynomial in variables that lie in [-1, 1], so it is at most its constant plus the
sizes of its other coefficients. Good terms cancel those up to rounding.
"""

from flint import fmpq

from ..coordinates import Coordinates
from ..goal import Context, Goal
from ..limits import allow
from ..polynomial import add, ceiling_on_unit_box
from ..reader import Node
from .terms import constraint, cut_products, gram, local_part, squares

TERMS = {
    "constraint": constraint.polynomial,
    "squares": squares.polynomial,
    "gram": gram.polynomial,
    "local-part": local_part.polynomial,
    "cut-products": cut_products.polynomial,
}


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """The ceiling of the value and the terms, plus the margin."""
    coordinates = Coordinates(goal)
    total = coordinates.value(goal.fixed_state().entries)
    for term in node["terms"].items():
        with term.blamed():
            add(total, TERMS[term["kind"].choice(TERMS)](term, coordinates))
            allow("terms", len(total))
    return ceiling_on_unit_box(total) + goal.margin
