"""Floats as coefficients. An inequality has no radius, so each float must stand for one rational number.

That is the simple fraction next to it, if all have one: 0.3333333333333334 and 5.6e-17 would break the
ties between strategies that a proof of no violation rests on.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...checker.inequality import Inequality
from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import decimal
from ...exact.problem import GivenInequality
from ...exact.typed_number import Number, to_float
from ..files.precision import prints_doubles, simple_fraction
from ..files.table import Array, checked, to_number
from . import irrationals
from .scenario import FLOAT_NOISE, SHORT_DENOMINATOR, Notices

Binary = type[np.float32] | type[np.float64]
Fractions = dict[fmpq, fmpq]


class _Readings(NamedTuple):
    preferred: Array
    literal: Array
    notices: Notices = ()
    label: str | None = None


def in_both_readings(build: Callable[..., tuple[Inequality, Notices]], *arrays: Array) -> GivenInequality:
    """`build` gets the arrays with rational entries, and a second time if any was not taken digit for digit."""
    readings = list(map(_readings, arrays))
    inequality, notices = build(*(reading.preferred for reading in readings))
    other = None
    if any(reading.literal is not reading.preferred for reading in readings):
        with suppress(InputError):
            other, _ = build(*(reading.literal for reading in readings))
    rounding = next((reading.notices for reading in readings if reading.notices), ())
    label = next((reading.label for reading in readings if reading.label), None)
    return GivenInequality(inequality, label, rounding + notices, None if other == inequality else other)


def fractions_behind(values: Collection[fmpq], numerals: Collection[Number]) -> Fractions | None:
    """For coefficients typed with these numerals, if those show a program's work: all its digits, or bare noise."""
    if any(number.real.height_bits() > 1000 for number in numerals):
        return None
    if long := [number for number in numerals if number.figures >= 15]:
        computed = all(decimal(f"{to_float(x.real):.{x.figures - 1}e}").real == x.real for x in long if x.figures <= 25)
        computed &= max(number.figures for number in long) <= 25
    else:
        noise = FLOAT_NOISE * max(map(abs, values), default=0)
        computed = any(number.figures > 1 and abs(number.real) <= noise for number in numerals)
    return _nearby(values, np.float64) if computed else None


def notice_of(fractions: Fractions) -> Notices:
    """Names the float that moved furthest, if any did."""
    moved = [(value, fraction) for value, fraction in fractions.items() if value != fraction]
    return tuple(
        f"took floats for the simple fractions next to them, such as {fraction} for {to_float(value)!r}"
        for value, fraction in sorted(moved, key=lambda pair: (abs(pair[0] - pair[1]), pair[0]))[-1:]
    )


def _readings(raw: Array) -> _Readings:
    if raw.size > input_limits.TABLE_CELLS:
        raise InputError(f"the table has {raw.size} entries; the limit is {input_limits.TABLE_CELLS}")
    array = checked(raw)
    numbers = {cell: to_number(cell) for cell in set(array.flat)}
    exact = {cell: irrationals.real_value(number) for cell, number in numbers.items()}
    values, typed = set(exact.values()), array.dtype.kind == "O"
    binary = np.float32 if array.dtype.char in "fF" else np.float64

    def read_as(value_of: Callable[[fmpq], fmpq]) -> Array:
        return np.fromiter((value_of(exact[cell]) for cell in array.flat), dtype=object).reshape(array.shape)

    if not all(number.is_rational for number in numbers.values()):
        stored, notices = irrationals.rounded(values)
        decimals = read_as(stored.__getitem__)
        return _Readings(decimals, decimals, notices, irrationals.REMARK if notices else None)
    fractions = None
    if not typed or prints_doubles(array):
        fractions = _for_all(values, lambda value: _rounds_from(to_float(value), binary))
    if fractions and not typed:
        simple = read_as(fractions.__getitem__)
        return _Readings(simple, simple)
    fractions = fractions or (fractions_behind(values, exact.keys()) if typed else _nearby(values, binary))
    literal = read_as(fmpq)
    if fractions and (notices := notice_of(fractions)):
        return _Readings(read_as(fractions.__getitem__), literal, notices)
    notice = "not all coefficients are simple fractions: the theorem is about their shortest decimals"
    return _Readings(literal, literal, () if typed else (notice,))


def _for_all(values: Iterable[fmpq], fraction_of: Callable[[fmpq], fmpq | None]) -> Fractions | None:
    fractions = {}
    for value in values:
        if (fraction := fraction_of(value)) is None:
            return None
        fractions[value] = fraction
    return fractions


def _rounds_from(value: float, binary: Binary) -> fmpq | None:
    whole = round(value)
    fraction = simple_fraction(value - whole, float(np.finfo(binary).eps) * max(abs(value), 1))
    return None if fraction is None or binary(to_float(fraction + whole)) != binary(value) else fraction + whole


def _nearby(values: Collection[fmpq], binary: Binary) -> Fractions | None:
    # The caps keep large coefficients from passing for fractions by chance.
    share, cap, short = (float(FLOAT_NOISE), 1e-9, SHORT_DENOMINATOR) if binary is np.float64 else (5e-7, 1e-5, 10**4)
    tolerance = min(share * to_float(max(map(abs, values), default=fmpq())), cap)

    def fraction_of(value: fmpq) -> fmpq | None:
        if value.q <= short:
            return value
        rounded = _rounds_from(to_float(value), binary)
        return simple_fraction(to_float(value), tolerance) if rounded is None else rounded

    return _for_all(values, fraction_of)
