"""Stacks of polynomials as flat arrays, from which the SDPs are assembled.

Variable k is coded as the k-th prime and a monomial as the product of its variables' codes, so
multiplying monomials is multiplying integers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import isqrt, prod
from typing import Any

import numpy as np

from ...checker.polynomial import Monomial, Polynomial
from ...exact.arrays import Array

NEGLIGIBLE = 1e-15
"""A sum this small, against the largest term, has cancelled. Zeros reveal the symmetries."""


@cache
def primes() -> list[int]:
    """Those under 2^16, so that a product of three or four fits in 64 bits."""
    sieve = np.ones(2**16, bool)
    for n in range(2, 2**8):
        sieve[n * n :: n] = False
    found: list[int] = np.flatnonzero(sieve)[2:].tolist()
    return found


def code_of(monomial: Monomial) -> int:
    """The product of its variables' primes."""
    return prod(primes()[variable] for variable in monomial)


def monomial_of(code: int) -> list[int]:
    """The numbers of the variables, in order, with repeats."""
    variables, variable = [], 0
    while code > 1:
        if code % primes()[variable]:
            variable += 1
        else:
            code //= primes()[variable]
            variables.append(variable)
    return variables


@dataclass(frozen=True)
class Forms:
    """`count` polynomials: number rows[k] has the term values[k] * monomial(codes[k]).

    A square matrix of polynomials is stacked row by row.
    """

    count: int
    rows: Array
    codes: Array
    values: Array

    @staticmethod
    def of(polynomials: Sequence[Polynomial]) -> "Forms":
        """The checker's exact polynomials, in floating point."""
        terms = [(row, *term) for row, polynomial in enumerate(polynomials) for term in polynomial.items()]
        return Forms(
            len(polynomials),
            np.array([row for row, _, _ in terms], np.int64),
            np.array([code_of(monomial) for _, monomial, _ in terms], np.int64),
            np.array([complex(float(real), float(imag)) for _, _, (real, imag) in terms], complex),
        )

    @staticmethod
    def monomials(codes: Array | Sequence[int]) -> "Forms":
        """One polynomial for each code, with the coefficient 1."""
        return Forms(len(codes), np.arange(len(codes)), np.asarray(codes, np.int64), np.ones(len(codes), complex))

    @staticmethod
    def unit(size: int) -> "Forms":
        """The identity matrix of so many rows."""
        return Forms(size**2, np.arange(size) * (size + 1), np.ones(size, np.int64), np.ones(size, complex))

    @property
    def size(self) -> int:
        """The number of rows, for a square matrix."""
        return isqrt(self.count)

    @property
    def is_complex(self) -> bool:
        """Whether any coefficient has an imaginary part."""
        return bool(self.values.imag.any())

    def table(self, variables: int) -> Any:
        """For linear forms whose codes number the variables: their coefficients, as a sparse matrix."""
        from scipy.sparse import csc_matrix

        values = self.values if self.is_complex else self.values.real
        return csc_matrix((values, (self.rows, self.codes)), shape=(self.count, variables))

    def __add__(self, other: "Forms") -> "Forms":
        pairs = ((self.rows, other.rows), (self.codes, other.codes), (self.values, other.values))
        return Forms(self.count, *(np.concatenate(pair) for pair in pairs))

    def scaled(self, factor: complex | Array) -> "Forms":
        """By one number, or by an array with one for each term."""
        return Forms(self.count, self.rows, self.codes, self.values * factor)

    def moved(self, count: int, rows: Array) -> "Forms":
        """The same terms in `count` polynomials, with term k in number rows[k]."""
        return Forms(count, rows, self.codes, self.values)

    def where(self, kept: Array) -> "Forms":
        """Only the terms at which this mask is true."""
        return Forms(self.count, self.rows[kept], self.codes[kept], self.values[kept])

    def collected(self) -> "Forms":
        """With like terms added up and zeros dropped."""
        order = np.lexsort((self.codes, self.rows))
        rows, codes = self.rows[order], self.codes[order]
        if not len(rows):
            return self
        firsts = np.flatnonzero(np.concatenate([[True], (rows[1:] != rows[:-1]) | (codes[1:] != codes[:-1])]))
        values = np.add.reduceat(self.values[order], firsts)
        floor = NEGLIGIBLE * np.abs(self.values).max()
        values = np.where(abs(values.real) > floor, values.real, 0) + 1j * np.where(
            abs(values.imag) > floor, values.imag, 0
        )
        return Forms(self.count, rows[firsts], codes[firsts], values).where(values != 0)

    def real_terms(self) -> "Forms":
        """The real part, term by term."""
        return Forms(self.count, self.rows, self.codes, self.values.real + 0j).where(self.values.real != 0)

    def real(self) -> "Forms":
        """The real part, with like terms added up."""
        return self.real_terms().collected()

    def times(self, other: "Forms") -> "Forms":
        """Every product of one of these and one of the other's, with the other's index running fastest."""
        return Forms(
            self.count * other.count,
            np.add.outer(self.rows * other.count, other.rows).ravel(),
            np.multiply.outer(self.codes, other.codes).ravel(),
            np.multiply.outer(self.values, other.values).ravel(),
        )

    def permuted(self, shape: Sequence[int], order: Sequence[int]) -> "Forms":
        """Read the stack as a tensor of this shape and transpose it."""
        indices = np.unravel_index(self.rows, shape)
        rows = np.ravel_multi_index([indices[k] for k in order], [shape[k] for k in order])
        return self.moved(self.count, np.asarray(rows))

    def kron(self, other: "Forms") -> "Forms":
        """The tensor product of two square matrices."""
        return self.times(other).permuted((self.size, self.size, other.size, other.size), (0, 2, 1, 3))

    def transposed(self) -> "Forms":
        """Of a square matrix."""
        return self.permuted((self.size, self.size), (1, 0))

    def hermitian_part(self) -> "Forms":
        """(M + M^dagger) / 2, of a square matrix M."""
        mirrored = Forms(self.count, self.transposed().rows, self.codes, self.values.conj())
        return (self + mirrored).scaled(0.5).collected()

    def traced_with(self, matrix: Array) -> "Forms":
        """The one real polynomial tr(matrix * this)."""
        return self.scaled(matrix.T.ravel()[self.rows]).moved(1, np.zeros_like(self.rows)).real()


def stacked(parts: Sequence[Forms]) -> Forms:
    """The polynomials of all the parts, one part after another."""
    offsets = np.cumsum([0, *(part.count for part in parts)])
    empty = np.zeros(0, np.int64)
    return Forms(
        int(offsets[-1]),
        np.concatenate([empty, *(part.rows + offset for part, offset in zip(parts, offsets, strict=False))]),
        np.concatenate([empty, *(part.codes for part in parts)]),
        np.concatenate([empty + 0j, *(part.values for part in parts)]),
    )


ONE = Forms.monomials([1])
