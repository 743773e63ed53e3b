"""The measurements of a case as matrices of real variables, each of which lies in [-1, 1].

Dilate a party's POVMs to projectors on one larger space, leaving the projective ones as they are on
the original space. The matrix of a word is that product of projectors, compressed to the original
space. It is a contraction, so its entries are at most 1 in size; for one letter it is the effect itself.
"""

from flint import fmpq

from .goal import Cut, Effect, Goal
from .inequality import axis
from .limits import allow, reserve
from .matrix import ONE, ZERO, Entries
from .polynomial import (
    Polynomial,
    PolynomialMatrix,
    add,
    add_product,
    conjugate,
    constant,
    pairing,
    real_part,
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
        if (party, word) not in self._matrices:
            self._matrices[party, word] = self._build(party, word)
        return self._matrices[party, word]

    def effect(self, effect: Effect) -> PolynomialMatrix:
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
            matrix = self._unknown(party, word)
            self._impose_trace(party, word, matrix)
        return matrix

    def _unknown(self, party: int, word: Word) -> PolynomialMatrix:
        d, hermitian = self.dims[party], word == word[::-1]
        first = self._allocate(party, word, d * d if hermitian else 2 * d * d)

        def entry(i: int, j: int) -> Polynomial:
            own = first + i * d + j
            if not hermitian:
                return {(own,): (ONE, ZERO), (own + d * d,): (ZERO, ONE)}
            if i > j:
                return conjugate(entry(j, i))
            return {(own,): (ONE, ZERO)} if i == j else {(own,): (ONE, ZERO), (first + j * d + i,): (ZERO, ONE)}

        return [[entry(i, j) for j in range(d)] for i in range(d)]

    def _impose_trace(self, party: int, word: Word, matrix: PolynomialMatrix) -> None:
        """Where the trace is known, it fixes the last diagonal entry."""
        if not all(self.goal.is_projective(party, setting) for setting, _ in word):
            return
        setting, outcome = word[0]
        if len(word) == 1:
            if (party, setting) not in self.goal.ranks:
                return
            known = constant(fmpq(self.goal.ranks[party, setting][outcome]))
        elif word[-1][0] == setting:
            known = _trace(self.matrix(party, word[:-1])) if word[-1] == word[0] else {}
        elif any(word[k:] + word[:k] == word[::-1] for k in range(len(word))):
            known = real_part(_trace(matrix))
        else:
            return
        for i in range(len(matrix) - 1):
            add(known, matrix[i][i], -ONE)
        matrix[-1][-1] = {monomial: value for monomial, value in known.items() if any(value)}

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
