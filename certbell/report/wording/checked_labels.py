"""Which labels may be shown as fact: those from which the catalogue rebuilds the very numbers of the claim."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from ...checker.errors import Rejected
from ...checker.inequality import Inequality, Outcomes
from ...checker.state import State
from ...checker.state_sets import StoredStates
from ...errors import InputError

if TYPE_CHECKING:
    from ...exact.problem import GivenInequality

# Anything else, a file name for one, is dismissed without the cost of importing the catalogue.
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9-]{0,30}(?::[A-Za-z0-9=,./-]{1,200})?")
_FAILURES = (InputError, Rejected, ArithmeticError, ValueError)
ALWAYS_REBUILT = 256
"""Past this dimension a name is rebuilt only if the file spent a like effort on its state."""
COMPARED_BY_ENTRY = 36
"""Past this dimension two states count as equal only if they are stored alike."""


class Named(NamedTuple):
    """The stored states lie within `distance` of the named ones. A mixture runs from `start` at p = 0 to `name`."""

    name: str
    distance: fmpq
    start: str | None = None


WHITE_NOISE = "white noise"


def _named_inequality(label: str | None, outcomes: Outcomes) -> "GivenInequality | None":
    if label is None or not _NAME.fullmatch(label):
        return None
    from ...catalog import named_inequality

    with suppress(*_FAILURES):
        return named_inequality(label, outcomes=outcomes)
    return None


def inequality_name(inequality: Inequality, label: str | None) -> str | None:
    """The label as the catalogue writes it, if it names exactly this expression."""
    given = _named_inequality(label, inequality.outcomes)
    return given.label if given and given.inequality == inequality else None


def game_name(chance_to_win: Inequality, label: str | None) -> str | None:
    """The label, if the chance to win is the named expression up to a positive factor and a constant."""
    if (given := _named_inequality(label, chance_to_win.outcomes)) is None:
        return None
    ours, theirs = chance_to_win.varying_terms(), given.inequality.varying_terms()
    factors = {ours[event] / coefficient for event, coefficient in theirs.items()} if set(ours) == set(theirs) else ()
    return given.label if len(factors) == 1 and min(factors) > 0 else None


def embedded_name(expression: Inequality, label: str | None) -> str | None:
    """The same for an expression in a larger scenario, whose last parties and settings it does not use."""
    if name := inequality_name(expression, label):
        return name
    used = [max((word[0][0] + 1 for word in words if word), default=0) for words in zip(*expression.terms, strict=True)]
    while used and not used[-1]:
        used.pop()
    if not used or not all(used):
        return None
    outcomes = tuple(counts[:settings] for counts, settings in zip(expression.outcomes, used, strict=False))
    return inequality_name(
        Inequality(outcomes, {event[: len(used)]: c for event, c in expression.terms.items()}), label
    )


def states_name(states: StoredStates) -> Named | None:
    """What the label names, if the catalogue gives exactly the stored states for it."""
    names = (states.label or "").split(" from ")
    if not 0 < len(names) <= len(states.stored) or not all(map(_NAME.fullmatch, names)):
        return None
    size = states.stored[0].size
    if size > max(ALWAYS_REBUILT, *(8 * (len(own.kets) * size + len(own.sparse)) for own in states.stored)):
        return None
    with suppress(*_FAILURES):
        named, rebuilt = _rebuilt(names, states)
        if all(_same(ours, theirs) for ours, theirs in zip(rebuilt, states.stored, strict=True)):
            return named
    return None


def _rebuilt(names: list[str], states: StoredStates) -> tuple[Named, Sequence[State | None]]:
    from ...catalog import leaves_p_open, named_family, named_state

    dims = states.dims
    if states.interval is None:
        given = named_state(names[0], dims=dims)
        return Named(str(given.label), given.distance), [given.state]
    if len(names) == 2:
        end, start = (named_state(name, dims=dims) for name in names)
        return Named(str(end.label), max(start.distance, end.distance), start.label), [start.state, end.state]
    family = named_family(names[0], dims=dims)
    mixed_with = None if leaves_p_open(names[0]) else WHITE_NOISE
    return Named(str(family.label), family.distance, mixed_with), [family.start, family.end]


def _same(rebuilt: State | None, stored: State) -> bool:
    return rebuilt is not None and (rebuilt == stored or (stored.size <= COMPARED_BY_ENTRY and rebuilt.equals(stored)))
