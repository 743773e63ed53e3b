"""`joint-measurement`: a model of two parties in any dimensions, from noise that makes measurements compatible.

Let N(A) = v A + (1 - v) tr(A) 1/d act on one party, with the visibility v. Let l be its uniformly random ket.

1. For v in the range below, each measurement {E} has a way to answer, p(E | l), with N(E) = the mean of
   p(E | l) d |l><l|. So all noisy measurements are made at once, by finding l. It is enough to show this at the two
   ends of the range, and for effects of rank one, E = a P, since outcomes can be merged. Let u = <l|P|l>, which has
   the density (d - 1) (1 - u)^(d - 2).
   - Projective: answer with the largest u, whose mean is (1 + 1/2 + ... + 1/d) / d, or with the least, whose mean is
     1/d^2 (Almeida, Pironio, Barrett, Toth and Acin, 2007; Werner, 1989). By symmetry the result is N(P), where
     v + (1 - v)/d is that mean.
   - POVMs: answer E with the chance a f(u), and share out the chance that is left in proportion to a. Then
     v = d/(d - 1) times the mean of (d u - 1) f(u). Take f = u where u > 1/d, or f = (1 - u)/(d - 1) where u < 1/d, and
     0 elsewhere: either way the chances add up to at most 1 (Barrett, 2002; Almeida et al.; Nguyen and Guehne, 2020).
   - POVMs of a qubit: v = 1/2 (Renner, 2024; Zhang and Chitambar, 2024), which is cited and not proved here. To
     reverse all Bloch vectors gives another POVM, and so v = -1/2.
2. Let Z be PSD, or the partial transpose of a PSD operator. Then <l|Z|l> is PSD on the other party, whichever that is.
3. N is self-adjoint, so tr N(Z) (E x F) is the mean of p(E | l) d tr(<l|Z|l> F). That is a local model of weight
   tr Z, in which the other party may make any POVM.
4. The state is a sum of such N(Z), and of a remainder that is separable even with D added.

Such a state need not be separable. Nor need it stay local behind local filters, so there is no rule for them.
"""

from functools import lru_cache

from flint import fmpq

from ..limits import spend
from ..matrix import ONE, Entries, combine, identity, kronecker, partial_trace, partial_transpose
from ..psd import is_psd
from ..reader import Node
from . import separable
from .ground import Ground, GroundClaim


@lru_cache(maxsize=64)
def visibility_range(d: int, projective: bool) -> tuple[fmpq, fmpq]:
    """The least and the largest visibility of step 1, in the dimension d >= 2."""
    if projective or d == 2:
        return fmpq(-1, d), (fmpq.harmonic(d) - 1) / (d - 1)
    tail = fmpq(d - 1, d) ** (d - 1)  # the chance that u > 1/d
    return -(1 + tail * (d - 1) ** 2 / d) / (d * d - 1), tail * (3 * d - 1) / (d * (d + 1))


def depolarised(operator: Entries, dims: tuple[int, ...], party: int, visibility: fmpq) -> Entries:
    """N on one of two parties. Its inverse is N with the visibility 1/v."""
    other, unit = partial_trace(operator, dims, [1 - party]), identity(dims[party])
    noise = kronecker(other, unit, dims[1]) if party else kronecker(unit, other, dims[1])
    return combine([(visibility, operator), ((1 - visibility) / dims[party], noise)])


def _term(node: Node, claim: GroundClaim) -> Entries:
    """N(Z), for the Z written here."""
    node.only("party", "visibility", "operator", "transposed")
    dims, party, visibility = claim.state.dims, node["party"].index(2), node["visibility"].rational()
    node["party"].require(dims[party] > 1, "the noisy party needs a dimension of 2 or more")
    spend(dims[party])
    least, largest = visibility_range(dims[party], claim.projective)
    node["visibility"].require(
        least <= visibility <= largest, "these measurements are not known to be jointly measurable at this visibility"
    )
    operator = node["operator"].sparse_hermitian(claim.state.size)
    node["operator"].require(is_psd(operator), "the matrix is not positive semidefinite")
    if node["transposed"].flag():
        operator = partial_transpose(operator, dims[1])
    return depolarised(operator, dims, party, visibility)


def joint_measurement(node: Node, claim: GroundClaim) -> Ground:
    """Takes the terms from the state. The remainder's own ground gives the radius."""
    terms, state = node.only("kind", "terms", "remainder")["terms"].some_items(), claim.state
    node.require(len(state.dims) == 2, "a model from a joint measurement is for two parties")
    remainder = state.entries
    for term in terms:
        remainder = combine([(ONE, remainder), (-ONE, _term(term, claim))])
    radius = separable.radius_of_operator(node["remainder"], remainder, state.dims)
    return Ground("joint-measurement", radius, len(terms))
