"""`strategies`: a local model of qubits, from deterministic strategies on finitely many directions.

For a non-empty set S of parties, let E_S be the mixture's correlators less the state's, on the directions.
The spare weight is 1 - the sum of the weights - the sum over S of the Frobenius norm of E_S.

1. Over random signs, the mean square of <M, s1 x ... x sn> is |M|^2. So no hyperplane separates a tensor
   of norm 1 from the sign products. Let each party flip all its answers at random, with even parity within
   S: that keeps the correlators of S and removes all others. So -E_S is local, with weight |E_S|.
2. A unit vector is a sum of c_k v_k, with the sizes of the c_k adding up to at most 1. A party answers it
   with the mean sum of c_k s_k, and correlators are multilinear. That covers projective measurements.
3. A qubit POVM whose Bloch vectors are shrunk by sqrt(2/3) is a mixture of projective measurements (Hirsch,
   Quintino, Vertesi, Navascues and Brunner, 2017). So the POVM itself is the same mixture, with Bloch vectors
   of length sqrt(3/2), and directions that enclose that ball cover it. Probabilities are linear in each
   party's effects, so this holds for any number of parties, and needs no positivity.
4. All this gives the probabilities of the state less white noise of the spare weight. That noise with D
   added is a mixture of products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from ..limits import allow_digits, reserve, spend
from ..matrix import ONE, ZERO, digits, times
from ..reader import Node
from ..state import State
from .directions import Surface, read_surface
from .ground import Ground, GroundClaim, radius_paid_by, root_above
from .mixture import Tensor, mixed, sum_of_images

COPIES = 2
"""How many times each correlator counts towards the limit on terms."""
PAULI_TRACES = {
    (0, 0): ((0, (ONE, ZERO)), (3, (ONE, ZERO))),
    (0, 1): ((1, (ONE, ZERO)), (2, (ZERO, ONE))),
    (1, 0): ((1, (ONE, ZERO)), (2, (ZERO, -ONE))),
    (1, 1): ((0, (ONE, ZERO)), (3, (-ONE, ZERO))),
}
"""For |i><j|, those of 1, X, Y and Z with which its trace is not zero, and that trace."""


def pauli_correlators(state: State) -> list[fmpq]:
    """The mean of each product of 1, X, Y and Z on a state of qubits. The first party varies slowest."""
    spend(4 * len(state.entries) * state.size)
    correlators = [ZERO] * state.size**2
    for (i, j), entry in state.entries.items():
        terms = [(0, entry)]
        for pair in zip(digits(i, state.dims), digits(j, state.dims), strict=True):
            terms = [(4 * string + pauli, times(x, y)) for string, x in terms for pauli, y in PAULI_TRACES[pair]]
        for string, (real, _) in terms:
            correlators[string] += real
    return correlators


def _observables(directions: fmpq_mat) -> tuple[fmpz_mat, fmpz]:
    """A row of Pauli coefficients for each index of a party's axis, and their denominator."""
    padded = [[ONE, ZERO, ZERO, ZERO], *([ZERO, *row] for row in directions.tolist())]
    numerators, denominator = fmpq_mat(padded).numer_denom()
    return numerators, denominator


def _residual(mixture: Tensor, unit: fmpz, state: State, directions: Sequence[fmpq_mat]) -> fmpq:
    """At least the sum of the norms of the E_S, for the correlators mixture / unit. A set S is a binary number.

    The state's correlators are formed one line at a time, along the last party's axis, to save memory.
    """
    target, denominator = fmpq_mat([pauli_correlators(state)]).numer_denom()
    *others, (last, last_scale) = map(_observables, directions)
    entries, subsets = target.entries(), [0]
    for observables, scale in others:
        # Acts on the first axis and moves it to the end, which leaves the last party's axis in front.
        entries = (observables * fmpz_mat(4, len(entries) // 4, entries)).transpose().entries()
        subsets = [2 * subset + (index > 0) for subset in subsets for index in range(observables.nrows())]
        denominator *= scale
    last, denominator, length = last * unit, denominator * last_scale, last.nrows()
    squares = [fmpz(0)] * state.size
    for line, subset in enumerate(subsets):
        error = fmpz_mat(length, 1, mixture[line * length : (line + 1) * length]) * denominator
        error -= last * fmpz_mat(4, 1, entries[line :: len(subsets)])
        without_last = error[0, 0] ** 2
        squares[2 * subset] += without_last
        squares[2 * subset + 1] += (error.transpose() * error)[0, 0] - without_last
    return sum((root_above(fmpq(square, (denominator * unit) ** 2)) for square in squares[1:]), ZERO)


@dataclass(frozen=True)
class Mixture:
    """Strategies that have exactly a state's correlators, for all Bloch vectors within the surfaces."""

    weight: fmpq
    """That of the strategies listed, and of those that cancel the residual."""
    surfaces: list[Surface]
    terms: int
    images: int

    def ground(self, kind: str, radius: fmpq) -> Ground:
        """The ground that rests on these strategies."""
        return Ground(kind, radius, self.terms, tuple(own.directions.nrows() for own in self.surfaces), self.images)


def weigh_mixture(node: Node, state: State, radius_squared: fmpq) -> Mixture:
    """Steps 1 and 2, for a state of qubits and surfaces that must enclose the ball of that radius."""
    parties = [party.only("directions", "triangles", "answers") for party in node["parties"].items(len(state.dims))]
    surfaces = [read_surface(party, radius_squared) for party in parties]
    directions = [surface.directions for surface in surfaces]
    counts = [rows.nrows() for rows in directions]
    terms = len(node["weights"]["real"].items(1)[0].some_items())
    numerators, unit = node["weights"].real_matrix(terms, 1).numer_denom()
    weights = list(map(int, numerators.entries()))
    node["weights"].require(min(weights) >= 0, "a weight is negative")
    answers = [party["answers"].bits(terms * count) for party, count in zip(parties, counts, strict=True)]
    levels = [level.some_items() for level in node["symmetries"].items()]
    images, entries = fmpz(prod(map(len, levels))), prod(1 + count for count in counts)
    allow_digits(len(str(images)))
    reserve(COPIES * entries)
    spend(entries * sum(map(len, levels)) // min(16, counts[-1]))

    tensor = mixed(weights, answers, counts)
    for level in levels:
        tensor = sum_of_images(level, tensor, counts)
    weight = fmpq(sum(weights), unit) + _residual(tensor, unit * images, state, directions)
    return Mixture(weight, surfaces, terms, int(images))


def strategies(node: Node, claim: GroundClaim) -> Ground:
    """Compares the mixture with the state on the directions. The spare weight pays for the radius."""
    node.only("kind", "weights", "parties", "symmetries")
    state = claim.state
    node.require(set(state.dims) == {2}, "a model of strategies is for qubits")
    mixture = weigh_mixture(node, state, ONE if claim.projective else fmpq(3, 2))
    node.require(mixture.weight <= 1, "the weights and the residual add up to more than 1")
    return mixture.ground("strategies", radius_paid_by((1 - mixture.weight) / state.size, state.size))
