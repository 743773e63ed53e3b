"""Irrational coefficients, such as 2/sqrt(3). A certificate holds fractions only, so each becomes a long decimal."""

from collections.abc import Collection

from flint import fmpq

from ...errors import InputError
from ...exact.decimals import exact, fraction, magnitude
from ...exact.typed_number import Number, nearest_integer

DIGITS = 16
"""Significant digits: as many as a search in double precision can tell apart."""
LONGEST_EXACT = 10**30
"""A denominator. An irrational number is carried to 96 decimals, so a longer one marks it."""
AGREEMENT = fmpq(1, 10**75)
"""Relative. A fraction with that denominator comes within about 1e-60 by chance, and within 1e-96 if it is equal."""
MOST_UNITS = 20
"""How many unrelated irrational numbers are kept to compare the others with, which bounds the time."""
REMARK = f"rounded to {DIGITS} digits"
"""Goes into the label, so that the theorem says what was stored."""


def real_value(number: Number) -> fmpq:
    """The number itself if it is rational, and else its first 96 decimals."""
    real, imag = (enclosed := number.enclosed()).centre
    if abs(imag) > enclosed.spread:
        raise InputError(f"a coefficient must be real, but one is {complex(number):.6g}")
    return real


def _recognised(value: fmpq, scale: fmpq, denominator: int = LONGEST_EXACT) -> fmpq | None:
    simple = exact(fraction(value).limit_denominator(denominator))
    return simple if abs(simple - value) <= AGREEMENT * scale else None


def rational_if_possible(value: fmpq) -> fmpq | None:
    """The fraction that a result of `real_value`s stands for, as 2 for sqrt(2) * sqrt(2). None if it is irrational."""
    return _recognised(value, max(abs(value), fmpq(1)))


def rounded(values: Collection[fmpq]) -> tuple[dict[fmpq, fmpq], tuple[str, ...]]:
    """The fraction to store for each value, and a notice if any of them is irrational.

    Multiples of one number stay multiples of one decimal. That keeps the ties between local strategies, on which a
    proof of no violation rests.
    """
    scale, stored = max(map(abs, values), default=fmpq()), {}
    units: dict[fmpq, fmpq] = {}
    for value in sorted(values, key=abs):
        if (simple := _recognised(value, scale)) is not None:
            stored[value] = simple
            continue
        ratios = ((_recognised(value / unit, abs(value / unit), 1000), short) for unit, short in units.items())
        ratio, short = next(((ratio, short) for ratio, short in ratios if ratio is not None), (None, None))
        if ratio is not None and short is not None:
            stored[value] = ratio * short
            continue
        step = fmpq(10) ** (magnitude(value) + 1 - DIGITS)
        stored[value] = nearest_integer(value / step) * step
        if len(units) < MOST_UNITS:
            units[value] = stored[value]
    examples = [abs(fraction(short)) for short in units.values()][:1]
    return stored, tuple(
        f"a certificate holds fractions only, so irrational coefficients were rounded, as to {float(example):.16g}: "
        "the theorem is about the rounded ones"
        for example in examples
    )
