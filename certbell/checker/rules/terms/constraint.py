"""`constraint`: a monomial times tr(L (E^2 - E)) is zero when the effect E is a projector."""

from ...coordinates import Coordinates
from ...matrix import ONE, ZERO
from ...polynomial import Polynomial, add_product
from ...reader import Node
from .squares import read_monomial


def read_defect(node: Node, coordinates: Coordinates) -> Polynomial:
    """tr(L (E^2 - E)), for an effect that must be a projector."""
    party, setting, outcome = coordinates.goal.read_effect(node["effect"])
    node.require(coordinates.goal.is_projective(party, setting), "this effect need not be a projector")
    return coordinates.defect((party, setting, outcome), node["matrix"].hermitian(coordinates.dims[party]))


def polynomial(node: Node, coordinates: Coordinates) -> Polynomial:
    """The monomial times the defect."""
    monomial = read_monomial(node.only("kind", "effect", "matrix", "monomial")["monomial"], coordinates)
    total: Polynomial = {}
    add_product(total, {monomial: (ONE, ZERO)}, read_defect(node, coordinates))
    return total
