"""The syntax `name:key=value,key=value`, and its one canonical spelling."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from math import prod
from typing import Any

from flint import fmpq

from ..errors import InputError
from ..exact import input_limits
from ..exact.number_syntax import parse_rational, plain_signs, shown

MAX_CHARACTERS = 1_000
MAX_BITS = 200
"""Of a parameter: 60 digits. Labels come from strangers' files, and must be cheap to rebuild."""
THREE_PARTIES = {"n": 3}
"""The default of each name whose n counts parties."""

Values = dict[str, Any]
Parameter = Callable[[str], Any]


@dataclass(frozen=True)
class Angle:
    """In radians, or in multiples of pi."""

    amount: fmpq
    of_pi: bool

    def __str__(self) -> str:
        if not self.of_pi or not self.amount:
            return _spelled(self.amount)
        top = {1: "", -1: "-"}.get(int(self.amount.p), str(self.amount.p))
        return f"{top}pi" if self.amount.q == 1 else f"{top}pi/{self.amount.q}"


def rational(low: int, high: int) -> Callable[[str], fmpq]:
    """A reader of exact decimals and fractions from `low` to `high`."""

    def read(text: str) -> fmpq:
        value = parse_rational(text)
        if not low <= value <= high:
            raise InputError(f"it must be from {low} to {high}")
        if value.height_bits() > MAX_BITS:
            raise InputError("it may have at most 60 digits")
        return value

    return read


def integer(low: int, high: int) -> Callable[[str], int]:
    """A reader of whole numbers from `low` to `high`."""

    def read(text: str) -> int:
        if not re.fullmatch("[0-9]+", text) or not low <= int(text) <= high:
            raise InputError(f"it must be a whole number from {low} to {high}")
        return int(text)

    return read


def dimensions(text: str) -> tuple[int, ...]:
    """One for each party, as in 2x3."""
    if not re.fullmatch(r"[1-9][0-9]{0,4}(?: ?[xX×] ?[1-9][0-9]{0,4})+", text):
        raise InputError("it must give each party's dimension, as in 2x3")
    dims = tuple(map(int, re.findall("[0-9]+", text)))
    if len(dims) > input_limits.PARTIES or prod(dims) > input_limits.KET_SIZE:
        raise InputError(
            f"the limits are {input_limits.PARTIES} parties, and the dimension {input_limits.KET_SIZE} in all"
        )
    return dims


def angle(text: str) -> Angle:
    """A number of radians, or a multiple of pi such as 3pi/8."""
    multiple = re.fullmatch(r"([+-]?)(?:([0-9.]+(?:/[0-9]+ ?\*)?) ?\*? ?)?pi(?: ?/ ?([0-9]+))?", text.lower())
    if multiple is None:
        return Angle(rational(-7, 7)(text), of_pi=False)
    sign, top, bottom = multiple.groups()
    return Angle(rational(-2, 2)(f"{sign}{(top or '1').rstrip('*')}/{bottom or 1}"), of_pi=True)


def _key(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def find_name(spec: str, names: Iterable[str]) -> str | None:
    """The one of `names` that stands before the colon, whatever its case."""
    wanted = _key(plain_signs(spec).partition(":")[0])
    return next((name for name in names if _key(name) == wanted), None)


def suggestion(spec: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    known = {_key(name): name for name in names}
    close = get_close_matches(_key(spec.partition(":")[0])[:40], known, n=2)
    guess = f"Did you mean {' or '.join(known[key] for key in close)}? " if close else ""
    return guess + "`certbell list` shows the names."


def require_name(spec: str, names: Collection[str], kind: str) -> str:
    """As `find_name`, but an unknown name is refused."""
    name = find_name(spec, names)
    if name is None:
        raise InputError(f"no {kind} is called {shown(spec)}. {suggestion(spec, names)}")
    return name


def read_values(spec: str, name: str, parameters: Mapping[str, Parameter], defaults: Mapping[str, int]) -> Values:
    """The values that are given or have a default, in the order of `parameters`."""
    if len(spec) > MAX_CHARACTERS:
        raise InputError(f"{name}: the parameters are longer than {MAX_CHARACTERS} characters")
    values: Values = {}
    written = plain_signs(spec).partition(":")[2]
    for item in written.split(",") if written.strip() else ():
        key, equals, text = (part.strip() for part in item.partition("="))
        key = key.lower()
        if not equals or key not in parameters:
            takes = ", ".join(f"{key}=" for key in parameters) or "no parameters"
            raise InputError(f"{name} takes {takes}; found {shown(item)}")
        if key in values:
            raise InputError(f"{name}: {key} is given twice")
        try:
            values[key] = parameters[key](text)
        except InputError as error:
            raise InputError(f"{name}: cannot use {key}={shown(text)}: {error}") from None
    values = {**defaults, **values}
    return {key: values[key] for key in parameters if key in values}


def require_values(name: str, values: Values, wanted: Iterable[str], example: str) -> None:
    """Refuse a name that lacks one of the `wanted` parameters."""
    if missing := [key for key in wanted if key not in values]:
        raise InputError(f"{name} needs a value for {' and '.join(missing)}, as in {example}")


def label(name: str, values: Values) -> str:
    """The canonical spelling, from which the same object is built again."""
    written = ",".join(f"{key}={_spelled(value)}" for key, value in values.items())
    return f"{name}:{written}" if written else name


def _spelled(value: object) -> str:
    """A fraction as a decimal where that ends."""
    if isinstance(value, fmpq) and value.q > 1:
        for places in range(1, 61):
            if 10**places % value.q == 0:
                whole, fraction = divmod(int(abs(value) * 10**places), 10**places)
                return f"{'-' if value < 0 else ''}{whole}.{fraction:0{places}}"
    return str(value)
