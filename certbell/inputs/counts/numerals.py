"""The numbers of a column of counts, exposure times or efficiencies."""

import re
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from ...checker.matrix import ONE
from ...errors import InputError
from ...exact.number_syntax import DECIMAL, parse_rational, shown
from ...exact.typed_number import nearest_integer
from ..files.table import to_number

_UNITS = {
    "": ONE,
    "%": fmpq(1, 100),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), ONE),
    "ms": fmpq(1, 10**3),
    **dict.fromkeys(("us", "µs", "μs"), fmpq(1, 10**6)),
    "min": fmpq(60),
    "h": fmpq(3600),
}
_VALUE = re.compile(rf"\(?([-+]?{DECIMAL}(?:/[0-9]+)?)(?:[-+]0*\.?0*[ij])?\)?")
_NUMBER_AND_UNIT = re.compile(r"(.*?[0-9.)]|.*[0-9][ij]) ?(%|[a-zµμ]*)")
_SPACED = re.compile(r"[0-9]{1,3}(?:[ '’_][0-9]{3})+(?:[.,][0-9]+)?")
_FLOAT_NOISE = fmpq(1, 10**12)
"""A product of floats, such as 0.07 * 100, misses a whole number by less than this share of it."""


def is_number(cell: str) -> bool:
    """Whether the cell is a number in some locale."""
    return bool(_VALUE.fullmatch(re.sub(r"(?<=[0-9])[ '’_,.](?=[0-9])|%$", "", cell)))


def read_column(cells: Sequence[str], places: Sequence[str], what: str, separator: str) -> list[fmpq]:
    """`what` is "count", "time" or "efficiency". Whether a mark groups thousands is decided for the whole column."""
    parts = [_without_unit(cell, what) for cell in cells]
    numerals = [re.sub("[ '’_]", "", text) if _SPACED.fullmatch(text) else text for text, _ in parts]
    if what == "count":
        numerals = _without_thousands(numerals, separator)
    values = []
    for cell, numeral, (_, unit), place in zip(cells, numerals, parts, places, strict=True):
        if not cell:
            raise InputError(f"{place}: the {what} is missing" + "; write 0 if that is meant" * (what == "count"))
        if not (found := _VALUE.fullmatch(numeral.replace(",", "."))):
            raise InputError(f"{place}: cannot read the {what} {shown(cell)} as a number")
        try:
            values.append(_without_noise(parse_rational(found[1]) * unit))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return values


def read_value(value: Any, what: str, place: str) -> fmpq:
    """A real number from a document, an array or a Python object."""
    if value is None or isinstance(value, bool):
        raise InputError(f"{place}: the {what} is missing; found {shown(value)}")
    if isinstance(value, str):
        return read_column([value.strip()], [place], what, "")[0]
    try:
        number = to_number(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if number.imag or not number.is_rational:
        raise InputError(f"{place}: the {what} must be a real number, in decimals")
    return _without_noise(number.real)


def _without_noise(value: fmpq) -> fmpq:
    whole = nearest_integer(value)
    return fmpq(whole) if abs(value - whole) <= _FLOAT_NOISE * min(max(abs(whole), 0), 10**9) else value


def _without_unit(cell: str, what: str) -> tuple[str, fmpq]:
    found = _NUMBER_AND_UNIT.fullmatch(cell[:80])
    if found and len(cell) <= 80 and found[2] in _UNITS and (found[2] == "%") == (what != "time"):
        return found[1], _UNITS[found[2]]
    return cell, ONE


def _without_thousands(numerals: list[str], separator: str) -> list[str]:
    for mark, other in (",.", ".,"):
        marked = [text for text in numerals if mark in text]
        grouped = re.compile(rf"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]+)?")
        if not marked or not all(map(grouped.fullmatch, marked)):
            continue
        is_certain = any(text.count(mark) > 1 or other in text for text in marked)
        if is_certain or mark == separator == ",":
            return [text.replace(mark, "") for text in numerals]
        # Decimal points in every cell are safe to read as such: the proportions are the same either way.
        if mark == "," or any(text.strip("0") and mark not in text for text in numerals):
            raise InputError(
                f"the {'comma' if mark == ',' else 'point'} in {shown(marked[0])} may mark decimals or thousands: "
                "write the counts as plain digits"
            )
    return numerals
