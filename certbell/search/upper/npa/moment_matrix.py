"""The moment matrix Γ[u, v] = Re <u† v> of a list of words, in letters that make it easy to solve for.

The checker's letters are projectors P(a). Here a setting with n outcomes has the n - 1 Hermitian *observables*
O(k) = Σ f(k, a) P(a) instead, where the f(k, ·) and the constant 1 are orthonormal for uniform a. With two outcomes,
that is the usual observable of values ±1. The words span the same space as before, and

- Γ = 1 + Σ x(m) B(m), where the B(m) are orthonormal and traceless: one for each moment m, which is a reduced word or
  its reverse. So the trace of Γ is constant, and the nearest moment matrix to any matrix is cheap to find;
- a relabelling acts on the words as an orthogonal matrix.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np
from flint import fmpq

from ....checker.inequality import Event, Inequality, Outcomes
from ....checker.rules.relabel import Renaming
from ....checker.words import Word, reduce
from ....exact.arrays import Array
from ...sdp.splitting import BlockLayout

Sparse = Any
"""A scipy array of compressed rows."""
Combination = Sequence[tuple[Word, float]]
"""A weighted sum of one party's words."""
NOISE = 1e-12
"""A computed entry under this size stands for an exact zero. The true ones are of order one over a small number."""


