"""Exact complex matrices: `Matrix` is dense, `Entries` is sparse."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from .limits import reserve, spend

Gaussian = tuple[fmpq, fmpq]
"""The real and imaginary parts of a complex rational."""
Entries = dict[tuple[int, int], Gaussian]
"""A matrix by its non-zero entries. Zeros are never stored, so equal matrices are equal dicts."""

ZERO, ONE = fmpq(0), fmpq(1)


def times(x: Gaussian, y: Gaussian) -> Gaussian:
    """The product of two complex rationals."""
    return x[0] * y[0] - x[1] * y[1], x[0] * y[1] + x[1] * y[0]


def collect(items: Iterable[tuple[tuple[int, int], Gaussian]]) -> Entries:
    """Add up the values that fall on one position."""
    total: Entries = {}
    for position, (real, imag) in items:
        before = total.get(position)
        total[position] = (real, imag) if before is None else (before[0] + real, before[1] + imag)
    return {position: value for position, value in total.items() if value[0] or value[1]}


def combine(parts: Iterable[tuple[fmpq, Entries]]) -> Entries:
    """The sum of weight * matrix."""
    listed = list(parts)
    spend(sum(len(part) for _, part in listed))
    return collect((at, (weight * re, weight * im)) for weight, part in listed for at, (re, im) in part.items())


def identity(size: int) -> Entries:
    return {(i, i): (ONE, ZERO) for i in range(size)}


def trace(entries: Entries) -> fmpq:
    """The real part of the trace."""
    return sum((value[0] for (i, j), value in entries.items() if i == j), ZERO)


def is_hermitian(entries: Entries) -> bool:
    return all(entries.get((j, i)) == (real, -imag) for (i, j), (real, imag) in entries.items())


def kronecker(left: Entries, right: Entries, right_size: int) -> Entries:
    """The tensor product, whose left factor varies slowest."""
    reserve(len(left) * len(right))
    return {
        (i * right_size + k, j * right_size + m): times(x, y)
        for (i, j), x in left.items()
        for (k, m), y in right.items()
    }


def digits(index: int, dims: Sequence[int]) -> tuple[int, ...]:
    """Each factor's part of an index into a tensor product. The first factor varies slowest."""
    parts = []
    for dim in reversed(dims):
        index, part = divmod(index, dim)
        parts.append(part)
    return tuple(reversed(parts))


def partial_trace(entries: Entries, dims: Sequence[int], kept: Sequence[int]) -> Entries:
    """Trace out every factor that is not in `kept`, and put the rest in the order of `kept`."""

    def separate(index: int) -> tuple[int, list[int]]:
        parts, inside = digits(index, dims), 0
        for factor in kept:
            inside = inside * dims[factor] + parts[factor]
        return inside, [part for factor, part in enumerate(parts) if factor not in kept]

    spend(len(entries) * len(dims))
    split = {index: separate(index) for index in {index for position in entries for index in position}}
    return collect(((split[i][0], split[j][0]), x) for (i, j), x in entries.items() if split[i][1] == split[j][1])


def partial_transpose(entries: Entries, second_dim: int) -> Entries:
    """Transpose the second of two factors."""
    d = second_dim
    return {(i - i % d + j % d, j - j % d + i % d): value for (i, j), value in entries.items()}


@dataclass(frozen=True)
class Matrix:
    """A dense complex matrix, real + i * imag."""

    real: fmpq_mat
    imag: fmpq_mat

    @staticmethod
    def from_entries(entries: Entries, rows: int, columns: int) -> "Matrix":
        real, imag = fmpq_mat(rows, columns), fmpq_mat(rows, columns)
        for position, value in entries.items():
            real[position], imag[position] = value
        return Matrix(real, imag)

    @property
    def shape(self) -> tuple[int, int]:
        return self.real.nrows(), self.real.ncols()

    def entries(self) -> Entries:
        """The same matrix, sparse."""
        columns = self.real.ncols()
        values = enumerate(zip(self.real.entries(), self.imag.entries(), strict=True))
        return {divmod(k, columns): value for k, value in values if value[0] or value[1]}

    def __add__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.real + other.real, self.imag + other.imag)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def scaled(self, factor: fmpq) -> "Matrix":
        return Matrix(self.real * factor, self.imag * factor)

    def transpose(self) -> "Matrix":
        return Matrix(self.real.transpose(), self.imag.transpose())

    def adjoint(self) -> "Matrix":
        return Matrix(self.real.transpose(), -self.imag.transpose())

    def reshaped(self, rows: int, columns: int) -> "Matrix":
        """The same entries, row by row, in another shape."""
        return Matrix(fmpq_mat(rows, columns, self.real.entries()), fmpq_mat(rows, columns, self.imag.entries()))
