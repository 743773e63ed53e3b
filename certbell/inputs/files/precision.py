"""What a table of approximate numbers tells about the exact ones behind it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from math import floor, lcm, log10

import numpy as np
from flint import fmpq

from ...checker.matrix import ZERO, Gaussian
from ...errors import InputError
from ...exact import decimals
from ...exact.number_syntax import decimal
from ...exact.typed_number import Number, to_float
from .table import Array, to_floats

EPSILON = 2.0**-52
ARITHMETIC_ERROR = 1e-12
"""What a computation in doubles may leave in an entry."""
SOLVER_ERROR = 1e-6
"""What an iterative solver may leave in a trace or an eigenvalue."""
SINGLE_ERROR = 2e-5
"""What a simulation of a circuit in single precision may leave in a trace, a norm or an eigenvalue."""
COARSEST_UNIT = 0.01
"""A table with fewer decimals is taken to be exact."""
MOST_FORGIVEN = 0.05
"""A larger defect is not put down to rounding, however few the digits."""
PROBE = 8
"""Entries tried first: they usually settle a question about a large array without a sort."""


@dataclass(frozen=True)
class Approximation:
    """The input as doubles. `error` bounds the Euclidean norm of input - values.

    `unit` is the last printed place, or 0. `binary` is the type of float that the input holds or prints in full.
    """

    values: Array
    error: fmpq
    unit: float
    binary: type[np.float32] | type[np.float64] | None

    @property
    def epsilon(self) -> float:
        """The relative spacing of the input's floats, or of doubles if it has none."""
        return float(np.finfo(self.binary or float).eps)

    @property
    def is_printed(self) -> bool:
        """Whether printing cut off digits that a double would keep."""
        return self.unit > ARITHMETIC_ERROR

    @property
    def hidden(self) -> fmpq:
        """A bound on the Euclidean norm of the digits that printing cut off."""
        return norm_above(np.full(2 * self.values.size, self.unit / 2)) if self.is_printed else ZERO

    @property
    def noise(self) -> float:
        """A few units in the last place of the largest entry."""
        return max(4 * self.epsilon * float(np.abs(self.values).max()), 0 if self.is_printed else self.unit)

    @property
    def _may_be_single(self) -> bool:
        """Whether the values have the 6 to 9 digits that single precision prints, or are such floats in full."""
        if self.unit > SOLVER_ERROR or np.abs(self.values).max() > 2:
            return False
        change = _parts(self.values) - _parts(self.values).astype(np.float32)
        return self.unit > 5e-10 or bool(np.abs(change).max() <= max(self.unit, ARITHMETIC_ERROR))

    def forgives(self, defect: float, entries: float, repair: bool) -> bool:
        """Whether errors in the last place of so many entries, or the computation behind them, explain this defect.

        With `repair`, the computation's errors are repaired, so that older certificates still match their input.
        """
        if not repair and (defect <= SOLVER_ERROR or (defect <= SINGLE_ERROR and self._may_be_single)):
            return True
        return defect <= min(entries * max(self.unit, self.noise, ARITHMETIC_ERROR), MOST_FORGIVEN)


def approximate(array: Array) -> Approximation:
    """For a checked array of floats or of typed numbers."""
    values = to_floats(array)
    largest = float(max(np.abs(values.real).max(), np.abs(values.imag).max()))
    if not 1e-100 < largest < 1e100:
        raise InputError(f"the largest entry has the size {largest:.3g}, so this is not a state")
    if array.dtype.kind != "O":
        binary = np.float32 if array.dtype.char in "fF" else np.float64
        return Approximation(values, ZERO, _unit_of_floats(np.stack([array.real, array.imag])), binary)
    unit = _unit(list(array.flat), largest)
    # numpy picks a format for each part on its own, and may print one to eight decimals and the other to many more.
    unit = max([unit, *(own for own in map(_unit_of_floats, (values.real, values.imag)) if unit and own <= 1e-7)])
    discs = sum((number.enclosed().error for number in array.flat if not number.is_rational), ZERO)
    error = discs + decimals.exact(EPSILON) * norm_above(values)
    return Approximation(values, error, unit, np.float64 if prints_doubles(array) else None)