@cache
def _values(count: int) -> Array:
    """f [observable, outcome]: cosines and sines, so that products and cyclic shifts of outcomes have few terms."""
    k, outcome = np.indices((count - 1, count))
    angles = 2 * np.pi * (k // 2 + 1) * outcome / count
    values: Array = np.where(k % 2, np.sin(angles), np.cos(angles))
    values /= np.sqrt(np.square(values).mean(1, keepdims=True))
    return values


def _one_letter(setting: int, weights: Array, constant: float = 0.0) -> Combination:
    terms = [((), constant), *((((setting, k),), weight) for k, weight in enumerate(weights.tolist()))]
    return [(word, weight) for word, weight in terms if abs(weight) > NOISE]


@cache
def _merged(setting: int, count: int, first: int, second: int) -> Combination:
    """The product of two observables of one setting, less its constant, which is 1 if they are the same and else 0."""
    values = _values(count)
    return _one_letter(setting, values @ (values[first] * values[second]) / count)


def _adjoint_times(left: Word, right: Word, counts: Sequence[int]) -> Iterator[tuple[Word, float]]:
    """left† right, as a sum of reduced words of observables."""
    while left and right and left[0][0] == right[0][0]:
        (setting, first), (_, second), left, right = left[0], right[0], left[1:], right[1:]
        for middle, weight in _merged(setting, counts[setting], first, second):
            yield left[::-1] + middle + right, weight
        if first != second:
            return
    yield left[::-1] + right, 1.0


def _multiplied(factors: Sequence[Combination]) -> list[tuple[Word, float]]:
    terms: list[tuple[Word, float]] = [((), 1.0)]
    for factor in factors:
        terms = [(word + letter, weight * own) for word, weight in terms for letter, own in factor]
    return terms


def sparse(rows: Any, columns: Any, values: Any, shape: tuple[int, int]) -> Sparse:
    """From lists or arrays of entries. Those at one place add up."""
    from scipy.sparse import csr_array  # most problems are decided before NPA, and need no scipy

    return csr_array((values, (rows, columns)), shape=shape)


def _numbered(codes: Array, reversed_codes: Array) -> tuple[Array, Array]:
    """The same codes as small numbers, in the same order."""
    numbers = np.unique(np.concatenate([codes, reversed_codes]), return_inverse=True)[1]
    return numbers[: len(codes)], numbers[len(codes) :]


class _Products:
    """One party's products u† v. The terms of pair p lie at starts[p] : starts[p + 1] of `terms` and `weights`."""

    def __init__(self, words: Sequence[Word], counts: Sequence[int]) -> None:
        numbers: dict[Word, int] = {}
        own = {word: k for k, word in enumerate(dict.fromkeys(words))}
        self.count, self.of_row = len(own), np.array([own[word] for word in words])
        products = [list(_adjoint_times(left, right, counts)) for left, right in product(own, repeat=2)]
        self.starts = np.cumsum([0, *map(len, products)])
        self.terms = np.array([numbers.setdefault(word, len(numbers)) for terms in products for word, _ in terms])
        self.weights = np.array([weight for terms in products for _, weight in terms])
        self.words = list(numbers)
        self.reverses = np.array([numbers[word[::-1]] for word in self.words])


class MomentMatrix:
    """The matrices Γ, flattened, as the `AffineSpace` of the first-order solver.

    `words` are as `levels.basis` lists them, and here the letter (setting, k) stands for an observable. Column m of
    `directions` [cell, moment] is B(m); column 0, for the empty word, is the identity over its norm.
    """

    def __init__(self, outcomes: Outcomes, words: Sequence[Event]) -> None:
        self.outcomes, self.words, self.size = outcomes, words, len(words)
        self._parties = [_Products([word[p] for word in words], counts) for p, counts in enumerate(outcomes)]
        cells, weights = np.arange(self.size**2), np.ones(self.size**2)
        codes = reversed_codes = np.zeros_like(cells)
        factors: list[Array] = []
        for party in self._parties:
            pairs = np.add.outer(party.of_row * party.count, party.of_row).ravel()[cells]
            counts = np.diff(party.starts)[pairs]
            old = np.repeat(np.arange(len(cells)), counts)
            new = np.arange(len(old)) + (party.starts[pairs] + counts - np.cumsum(counts))[old]
            cells, weights, terms = cells[old], weights[old] * party.weights[new], party.terms[new]
            factors = [*(earlier[old] for earlier in factors), terms]
            if len(factors) > 2:  # or the codes could overflow
                codes, reversed_codes = _numbered(codes, reversed_codes)
            codes = codes[old] * len(party.words) + terms
            reversed_codes = reversed_codes[old] * len(party.words) + party.reverses[terms]
        _, firsts, moments = np.unique(np.minimum(codes, reversed_codes), return_index=True, return_inverse=True)
        self.moments = len(firsts)
        self._factors = [own[firsts] for own in factors]
        self._norms = np.sqrt(np.bincount(moments, weights**2))
        self.directions: Sparse = sparse(cells, moments, weights / self._norms[moments], (self.size**2, self.moments))
        self.layout = BlockLayout([self.size])
        self.centre = np.eye(self.size).ravel()

    def project(self, matrix: Array) -> Array:
        """Onto the span of the B(m)."""
        components = self.directions.T @ matrix
        components[0] = 0
        projected: Array = self.directions @ components
        return projected

    def moment_words(self, moments: Array) -> list[Event]:
        """For each of these moments, one of its two words."""
        columns = zip(self._parties, self._factors, strict=True)
        return list(zip(*([party.words[k] for k in own[moments].tolist()] for party, own in columns), strict=True))

    def objective(self, inequality: Inequality, unit: fmpq) -> tuple[float, Array] | None:
        """c and a flat C, with c + <C, Γ> the varying terms over `unit`; or None if some term is no moment here."""
        is_short = np.ones(self.moments, bool)
        for party, own in zip(self._parties, self._factors, strict=True):
            is_short &= np.array([len(word) < 2 for word in party.words])[own]
        short = np.flatnonzero(is_short)
        numbers, weights = dict(zip(self.moment_words(short), short.tolist(), strict=True)), np.zeros(self.moments)
        terms = {event: float(coefficient / unit) for event, coefficient in inequality.varying_terms().items()}
        if not terms.keys() <= numbers.keys():
            return None
        for p, counts in enumerate(self.outcomes):
            total: dict[Event, float] = defaultdict(float)
            for event, coefficient in terms.items():
                projector = [_projector(x, counts[x], a) for x, a in event[p]]
                for word, weight in _multiplied(projector):
                    total[(*event[:p], word, *event[p + 1 :])] += coefficient * weight
            terms = total
        weights[[numbers[event] for event in terms]] = list(terms.values())
        constant, weights[0] = float(weights[0]), 0
        return constant, self.directions @ (weights / self._norms)

    def _substituted(self, images: Sequence[dict[Word, Combination]], parties: Sequence[int]) -> Sparse:
        """Row u is the word u with each party's part replaced by its image, and party parties[p] put in place p."""
        numbers = {word: k for k, word in enumerate(self.words)}
        entries = [
            (row, numbers[tuple(word for word, _ in terms)], prod(weight for _, weight in terms))
            for row, words in enumerate(self.words)
            for terms in product(*(images[p][words[p]] for p in parties))
        ]
        rows, columns, values = zip(*entries, strict=True)
        return sparse(rows, columns, values, (self.size, self.size))

    @cached_property
    def in_projectors(self) -> Array:
        """T [word, word], with words of observables = T words of projectors. So Σ Z u† v has the matrix Tᵀ Z T."""
        images: list[dict[Word, Combination]] = []
        for p, counts in enumerate(self.outcomes):
            images.append({})
            for word in {words[p] for words in self.words}:
                terms = _multiplied([_observable(x, counts[x], k) for x, k in word])
                images[p][word] = [(short, w) for long, w in terms if (short := reduce(long)) is not None]
        table: Array = self._substituted(images, range(len(self.outcomes))).toarray()
        return table

    def action(self, renaming: Renaming) -> Sparse:
        """The orthogonal R [word, word] with which the renaming, which must keep the level, takes Γ to R Γ Rᵀ."""
        images: list[dict[Word, Combination]] = []
        for p, counts in enumerate(self.outcomes):
            letters = {
                (x, k): _one_letter(renaming.settings[p][x], row)
                for x, (count, order) in enumerate(zip(counts, renaming.outcomes[p], strict=True))
                for k, row in enumerate(_values(count) @ _values(count)[:, order].T / count)
            }
            images.append({word: _multiplied([letters[k] for k in word]) for word in {own[p] for own in self.words}})
        return self._substituted(images, np.argsort(renaming.parties).tolist())


@cache
def _projector(setting: int, count: int, outcome: int) -> Combination:
    """In observables."""
    return _one_letter(setting, _values(count)[:, outcome] / count, 1 / count)


@cache
def _observable(setting: int, count: int, k: int) -> Combination:
    """In the projectors of all outcomes but the last."""
    *values, last = _values(count)[k].tolist()
    return _one_letter(setting, np.subtract(values, last), last)
