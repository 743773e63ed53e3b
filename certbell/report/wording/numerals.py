"""Exact numbers as numerals that never claim more than the numbers do."""

from collections.abc import Callable, Sequence
from math import floor, log10
from typing import NamedTuple

from flint import arb, fmpq, fmpz

from ...exact.decimals import floor_to, magnitude

DIGITS = 12
"""Significant digits of a number that has to be rounded, unless it takes more to tell it from its neighbours."""
FEW_DIGITS = 5
"""The same for a paper, where a decimal that ends is rounded too."""
SHORT_DENOMINATOR = 10**6
NEGLIGIBLE_RADIUS = fmpq(1, 10**6)
"""A smaller radius is what rounding to single or double precision leaves, and would not show in a paper's digits."""


def _multiplicity(number: fmpz, prime: int) -> int:
    count = 0
    while number % prime == 0:
        number, count = number // prime, count + 1
    return count


def _as_decimal(value: fmpq, any_length: bool = False) -> str | None:
    """Every digit. A binary fraction ends too, but its long tail means nothing to a reader."""
    twos, fives = _multiplicity(value.q, 2), _multiplicity(value.q, 5)
    if value.q != fmpz(2) ** twos * fmpz(5) ** fives or not (any_length or twos <= max(DIGITS, 3 * fives)):
        return None
    places = max(twos, fives)
    sign, digits = "-" * (value < 0), str((abs(value) * fmpz(10) ** places).p)
    if places - len(digits) >= 6:
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{len(digits) - 1 - places}"
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else sign + digits


def exactly(value: fmpq) -> str:
    """As a decimal if that ends soon, and else as a fraction."""
    return _as_decimal(value) or str(value)


def shortest(value: fmpq) -> str:
    """Exactly, as a decimal unless the fraction is much shorter."""
    decimal = exactly(value)
    return decimal if len(decimal) <= len(str(value)) + 2 else str(value)


def below(value: fmpq, *neighbours: fmpq | None, digits: int = DIGITS) -> str:
    """The value itself if it is easy to read; else a decimal under it that still exceeds the lesser neighbours."""
    if numeral := _as_decimal(value):
        return numeral
    if value.q <= SHORT_DENOMINATOR:
        return str(value)
    distances = [value - other for other in neighbours if other is not None]
    if not all(distances):
        return str(value)
    places = max([digits - 1 - magnitude(value), *(2 - magnitude(distance) for distance in distances)])
    return str(_as_decimal(floor_to(value, places), any_length=True))


def _briefly_below(value: fmpq, *neighbours: fmpq | None, digits: int = FEW_DIGITS) -> str:
    """Less than half way to any neighbour, so that the two ends of an interval cannot cross."""
    distances = [(value - other) / 2 for other in neighbours if other is not None]
    if value.q < 100 or not all(distances):
        return exactly(value)
    places = max([0, digits - 1 - magnitude(value), *(-magnitude(distance) for distance in distances)])
    return str(_as_decimal(floor_to(value, places), any_length=True))


class Rounding(NamedTuple):
    """A way to round downward, and its mirror image. Both take a value, its neighbours, and perhaps `digits`."""

    below: Callable[..., str]

    def above(self, value: fmpq, *neighbours: fmpq | None, **options: int) -> str:
        """A numeral that is not under the value."""
        opposite = self.below(-value, *(None if other is None else -other for other in neighbours), **options)
        return f"-{opposite}" if value < 0 else opposite.removeprefix("-")


FULL, BRIEF = Rounding(below), Rounding(_briefly_below)
above = FULL.above


def interval(ends: tuple[fmpq, fmpq], rounding: Rounding = FULL, others: Sequence[fmpq] = ()) -> str:
    """An interval of p, rounded inward, by less than the way to any of the `others`."""
    low, high = ends
    if low == high:
        return f"p = {exactly(low)}"
    start = rounding.above(low, high, *(p for p in others if p < low))
    return f"{start} ≤ p ≤ {rounding.below(high, low, *(p for p in others if p > high))}"


def percent(confidence: fmpq) -> str:
    """A confidence level, rounded down."""
    return f"{BRIEF.below(100 * confidence, fmpq(100))}%"


def with_error(value: float, error: float) -> str:
    """An estimate, to the second digit of its standard error."""
    places = max(0, 1 - floor(log10(error))) if error else FEW_DIGITS
    return f"{value:z.{places}f} ± {error:.{places}f}"


def power_of_ten_above(exponent: fmpq) -> str:
    """10^exponent, rounded up to three digits, for an exponent <= 0 that may be far too large for a float."""
    whole = exponent.floor()
    hundredths = int((100 * arb(10) ** arb(exponent - whole)).upper().fmpq().ceil())
    if hundredths >= 1000:  # the mantissa is under 10, whatever the ball's error
        whole, hundredths = whole + 1, 100
    mantissa = fmpq(hundredths, 100)
    return exactly(mantissa * fmpq(10) ** whole) if whole > -5 else f"{exactly(mantissa)}e{whole}"
