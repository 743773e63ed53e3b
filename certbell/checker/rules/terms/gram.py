"""`gram`: tr(Z (G x H)) is not negative when Z, G and H are PSD, and the transpose of H is PSD with H.

G is Alice's block matrix whose block (u, v) is the matrix of the word u^dagger v. It is a Gram matrix,
so it is PSD; H is Bob's. Z is a sum of matrices F^dagger F, each placed on a list of indices.
"""

from collections.abc import Sequence

from ...coordinates import Coordinates
from ...limits import allow, reserve
from ...matrix import Gaussian, collect
from ...polynomial import Polynomial, PolynomialMatrix, pairing, transpose
from ...reader import Node
from ...words import Word

MAX_LENGTH = 8
"""Of a word. It is part of the format, since a word with last outcomes expands exponentially."""


def gram_matrix(coordinates: Coordinates, party: int, words: Sequence[Word]) -> PolynomialMatrix:
    """A party's block matrix, with d rows for each word."""
    dim = coordinates.dims[party]
    reserve(4 * (len(words) * dim) ** 2)
    blocks = [[coordinates.matrix(party, u[::-1] + v) for v in words] for u in words]
    return [[entry for block in row for entry in block[i]] for row in blocks for i in range(dim)]


def polynomial(node: Node, coordinates: Coordinates) -> Polynomial:
    """tr(Z (G x H)), with H transposed if the term says so."""
    outcomes = coordinates.goal.inequality.outcomes
    node.only("kind", "words", "transpose", "blocks").require(len(outcomes) == 2, "Gram products are for two parties")
    factors = []
    for party, listed in enumerate(node["words"].items(2)):
        words = [item.word(outcomes[party]) for item in listed.some_items()]
        listed.require(max(map(len, words)) <= MAX_LENGTH, f"a word is longer than {MAX_LENGTH}")
        factors.append(gram_matrix(coordinates, party, words))
    alice, bob = factors[0], transpose(factors[1]) if node["transpose"].flag() else factors[1]
    placed: list[tuple[tuple[int, int], Gaussian]] = []
    for block in node["blocks"].some_items():
        indices = [
            item.index(len(alice) * len(bob)) for item in block.only("indices", "factor")["indices"].some_items()
        ]
        allow("terms", len(placed) + len(indices) ** 2)
        placed += [((indices[i], indices[j]), z) for (i, j), z in block["factor"].gram(len(indices)).items()]
    return pairing(collect(placed), [alice, bob])
