"""Ceilings on the work that a file may ask for. They protect the machine and play no part in soundness."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import MappingProxyType

from .errors import Rejected

DEFAULTS: Mapping[str, int] = MappingProxyType(
    {
        "bytes": 2**28,  # in the file
        "digits": 10_000,  # in a numeral, and in the common denominator of a theorem's numbers
        "nesting": 256,  # of JSON arrays and objects
        "parties": 16,
        "outcomes": 4_096,  # of all the settings of one party
        "dimension": 2**14,  # of the whole system
        "block": 2_500,  # rows of a connected real block whose positivity is tested
        "elimination": 10**12,  # rows^4 * bits of a block that needs exact elimination
        "cases": 10**6,  # steps in the upper bounds of one theorem
        "terms": 2**22,  # numbers that one operation builds
        "strategies": 2**24,  # deterministic strategies enumerated for a local bound
        "work": 1_000,  # operations on numbers for each byte of the file, so that cheap steps cannot pile up
    }
)
FREE_BYTES = 50_000
"""Added to the size of a file when its work is measured."""
DIGITS_PER_TERM = 512
"""A number counts once more for each of this many digits."""


@dataclass
class _Meter:
    """Numbers are charged as if each were a product of one longest numeral for each party."""

    size: int
    spent: int = 0
    digits: int = 0
    parties: int = 2

    def weighed(self, count: int) -> int:
        return count * (1 + self.digits * self.parties // DIGITS_PER_TERM)


_in_force: ContextVar[Mapping[str, int]] = ContextVar("limits", default=DEFAULTS)
_meter: ContextVar[_Meter | None] = ContextVar("meter", default=None)


def ceiling(name: str) -> int:
    """The limit of this name that is in force."""
    return _in_force.get()[name]


def allow(name: str, amount: int) -> None:
    """Call before the work that `amount` measures."""
    if amount > ceiling(name):
        asked = str(amount) if amount < 10**30 else "over 10^30"
        raise Rejected(f"over the limit on {name}: {asked} asked, {ceiling(name)} allowed", limit=name)


def allow_digits(digits: int) -> None:
    """Call before reading a numeral. Long ones make all later work count for more."""
    allow("digits", digits)
    if (meter := _meter.get()) and digits > meter.digits:
        meter.digits = digits


def allow_parties(parties: int) -> None:
    """Call before any work that grows with the number of parties."""
    allow("parties", parties)
    if (meter := _meter.get()) and parties > meter.parties:
        meter.parties = parties


def spend(operations: int) -> None:
    """Call before work that takes time, at a few microseconds an operation."""
    if meter := _meter.get():
        meter.spent += meter.weighed(operations)
        allow("work", meter.spent // meter.size)


def reserve(terms: int) -> None:
    """Call before work that takes memory as well."""
    meter = _meter.get()
    allow("terms", meter.weighed(terms) if meter else terms)
    spend(terms)


@contextmanager
def metered(file_size: int) -> Iterator[None]:
    """Within this, `spend` counts work against the size of the file."""
    token = _meter.set(_Meter(file_size + FREE_BYTES))
    try:
        yield
    finally:
        _meter.reset(token)


@contextmanager
def changed(changes: Mapping[str, int]) -> Iterator[None]:
    """Within this, these limits replace the ones in force."""
    token = _in_force.set({**_in_force.get(), **changes})
    try:
        yield
    finally:
        _in_force.reset(token)
