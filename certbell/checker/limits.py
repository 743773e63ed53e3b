"""Ceilings on the work that a file may ask for. They protect the machine and play no part in soundness."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType

from .errors import Rejected

DEFAULTS: Mapping[str, int] = MappingProxyType(
    {
        "bytes": 2**28,  # in the file
        "digits": 10_000,  # in a numeral, and in the common denominator of a theorem's numbers
        "nesting": 256,  # of JSON arrays and objects
        "parties": 16,
        "dimension": 2**14,  # of the whole system
        "block": 2_500,  # rows of a connected real block whose positivity is tested
        "elimination": 10**12,  # rows^4 * bits of a block that needs exact elimination
        "cases": 10**6,  # steps in the upper bounds of one theorem
        "terms": 10**7,  # products of numbers or monomials in one operation
        "strategies": 2**20,  # deterministic strategies enumerated for a local bound
    }
)
_in_force: ContextVar[Mapping[str, int]] = ContextVar("limits", default=DEFAULTS)


def ceiling(name: str) -> int:
    return _in_force.get()[name]


def allow(name: str, amount: int) -> None:
    """Call before the work that `amount` measures."""
    if amount > ceiling(name):
        asked = str(amount) if amount < 10**30 else "over 10^30"
        raise Rejected(f"over the limit on {name}: {asked} asked, {ceiling(name)} allowed (see --limit)")


@contextmanager
def changed(changes: Mapping[str, int]) -> Iterator[None]:
    token = _in_force.set({**_in_force.get(), **changes})
    try:
        yield
    finally:
        _in_force.reset(token)
