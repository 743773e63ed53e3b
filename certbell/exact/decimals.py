"""Short decimals next to exact numbers, always on a stated side."""

import re
from fractions import Fraction

from flint import fmpq

from ..errors import InputError


def exact(value: float | Fraction) -> fmpq:
    """The very number that a float or a fraction stands for."""
    return fmpq(*value.as_integer_ratio())


def exact_number(value: object, what: str) -> fmpq:
    """An option's number, which is not negative. A float counts as the decimal that it prints as."""
    text = str(value).strip()
    if not re.fullmatch(r"\+?([0-9]{1,400}/0*[1-9][0-9]{0,400}|(?=\.?[0-9])[0-9.]{1,400}([eE][-+]?[0-9]{1,3})?)", text):
        raise InputError(f"{what} must be a decimal or a fraction that is not negative, not {text[:40]!r}")
    try:
        return exact(Fraction(text))
    except ValueError:
        raise InputError(f"{what} is not a number: {text[:40]!r}") from None


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def floor_to(value: fmpq, places: int) -> fmpq:
    """Rounded down to so many decimal places."""
    scale = fmpq(10) ** places
    return fmpq((value * scale).floor()) / scale


def ceil_to(value: fmpq, places: int) -> fmpq:
    """Rounded up to so many decimal places."""
    return -floor_to(-value, places)


def magnitude(value: fmpq) -> int:
    """The k with 10^k <= |value| < 10^(k + 1), for a value that is not zero."""
    estimate = len(str(abs(value.p))) - len(str(value.q))
    return estimate if abs(value) >= fmpq(10) ** estimate else estimate - 1


def floor_significant(value: fmpq, digits: int) -> fmpq:
    """Rounded down to so many significant digits."""
    return floor_to(value, digits - 1 - magnitude(value)) if value else value


def ceil_significant(value: fmpq, digits: int) -> fmpq:
    """Rounded up to so many significant digits."""
    return -floor_significant(-value, digits)
