"""Polynomials with complex rational coefficients in real variables, and matrices of them."""

from collections import defaultdict
from collections.abc import Sequence
from math import prod

from flint import fmpq

from .limits import allow, reserve, spend
from .matrix import ONE, ZERO, Entries, Gaussian

Monomial = tuple[int, ...]
"""The numbers of its variables, in order, with repeats."""
Polynomial = dict[Monomial, Gaussian]
PolynomialMatrix = list[list[Polynomial]]


def constant(value: fmpq) -> Polynomial:
    """A real number as a polynomial."""
    return {(): (value, ZERO)}


def add_product(total: Polynomial, left: Polynomial, right: Polynomial) -> None:
    """total += left * right"""
    for first, (a, b) in left.items():
        for second, (c, d) in right.items():
            monomial = tuple(sorted(first + second)) if first and second else first + second
            real, imag = total.get(monomial, (ZERO, ZERO))
            total[monomial] = (real + a * c - b * d, imag + a * d + b * c) if b else (real + a * c, imag + a * d)


def add(total: Polynomial, part: Polynomial, weight: fmpq = ONE) -> None:
    """total += weight * part"""
    add_product(total, constant(weight), part)


def conjugate(polynomial: Polynomial) -> Polynomial:
    """The variables are real, so only the coefficients change."""
    return {monomial: (real, -imag) for monomial, (real, imag) in polynomial.items()}


def real_part(polynomial: Polynomial) -> Polynomial:
    """Without the terms that it leaves zero."""
    return {monomial: (real, ZERO) for monomial, (real, _) in polynomial.items() if real}


def zero_matrix(size: int) -> PolynomialMatrix:
    """Each entry is a polynomial of its own, to be added to in place."""
    reserve(4 * size**2)
    return [[{} for _ in range(size)] for _ in range(size)]


def unknown_matrix(first: int, d: int, hermitian: bool = True) -> PolynomialMatrix:
    """A matrix of the variables from `first` on: d * d of them, or twice as many if it need not be Hermitian."""
    reserve(4 * d * d)

    def entry(i: int, j: int) -> Polynomial:
        own = first + i * d + j
        if not hermitian:
            return {(own,): (ONE, ZERO), (own + d * d,): (ZERO, ONE)}
        if i > j:
            return conjugate(entry(j, i))
        return {(own,): (ONE, ZERO)} if i == j else {(own,): (ONE, ZERO), (first + j * d + i,): (ZERO, ONE)}

    return [[entry(i, j) for j in range(d)] for i in range(d)]


def with_trace(matrix: PolynomialMatrix, trace: Polynomial) -> PolynomialMatrix:
    """The matrix with the last diagonal entry that gives it this trace."""
    last = dict(trace)
    for i in range(len(matrix) - 1):
        add(last, matrix[i][i], -ONE)
    return [*matrix[:-1], [*matrix[-1][:-1], {monomial: value for monomial, value in last.items() if any(value)}]]


def transpose(matrix: PolynomialMatrix) -> PolynomialMatrix:
    """It shares its entries with the original."""
    return [list(column) for column in zip(*matrix, strict=True)]


def pairing(weights: Entries, factors: Sequence[PolynomialMatrix]) -> Polynomial:
    """tr(weights * the tensor product of the factors), one factor at a time."""
    if not factors:
        return {(): weights[0, 0]}
    first, *others = factors
    rest = prod(len(factor) for factor in others)
    blocks: dict[tuple[int, int], Entries] = defaultdict(dict)
    for (i, j), value in weights.items():
        blocks[i // rest, j // rest][i % rest, j % rest] = value
    spend(len(weights) + sum(len(first[j][i]) for i, j in blocks))
    total: Polynomial = {}
    for (i, j), block in blocks.items():
        if first[j][i]:
            inner = pairing(block, others)
            if others:
                reserve(len(first[j][i]) * len(inner))
                allow("terms", len(total))
            add_product(total, first[j][i], inner)
    return total


def ceiling_on_unit_box(polynomial: Polynomial) -> fmpq:
    """A bound on the real part that holds while every variable lies in [-1, 1]."""
    return sum((abs(real) if monomial else real for monomial, (real, _) in polynomial.items()), ZERO)
