"""`squares`: for a column m of real monomials and any matrix F, |F m|^2 is not negative."""

from ...coordinates import Coordinates
from ...matrix import ZERO
from ...polynomial import Monomial, Polynomial
from ...reader import Node

MAX_DEGREE = 32
"""Of a monomial. It is part of the format."""


def read_monomial(node: Node, coordinates: Coordinates) -> Monomial:
    """From a list of the effects' variables, in any order."""
    node.require(len(node.items()) <= MAX_DEGREE, f"a monomial has degree above {MAX_DEGREE}")
    return tuple(sorted(item.index(coordinates.count) for item in node.items()))


def polynomial(node: Node, coordinates: Coordinates) -> Polynomial:
    """|F m|^2."""
    basis = [read_monomial(item, coordinates) for item in node.only("kind", "basis", "factor")["basis"].some_items()]
    total: Polynomial = {}
    for (i, j), (real, _) in node["factor"].gram(len(basis)).items():
        monomial = tuple(sorted(basis[i] + basis[j]))
        total[monomial] = total[monomial][0] + real if monomial in total else real, ZERO
    return total
