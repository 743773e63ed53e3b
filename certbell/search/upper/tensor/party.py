"""One party's rows of the moment matrix, and the linear space in which its moments lie.

The solver works in coordinates u that are centred and orthonormal, so that the average moment matrix is diagonal.
The checker's coordinates y are the entries of the observables. Coordinate k of one has the sign symmetries of
coordinate k of the other, and a monomial is named in both by the checker's packed key.

A setting's ranks may add up to more than the party's dimension. It is then the projective dilation of a POVM, and the
state sees its top left corner.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, chain, combinations, product
from math import comb, prod

import numpy as np

from ....checker.rules.product import equations, observables, packed
from ....exact.arrays import Array

Ranks = tuple[int, ...]
LENGTH = 1.5
"""The squared length of an effect's coordinates u, against the constant 1. It sets the solver's metric."""
NEGLIGIBLE = 1e-12
"""A coefficient this small, against the largest, is a rounded zero."""


@dataclass(frozen=True)
class Setting:
    """Projectors of given ranks, as affine functions of their coordinates."""

    effects: Array
    """[outcome but the last, index into (1, u), row, column]"""
    from_checker: Array
    """(1, u) = from_checker @ (1, y)"""
    relations: Array
    """Symmetric matrices whose quadratic forms in (1, u) vanish."""
    ties: frozenset[int]
    """Sets of coordinates, as bit masks, whose signs must multiply to one in any symmetry."""


def _affine_observables(ranks: Ranks) -> Array:
    d, count = sum(ranks), len(ranks) - 1
    table = np.zeros((count, 1 + count * (d * d - 1), d, d), complex)
    for outcome, matrix in enumerate(observables(0, ranks)):
        for i, j in np.ndindex(d, d):
            for monomial, (real, imag) in matrix[i][j].items():
                table[outcome, 1 + monomial[0] if monomial else 0, i, j] = complex(float(real), float(imag))
    return table


def _inverse_root(matrix: Array) -> Array:
    return np.linalg.inv(np.linalg.cholesky(matrix)).T


@cache
def setting(ranks: Ranks) -> Setting:
    """For projectors on a space whose dimension is the sum of the ranks."""
    d, own = sum(ranks), np.array(ranks[:-1])
    q, effects = d * d - 1, _affine_observables(ranks) / 2
    effects[:, 0] += np.eye(d) / 2
    size, directions = effects.shape[1], effects[0, 1 : 1 + q].reshape(q, -1)
    # The ranks fix the inner products of the effects' traceless parts.
    between = np.linalg.cholesky((np.diag(own) - np.outer(own, own) / d) / LENGTH)
    to_checker = np.eye(size)
    to_checker[1:, 1:] = np.kron(between, _inverse_root((directions @ directions.conj().T).real))
    to_checker[1:, 0] = np.kron(2 * own / d - 1, np.eye(d).ravel()[:-1])
    keys = [0, *(packed((k,)) for k in range(size - 1))]
    places = {keys[i] + keys[j]: (i, j) for i in range(size) for j in range(i + 1)}
    forms, ties = [], set()
    for equation in filter(None, equations(ranks)):
        form = np.zeros((size, size))
        for key, coefficient in equation.items():
            form[places[key]] = float(coefficient)
        forms.append(to_checker.T @ (form + form.T) @ to_checker)
        ties |= {odd_part(key) ^ odd_part(next(iter(equation))) for key in equation}
    ties |= {keys[i] ^ keys[j] for i, j in zip(*np.nonzero(abs(to_checker) > NEGLIGIBLE), strict=True)}
    in_u = np.einsum("aiuv,ij->ajuv", effects, to_checker)
    return Setting(in_u, np.linalg.inv(to_checker), np.array(forms), frozenset(ties))


def odd_part(key: int) -> int:
    """The variables of a monomial whose exponent is odd."""
    return key & ((4 << key.bit_length() // 2 * 2) - 1) // 3


@dataclass(frozen=True)
class Party:
    """One factor of the tensor product: the rows of a party, or the coordinates of an unknown ket."""

    monomials: list[tuple[int, ...]]
    """The rows: the constant, each coordinate, then any products."""
    effects: Array
    """[Collins-Gisin index, row of degree at most one, d, d]"""
    from_checker: Array
    mean: Array
    """The diagonal of the moment matrix, averaged over all measurements."""
    moment_of: Array
    """For each pair of rows, the number of their product. Number 0 is the constant."""
    roots: Array
    """For each moment, the square root of the number of pairs that give it."""
    relations: Array
    """Orthonormal columns, each orthogonal to roots * moments."""
    ties: frozenset[int]


def row_count(ranks: tuple[Ranks, ...], degree: int) -> int:
    """The length of `party(...).monomials`."""
    sizes = [(len(own) - 1) * (sum(own) ** 2 - 1) for own in ranks]
    return 1 + sum(sizes) + (degree > 1) * sum(a * b for a, b in combinations(sizes, 2))


def row_classes(d: int, ranks: tuple[Ranks, ...], degree: int) -> list[int]:
    """The rows, counted in classes that never share a block: no value depends on the sign of an added basis vector."""
    plain, signed = [], []
    for own in ranks:
        effects, added = len(own) - 1, sum(own) - d
        plain.append(effects * (d * d + added - 1))
        signed.append([2 * d * effects] * added + [2 * effects] * comb(added, 2))
    if degree == 1:
        return [1 + sum(plain), *chain(*signed)]
    singles = [size * (1 + sum(plain) - own) for own, sizes in zip(plain, signed, strict=True) for size in sizes]
    pairs = [a * b for first, second in combinations(signed, 2) for a in first for b in second]
    return [1 + sum(plain) + sum(a * b for a, b in combinations(plain, 2)), *singles, *pairs]


def _numbered_products(keys: list[int]) -> tuple[dict[int, int], Array, Array]:
    numbers: dict[int, int] = {}
    moment_of = np.array([[numbers.setdefault(a + b, len(numbers)) for b in keys] for a in keys])
    return numbers, moment_of, np.sqrt(np.bincount(moment_of.ravel()))


@cache
def ket(count: int) -> Party:
    """Each row is one coordinate of a unit vector. With a count of 0 the state is given, and the one row is 1."""
    monomials: list[tuple[int, ...]] = [(k,) for k in range(count)] or [()]
    numbers, moment_of, roots = _numbered_products(list(map(packed, monomials)))
    rows, no_relations = len(monomials), np.zeros((len(numbers), 0))
    return Party(
        monomials, np.zeros(0), np.eye(rows), np.ones(rows) / rows, moment_of, roots, no_relations, frozenset()
    )


@lru_cache(maxsize=64)
def party(d: int, ranks: tuple[Ranks, ...], degree: int) -> Party:
    """The rows are the products of coordinates from at most `degree` settings, which is 1 or 2."""
    settings = [setting(own) for own in ranks]
    firsts = list(accumulate((len(one.from_checker) - 1 for one in settings), initial=0))
    spans = [range(first, first + len(one.from_checker) - 1) for first, one in zip(firsts, settings, strict=False)]
    monomials = [row for k in range(degree + 1) for chosen in combinations(spans, k) for row in product(*chosen)]
    keys = [packed(row) for row in monomials]
    numbers, moment_of, roots = _numbered_products(keys)

    effects = np.zeros((1 + sum(len(one.effects) for one in settings), 1 + firsts[-1], d, d), complex)
    effects[0, 0], filled = np.eye(d), 1
    from_checker, relations = np.ones((len(keys), len(keys))), [np.zeros((1, len(numbers)))]
    for one, span in zip(settings, spans, strict=True):
        effects[filled : (filled := filled + len(one.effects)), [0, *(1 + k for k in span)]] = one.effects[..., :d, :d]
        own = [next((1 + k - span.start for k in row if k in span), 0) for row in monomials]
        from_checker *= one.from_checker[np.ix_(own, own)]
        own_keys = [0, *(packed((k,)) for k in span)]
        others = [key for key, row, at in zip(keys, monomials, own, strict=True) if len(row) < degree and not at]
        for multiplier in {a + b for a in others for b in others}:
            columns = [numbers[a + b + multiplier] for a in own_keys for b in own_keys]
            relations.append(np.array([np.bincount(columns, form.ravel(), len(numbers)) for form in one.relations]))
    left, sizes, _ = np.linalg.svd((np.vstack(relations) / roots).T, full_matrices=False)
    variances = [LENGTH / (sum(own) ** 2 - 1) for own, span in zip(ranks, spans, strict=True) for _ in span]
    mean = np.array([prod(variances[k] for k in row) for row in monomials], float)
    ties = frozenset(tie << 2 * span.start for one, span in zip(settings, spans, strict=True) for tie in one.ties)
    return Party(monomials, effects, from_checker, mean, moment_of, roots, left[:, sizes > 1e-9], ties)