def _unit(numbers: list[Number], largest: float) -> float:
    """A format fixes either the decimals or the significant digits, and may drop trailing zeros."""
    places, figures = max(number.places for number in numbers), max(number.figures for number in numbers)
    units = 10.0**-places, 10.0 ** (min(floor(log10(largest)), -1) + 1 - figures)
    return max(unit for unit in units if unit <= COARSEST_UNIT) if units[0] <= COARSEST_UNIT else 0.0


def _unit_of_floats(reals: Array) -> float:
    """Floats that were read from a printed table are all short decimals."""
    numbers = []
    for value in chain(reals.flat[:PROBE], _distinct(reals)):
        numbers.append(decimal(str(value)))
        if numbers[-1].figures >= np.finfo(reals.dtype).precision * 0.8:
            return 0.0
    return _unit(numbers, float(np.abs(reals).max())) if reals.any() else 0.0


def _distinct(reals: Array) -> Iterator[float]:
    yield from np.unique(reals)


def prints_doubles(array: Array) -> bool:
    """Whether these typed numbers are what a program prints for doubles, with all their digits."""
    figures = max(number.figures for number in array.flat)

    def is_print(value: fmpq) -> bool:
        double = to_float(value)
        return decimal(f"{double:.{figures - 1}e}").real == value or decimal(repr(double)).real == value

    if not 16 <= figures <= 25 or not all(map(_is_decimal, array.flat)):
        return False
    return all(is_print(part) for number in array.flat for part in number.centre)


def _is_decimal(number: Number) -> bool:
    return number.is_rational and max(number.real.height_bits(), number.imag.height_bits()) < 1000


def norm_above(values: Array) -> fmpq:
    """An upper bound on the Euclidean norm, with room for rounding and underflow here and in one subtraction."""
    return decimals.exact(float(np.linalg.norm(values)) * (1 + 1e-6) + 1e-150)


def simple_fraction(value: float, tolerance: float) -> fmpq | None:
    """A short decimal or a fraction of small denominator within the tolerance.

    Every double has some fraction with a denominator near 1e8 next to it. These limits keep
    the chance that an arbitrary number passes near one in a thousand, or below.
    """
    places, denominator = (10, 10**6) if tolerance < 2e-15 else (8, 10**4) if tolerance < 1e-10 else (3, 64)
    for candidate in (Fraction(value).limit_denominator(denominator), round(Fraction(value), places)):
        if abs(float(candidate) - value) <= tolerance:
            return fmpq(candidate.numerator, candidate.denominator)
    return None


@dataclass(frozen=True)
class Fractions:
    """Simple fractions next to the entries of an array of doubles, and the doubles nearest to them."""

    by_value: dict[float, fmpq]
    nearest: Array

    def of(self, value: complex) -> Gaussian:
        """The fractions next to one entry of the array."""
        return self.by_value[value.real], self.by_value[value.imag]


def simple_fractions(values: Array, tolerance: float) -> Fractions | None:
    """None unless every entry has one, and they have a short common denominator."""
    if any(simple_fraction(value, tolerance) is None for value in values.real.flat[:PROBE].tolist()):
        return None
    distinct, positions = np.unique(np.stack([values.real, values.imag]), return_inverse=True)
    by_value, common = {}, 1
    for value in distinct.tolist():
        fraction = simple_fraction(value, tolerance)
        if fraction is None or (common := lcm(common, int(fraction.q))) > 10**15:
            return None
        by_value[value] = fraction
    real, imag = np.array([to_float(fraction) for fraction in by_value.values()])[positions].reshape(2, *values.shape)
    return Fractions(by_value, real + 1j * imag)


def fraction_error(fractions: Fractions, given: Approximation) -> fmpq:
    """A bound on the Euclidean norm of input - fractions; 0 if the input is just these fractions as floats."""
    if given.binary and np.array_equal(_parts(fractions.nearest).astype(given.binary), _parts(given.values)):
        return ZERO
    own = decimals.exact(EPSILON) * norm_above(fractions.nearest)
    return norm_above(fractions.nearest - given.values) + own + given.error


def _parts(values: Array) -> Array:
    return np.ascontiguousarray(values, dtype=complex).view(float)
