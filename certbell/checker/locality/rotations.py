"""`rotations`: a projective model of two qubits, from strategies for the singlet that are turned at random.

Strategies of weight W, as in `strategies.py`, give the correlators -x.y for any x and y on the two parties' surfaces of
triangles. A surface that wraps round the origin once has one point r(u) u in each direction u, with 1 <= r <= h, where
h is the length of the longest corner. The parties share a uniformly random rotation R.

1. Bob answers the unit vector b as for his point in the direction Rb. Alice answers a as for a point c(Ra): hers in
   that direction, or else the corner of its triangle that has the largest barycentric weight.
2. Let m be the mean of c(u).u, and n the mean of Bob's r. Turned back by R, c(Ra) is m a + z, where z has the mean 0
   by symmetry about a. So the correlator is -m n a.b less the mean of (z.b) (r(Rb) - k), for any constant k.
3. Take k = (1 + h)/2 with Bob's h, and let |z| <= Z. For a random unit vector l, z.b is twice the mean of
   |z| sign(l.z) l.b. So strategies of weight Z (h - 1) cancel that second term.
4. Hence strategies of weight K = (W + Z (h - 1)) / (m n) give -a.b for all a and b. Their marginals vanish once both
   flip all answers at random. Here m and n are the true means. The checker puts positive lower bounds in their place,
   which can only raise K. (So K bounds Grothendieck's constant of order 3.)
5. Let the state have the correlation matrix T, of operator norm at most v, and the Bloch vectors s and t. Bob answers b
   as for -T b / v, which lies in the ball: weight v K. Products of weight |s| + |t| give the marginals. D adds at
   most its trace norm to each of v, |s| and |t|.

The means. The cone over a triangle has the volume det/6. So the mean of r^3, added up over all the sheets of the
surface, is the sum of det / 8 pi. Under 2, there is one sheet. As a function of r^3, r lies above its chord on [1, h].

The corners. Let x be uniform on a triangle, and c its corner as in step 1. Then |c - x| <= e, which is 2/3 of the
longest edge. Within the triangle's plane x is at most sqrt(h^2 - 1) from the foot of the origin, so f = (c - x).x has
|f| <= F = e sqrt(h^2 - 1). The mean of f is the sum of the squared edges over 54, since the largest barycentric weight
has the mean 11/18, and each has the mean square 1/6. Uniform directions give x the density det / (8 pi |x|^3). So m is
the mean of r, plus the sum of det / 8 pi times the mean of f / |x|^4. To drop |x|^4 errs by at most F (h^4 - 1) in all.
And Z = e + (h - 1) + F: from c to x, from r to its mean, and from that to m. Without corners, Z = h - 1.

The idea of averaging over rotations is from the notes on Grothendieck's constant in github.com/ZIB-IOL/lemmata.
"""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from ..limits import spend
from ..matrix import ONE, ZERO, Matrix
from ..psd import is_psd
from ..reader import Node
from ..state import State
from .directions import Surface, Vector, dot
from .ground import Ground, GroundClaim, root_above
from .strategies import pauli_correlators, weigh_mixture

PI_ABOVE = fmpq(355, 113)
ONE_SHEET = 50
"""Less than 16 pi, the least sum of determinants of a surface that wraps round the unit ball twice."""
SINGLET = State((2, 2), kets=((fmpq(1, 2), Matrix(fmpq_mat([[0, 1, -1, 0]]), fmpq_mat(1, 4))),))


def _length(vector: Vector) -> fmpq:
    return root_above(dot(vector, vector))


def _mean_radius(party: Node, surface: Surface) -> tuple[fmpq, fmpq]:
    """A lower bound on the mean of r, and h rounded up."""
    total = sum((determinant for _, determinant in surface.triangles), ZERO)
    party["triangles"].require(total <= ONE_SHEET, "the triangles may wrap round the origin more than once")
    h = root_above(max(dot(row, row) for row in surface.directions.tolist()))
    return 1 + (total / (8 * PI_ABOVE) - 1) / (h * h + h + 1), h


def _gain_of_corners(surface: Surface, h: fmpq) -> tuple[fmpq, fmpq]:
    """A lower bound on what the corners add to m, and an upper bound on what they add to Z."""
    total = longest = ZERO
    for corners, determinant in surface.triangles:
        spend(16)
        edges = ([x - y for x, y in zip(corners[k], corners[k - 1], strict=True)] for k in range(3))
        squares = [dot(edge, edge) for edge in edges]
        total, longest = total + determinant * sum(squares), max(longest, *squares)
    e = root_above(longest) * 2 / 3
    largest_f = e * root_above(h * h - 1)
    return total / (54 * 8 * PI_ABOVE) - largest_f * (h**4 - 1), e + largest_f


def averaging(node: Node, surfaces: Sequence[Surface]) -> tuple[fmpq, fmpq]:
    """A lower bound on m n, and an upper bound on Z (h - 1): the two numbers that take W to K."""
    (alice_least, alice_h), (least_n, bob_h) = map(_mean_radius, node["parties"].items(2), surfaces)
    gain, spread = _gain_of_corners(surfaces[0], alice_h) if node["corners"].flag() else (ZERO, ZERO)
    least_m = alice_least + gain
    node["corners"].require(least_m > 0, "the triangles are too large to answer by their corners")
    return least_m * least_n, (alice_h - 1 + spread) * (bob_h - 1)


def rotations(node: Node, claim: GroundClaim) -> Ground:
    """Finds K, and pays for the state with it. The spare weight pays for the radius."""
    node.only("kind", "visibility", "corners", "weights", "parties", "symmetries")
    node.require(claim.state.dims == (2, 2), "an average over rotations is for two qubits")
    node.require(claim.projective, "an average over rotations is for projective measurements only")
    visibility = node["visibility"].nonnegative()
    (_, *bob), *rows = fmpq_mat(4, 4, pauli_correlators(claim.state)).tolist()
    alice, correlations = [row[0] for row in rows], fmpq_mat([row[1:] for row in rows])
    room = fmpq_mat(3, 3, [visibility**2 * (i == j) for i in range(3) for j in range(3)])
    room -= correlations.transpose() * correlations
    node["visibility"].require(
        is_psd(Matrix(room, fmpq_mat(3, 3)).entries()), "the state's correlations exceed this visibility"
    )
    mixture = weigh_mixture(node, SINGLET, ONE)
    means, correction = averaging(node, mixture.surfaces)
    singlet_weight = (mixture.weight + correction) / means
    spare = 1 - visibility * singlet_weight - _length(alice) - _length(bob)
    node.require(spare >= 0, "the weights for the correlations and the marginals add up to more than 1")
    return mixture.ground("rotations", spare / (2 + singlet_weight))
