"""`local-part`: an operator s with a local model has tr(s * Bell operator) <= local bound * tr s."""

from ...coordinates import Coordinates
from ...local_models import read_local_operator
from ...matrix import ONE, trace
from ...polynomial import Polynomial, add, constant
from ...reader import Node


def polynomial(node: Node, coordinates: Coordinates) -> Polynomial:
    """The local bound times tr s, less the value on s."""
    operator = read_local_operator(node.only("kind", "model")["model"], coordinates.goal)
    total = constant(coordinates.goal.inequality.local_bound * trace(operator))
    add(total, coordinates.value(operator), -ONE)
    return total
