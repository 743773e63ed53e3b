"""Separable states, which have a local model for all POVMs in any dimension.

- `products`: the state is a sum of products of PSD matrices, and a remainder so near white noise that
  it is one too, even with D added.
- `ppt`: in 2 x 2 and 2 x 3, PSD with a PSD partial transpose means separable (Horodecki, Horodecki and
  Horodecki, 1996). A traceless D of trace norm r moves the expectation of an operator by at most r/2
  times the spread of its eigenvalues. That is 1 for a pure state, and at most 3/2 for its partial transpose.

Neither an extension nor PPT in larger dimensions is a ground: they hold for few settings only.
"""

from math import prod

from flint import fmpq

from ..local_models import sum_of_products
from ..matrix import ONE, Entries, combine, identity, partial_transpose
from ..near_noise import spare_noise
from ..psd import is_psd
from ..reader import Node
from .ground import Ground, GroundClaim, radius_paid_by

LARGEST_PPT = 6
"""The total dimension of two parties up to which PPT means separable."""


def _by_products(node: Node, operator: Entries, dims: tuple[int, ...]) -> Ground:
    terms = node.only("kind", "terms")["terms"].items()
    spare = spare_noise(combine([(ONE, operator), (-ONE, sum_of_products(terms, dims))]), dims)
    node.require(spare >= 0, "what the products leave of the state is too far from white noise")
    return Ground("products", radius_paid_by(spare, prod(dims)), len(terms))


def _exceeds(operator: Entries, floor: fmpq, size: int) -> bool:
    return is_psd(combine([(ONE, operator), (-floor, identity(size))]))


def _by_transpose(node: Node, operator: Entries, dims: tuple[int, ...]) -> fmpq:
    """The radius stated. It is left to the caller to show that the operator itself is PSD there."""
    radius, size = node.only("kind", "radius")["radius"].nonnegative(), prod(dims)
    node.require(len(dims) == 2 and size <= LARGEST_PPT, "PPT shows separability only in 2x2 and 2x3")
    transposed = partial_transpose(operator, dims[1])
    node.require(_exceeds(transposed, radius * 3 / 4, size), "the partial transpose is not PSD throughout the radius")
    return radius


def products(node: Node, claim: GroundClaim) -> Ground:
    """Takes the listed products from the state, and tests what is left."""
    return _by_products(node, claim.state.entries, claim.state.dims)


def ppt(node: Node, claim: GroundClaim) -> Ground:
    """Tests the partial transpose, and at the end of a segment the state too, with room for the radius stated."""
    state = claim.state
    radius = _by_transpose(node, state.entries, state.dims)
    is_positive = claim.alone or _exceeds(state.entries, radius / 2, state.size)
    node.require(is_positive, "the end of the segment is not PSD throughout the radius")
    return Ground("ppt", radius)


def radius_of_operator(node: Node, operator: Entries, dims: tuple[int, ...]) -> fmpq:
    """Within this radius the operator is separable. It is Hermitian, of any trace, and not known to be PSD."""
    if node["kind"].choice(("products", "ppt")) == "products":
        return _by_products(node, operator, dims).radius
    radius = _by_transpose(node, operator, dims)
    node.require(_exceeds(operator, radius / 2, prod(dims)), "the remainder is not PSD throughout the radius")
    return radius
