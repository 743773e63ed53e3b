"""Complex numbers as they are typed: exact where possible, and otherwise enclosed in a small square."""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import gcd, isqrt
from threading import RLock

from flint import acb, arb, ctx, fmpq

from ..checker.matrix import ONE, ZERO, Gaussian, times
from ..errors import InputError
from . import input_limits

BITS = 320
"""Binary places of an enclosure: far more than a stored state keeps."""
_PRECISION = RLock()


@dataclass(frozen=True, slots=True)
class Number:
    """(real + i imag) * sqrt(radicand), each part to within `spread`. Only exact numbers have a radicand but 1.

    Keeping one root apart lets a ket such as (|00> + |11>)/sqrt(2) give a rational state.
    `places` and `figures` count the decimals and significant digits printed, if there were decimals.
    """

    real: fmpq
    imag: fmpq = ZERO
    radicand: int = 1
    spread: fmpq = ZERO
    places: int = 0
    figures: int = 0

    @property
    def is_rational(self) -> bool:
        """Whether both parts are exact fractions."""
        return self.radicand == 1 and not self.spread

    @property
    def error(self) -> fmpq:
        """A bound on the distance from the centre."""
        return self.spread * 3 / 2

    @property
    def centre(self) -> Gaussian:
        """Meaningful where the radicand is 1, as after `enclosed`."""
        return self.real, self.imag

    def __bool__(self) -> bool:
        return bool(self.real or self.imag or self.spread)

    def __complex__(self) -> complex:
        real, imag = self.enclosed().centre
        return complex(to_float(real), to_float(imag))

    def enclosed(self) -> "Number":
        """The same number with the root multiplied out."""
        return self if self.radicand == 1 else _enclosure(operator.pos, self)

    def conjugate(self) -> "Number":
        """The complex conjugate."""
        return replace(self, imag=-self.imag)

    def __neg__(self) -> "Number":
        return replace(self, real=-self.real, imag=-self.imag)

    def __add__(self, other: "Number") -> "Number":
        if not self or not other:
            return self or other
        if not self.spread and not other.spread:
            common = self.radicand * other.radicand
            if (root := isqrt(common)) ** 2 == common:
                ratio = fmpq(root, self.radicand)
                return _exact(self.real + ratio * other.real, self.imag + ratio * other.imag, self.radicand)
        return _enclosure(operator.add, self, other)

    def __sub__(self, other: "Number") -> "Number":
        return self + -other

    def __mul__(self, other: "Number") -> "Number":
        if not self or not other:
            return Number(ZERO)
        if not self.spread and not other.spread:
            shared = gcd(self.radicand, other.radicand)
            real, imag = times(self.centre, other.centre)
            return _exact(real * shared, imag * shared, self.radicand * other.radicand // shared**2)
        return _enclosure(operator.mul, self, other)

    def __truediv__(self, other: "Number") -> "Number":
        if max(abs(other.real), abs(other.imag)) <= other.error:
            raise InputError("division by zero")
        if other.spread:
            return self and _enclosure(operator.truediv, self, other)
        norm = (other.real**2 + other.imag**2) * other.radicand
        return self * _exact(other.real / norm, -other.imag / norm, other.radicand)

    def __pow__(self, exponent: "Number") -> "Number":
        """The principal value, as in Mathematica's (-1)^(1/4)."""
        if not exponent.is_rational or exponent.imag or abs(exponent.real) > input_limits.EXPONENT:
            raise InputError(f"an exponent must be rational, and at most {input_limits.EXPONENT} in size")
        value, factor = Number(ONE), self._root(int(exponent.real.q))
        for bit in f"{abs(int(exponent.real.p)):b}":
            value = value * value * factor if bit == "1" else value * value
        return Number(ONE) / value if exponent.real < 0 else value

    def _root(self, degree: int) -> "Number":
        if degree == 1 or not self:
            return self
        if degree == 2 and self.is_rational and not self.imag:
            scale = fmpq(1, self.real.q)
            radicand = abs(int(self.real.p * self.real.q))
            return _exact(ZERO, scale, radicand) if self.real < 0 else _exact(scale, ZERO, radicand)
        if degree > input_limits.EXPONENT:
            raise InputError(f"an exponent's denominator may be at most {input_limits.EXPONENT}")
        if self.spread and max(self.real, abs(self.imag)) <= 2 * self.error:
            raise InputError("a root of an irrational number needs it to be positive")
        return _enclosure(lambda ball: ball.root(degree), self)

    def sqrt(self) -> "Number":
        """The principal root, which is exact for a real fraction."""
        return self._root(2)

    def exp(self) -> "Number":
        """An enclosure, but for exp(0)."""
        return _enclosure(acb.exp, self) if self else Number(ONE)

    def cos(self) -> "Number":
        """An enclosure, but for cos(0)."""
        return _enclosure(acb.cos, self) if self else Number(ONE)

    def sin(self) -> "Number":
        """An enclosure, but for sin(0)."""
        return self and _enclosure(acb.sin, self)


UNIT = Number(ZERO, ONE)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT has one precision for all threads, so they take turns to set it."""
    with _PRECISION, ctx.workprec(bits):
        yield


def pi() -> Number:
    """An enclosure of pi."""
    return _enclosure(acb.pi)


def to_float(value: fmpq) -> float:
    """The nearest double."""
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        raise InputError("an entry is larger than 1e308") from None


def nearest_integer(value: fmpq) -> int:
    """Halves go away from zero, so that opposite numbers stay opposite."""
    size = int((abs(value) + fmpq(1, 2)).floor())
    return -size if value < 0 else size


def _exact(real: fmpq, imag: fmpq, radicand: int) -> Number:
    if max(real.height_bits(), imag.height_bits(), radicand.bit_length()) > input_limits.NUMBER_BITS:
        raise InputError(f"a number needs more than {input_limits.NUMBER_BITS} bits")
    root = isqrt(radicand)
    if root * root == radicand or not (real or imag):
        return Number(real * root, imag * root)
    return Number(real, imag, radicand)


def _enclosure(function: Callable[..., acb], *arguments: Number) -> Number:
    """The function's value by ball arithmetic, which encloses it at whatever precision FLINT is set to."""
    with working_precision(BITS + 32):
        value = function(*map(_ball, arguments))
        if not value.abs_upper() < arb(2) ** input_limits.NUMBER_BITS:
            raise InputError(f"a number needs more than {input_limits.NUMBER_BITS} bits")
        real, imag = (_units(part.mid()) for part in (value.real, value.imag))
        spread = max(_units(part.rad()) for part in (value.real, value.imag)) + 1
    return Number(fmpq(real, 1 << BITS), fmpq(imag, 1 << BITS), spread=fmpq(spread, 1 << BITS))


def _units(point: arb) -> int:
    """The nearest whole number of last places. A tiny number must not become a long fraction on the way."""
    mantissa, exponent = map(int, point.man_exp())
    if mantissa.bit_length() + exponent < -BITS - 1:
        return 0
    return nearest_integer(mantissa * fmpq(2) ** (exponent + BITS))


def _ball(number: Number) -> acb:
    box = arb(0, number.spread)
    return acb(number.real + box, number.imag + box) * arb(number.radicand).sqrt()
