"""`cut-products`: the cuts in force are not negative, nor are their products with non-negative weights."""

from functools import cache

from ...coordinates import Coordinates
from ...limits import allow, reserve
from ...matrix import ONE
from ...polynomial import Polynomial, add, add_product, constant
from ...reader import Node


def polynomial(node: Node, coordinates: Coordinates) -> Polynomial:
    """The weighted sum of the products."""
    cuts = coordinates.goal.cuts
    slack = cache(lambda index: coordinates.slack(cuts[index]))
    total: Polynomial = {}
    for item in node.only("kind", "products")["products"].some_items():
        indices = [index.integer(0) for index in item.only("cuts", "weight")["cuts"].some_items()]
        item.require(len(indices) <= 2, "a product has one cut or two")
        item.require(max(indices) < len(cuts), "no such cut is in force here")
        first: Polynomial = {}
        add(first, slack(indices[0]), item["weight"].nonnegative())
        second = slack(indices[1]) if len(indices) == 2 else constant(ONE)
        reserve(len(first) * len(second))
        add_product(total, first, second)
        allow("terms", len(total))
    return total
