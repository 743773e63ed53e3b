"""The measurements of a case as matrices of real variables, each of which lies in [-1, 1].

Dilate a party's POVMs to projectors on one larger space, leaving the projective ones as they are on
the original space. The matrix of a word is that product of projectors, compressed to the original
space. It is a contraction, so its entries are at most 1 in size; for one letter it is the effect itself.
"""

from flint import fmpq

from .goal import Cut, Effect, Goal
from .inequality import axis
from .limits import allow, reserve
from .matrix import ONE, Entries
from .polynomial import (
    Polynomial,
    PolynomialMatrix,
    add,
    add_product,
    conjugate,
    constant,
    pairing,
    real_part,
    unknown_matrix,
    with_trace,
    zero_matrix,
)
from .words import Word, expand


class Coordinates:
    """Variables 0 to `count` - 1 belong to the effects, d * d each, in Collins-Gisin order, party by party."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.dims = goal.fixed_state().dims
        self._matrices: dict[tuple[int, Word], PolynomialMatrix] = {}
        self._first_variable: dict[tuple[int, Word], int] = {}
        self._used = 0
        for party, counts in enumerate(goal.inequality.outcomes):
            for word in axis(counts)[1:]:
                self._allocate(party, word, self.dims[party] ** 2)
        self.count = self._used

    def _allocate(self, party: int, word: Word, variables: int) -> int:
        if (party, word) not in self._first_variable:
            self._first_variable[party, word] = self._used
            self._used += variables
            allow("terms", 16 * self._used)
        return self._first_variable[party, word]

    def matrix(self, party: int, word: Word) -> PolynomialMatrix:
        """The d x d matrix of a word of this party. A new word takes new variables."""
        if (party, word) not in self._matrices:
            self._matrices[party, word] = self._build(party, word)
        return self._matrices[party, word]

    def effect(self, effect: Effect) -> PolynomialMatrix:
        """The d x d matrix of an effect, which may be the last of its setting."""
        return self.matrix(effect[0], (effect[1:],))

    def _build(self, party: int, word: Word) -> PolynomialMatrix:
        d = self.dims[party]
        matrix = zero_matrix(d)
        parts = expand(word, self.goal.inequality.outcomes[party])
        if parts != [(1, word)]:
            reserve(4 * len(parts) * d * d)
            for sign, part in parts:
                for row, part_row in zip(matrix, self.matrix(party, part), strict=True):
                    for entry, part_entry in zip(row, part_row, strict=True):
                        add(entry, part_entry, fmpq(sign))
        elif not word:
            for i in range(d):
                matrix[i][i] = constant(ONE)
        elif word[::-1] < word:
            adjoint = self.matrix(party, word[::-1])
            matrix = [[conjugate(adjoint[j][i]) for j in range(d)] for i in range(d)]
        else:
            hermitian = word == word[::-1]
            matrix = unknown_matrix(self._allocate(party, word, d * d if hermitian else 2 * d * d), d, hermitian)
            if (known := self._known_trace(party, word, matrix)) is not None:
                matrix = with_trace(matrix, known)
        return matrix

    def _known_trace(self, party: int, word: Word, matrix: PolynomialMatrix) -> Polynomial | None:
        if not all(self.goal.is_projective(party, setting) for setting, _ in word):
            return None
        setting, outcome = word[0]
        if len(word) == 1:
            ranks = self.goal.ranks.get((party, setting))
            return None if ranks is None else constant(fmpq(ranks[outcome]))
        if word[-1][0] == setting:
            return _trace(self.matrix(party, word[:-1])) if word[-1] == word[0] else {}
        if any(word[k:] + word[:k] == word[::-1] for k in range(len(word))):
            return real_part(_trace(matrix))
        return None

    def value(self, weights: Entries) -> Polynomial:
        """tr(weights * Bell operator)."""
        terms = self.goal.inequality.terms
        reserve(len(terms) * len(weights))
        total: Polynomial = {}
        for event, coefficient in terms.items():
            add(total, pairing(weights, [self.matrix(party, word) for party, word in enumerate(event)]), coefficient)
            allow("terms", len(total))
        return total

    def defect(self, effect: Effect, weights: Entries) -> Polynomial:
        """tr(weights * (E^2 - E)), which is zero if E is a projector."""
        matrix = self.effect(effect)
        reserve(sum(sum(map(len, row)) ** 2 for row in matrix))
        total: Polynomial = {}
        for (i, j), weight in weights.items():
            entry: Polynomial = {}
            for k, row in enumerate(matrix):
                add_product(entry, matrix[j][k], row[i])
            add(entry, matrix[j][i], -ONE)
            add_product(total, {(): weight}, entry)
        return total

    def slack(self, cut: Cut) -> Polynomial:
        """What the cut says is not negative."""
        total = constant(-cut.threshold)
        for effect, weights in cut.weights:
            add(total, pairing(weights, [self.effect(effect)]))
        return real_part(total)


def _trace(matrix: PolynomialMatrix) -> Polynomial:
    total: Polynomial = {}
    for i, row in enumerate(matrix):
        add(total, row[i])
    return total
