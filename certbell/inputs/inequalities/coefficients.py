"""Tables of coefficients, laid out as in QETLAB, toqito and Ket.jl."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ...checker.inequality import Inequality, Outcomes
from ...errors import InputError
from ...exact.notations import from_collins_gisin, from_correlators, from_probabilities
from ...exact.number_syntax import parse_rational, shown
from ...exact.problem import GivenInequality
from ...messages import Option
from ..files import topics
from ..files.remarks import local_bounds, look_for
from ..files.table import Array, StatedBound, Table
from .float_noise import in_both_readings
from .scenario import AskedOutcomes, Notices, require_agreement, require_scenario, stated, written
from .table_labels import as_labelled

_NOTATIONS = {
    "collins-gisin": ("cg",),
    "probability": ("fp", "probabilities", "full-probability"),
    "correlator": ("fc", "correlators", "correlation", "full-correlator"),
}


def _spelled(name: object) -> str:
    return re.sub(r"[-_\s]+", "-", str(name).strip().lower())


def read_notation(name: object) -> str:
    """The full name of a notation, from any of its spellings."""
    if name is None:
        raise InputError(f"bare numbers do not say what they mean: give {Option('notation')} {' or '.join(_NOTATIONS)}")
    for notation, others in _NOTATIONS.items():
        if _spelled(name) in (notation, *others):
            return notation
    raise InputError(f"unknown notation {shown(name)}: {Option('notation')} takes {', '.join(_NOTATIONS)}")


def from_table(table: Table, notation: str | None, asked: AskedOutcomes) -> GivenInequality:
    """A table with an axis for each party, or two for probabilities, read as its labels and remarks say."""
    notation = read_notation(notation)
    if table.array.ndim < 2 or min(table.array.shape[:2]) < 2:
        raise InputError(
            f"a table of coefficients needs an axis for each party; this one has the shape {table.array.shape}. "
            f"A flat row needs a list for each party, as in {Option('outcomes', '2,2;2,2')}"
        )
    table = replace(table, notices=table.notices + require_notation(table.remarks, notation))
    table, asked = as_labelled(table, notation, asked)
    reader = {"collins-gisin": _collins_gisin, "probability": from_probability_array, "correlator": _correlator}
    given = in_both_readings(partial(reader[notation], asked=asked), table.array)
    return with_bound(replace(given, notices=table.notices + given.notices), table)


def require_notation(remarks: Sequence[str], notation: str) -> Notices:
    """Refuses a file that plainly declares another notation, and quotes one that may."""
    said = {name: look_for(topic, remarks) for name, topic in topics.NOTATIONS.items()}
    if said[notation].declaration:
        return ()
    for name, own in said.items():
        if own.declaration:
            raise InputError(
                f"{Option('notation', notation)} contradicts the file, which says that its notation is {name}"
            )
    return () if said[notation].notices else tuple(notice for own in said.values() for notice in own.notices)


def with_bound(given: GivenInequality, table: Table) -> GivenInequality:
    """Check the bound beside a table, or in its title."""
    bound = table.bound
    for numeral in local_bounds(table.remarks):
        bound = bound or StatedBound(parse_rational(numeral), is_lower=False)
        if bound.value != parse_rational(numeral):
            raise InputError(f"two local bounds are stated, {bound.value} and {numeral}")
    return stated(given, bound.value, bound.is_lower) if bound else stated(given)


def _collins_gisin(array: Array, asked: AskedOutcomes) -> tuple[Inequality, Notices]:
    if asked is None and set(array.shape) != {3}:
        raise InputError(
            f"a Collins-Gisin table of shape {array.shape} fits several scenarios: give {Option('outcomes', '2')} if "
            "every "
            f"setting has two outcomes, or a list for each party, as in {Option('outcomes', '2,2,2;3,2')}"
        )
    if not isinstance(asked, tuple):
        count = asked or 2
        asked = tuple((count,) * max(1, (length - 1) // (count - 1)) for length in array.shape)
    _require_shape(array, tuple(1 + sum(counts) - len(counts) for counts in asked), asked)
    return from_collins_gisin(require_scenario(asked), array.flat), ()


def _correlator(array: Array, asked: AskedOutcomes) -> tuple[Inequality, Notices]:
    notices: Notices = ()
    if isinstance(asked, tuple) and array.shape == tuple(map(len, asked)):
        outcomes = require_scenario(tuple((2,) * length for length in array.shape))
        require_agreement(outcomes, asked)
        terms = zip(np.ndindex(array.shape), array.flat, strict=True)
        return from_correlators(outcomes, terms), ("read a table of full correlators only, with no marginals",)
    outcomes = require_scenario(tuple((2,) * (length - 1) for length in array.shape))
    if not isinstance(asked, tuple):
        if array.flat[0] or min(array.shape) == 2:
            without = tuple((2,) * length for length in array.shape)
            raise InputError(
                f"give {Option('outcomes', written(outcomes))} if index 0 of this table stands for the identity, "
                f"or {Option('outcomes', written(without))} if the table has no marginals"
            )
        if any(array.take(0, axis).any() for axis in range(array.ndim)):
            notices = ("read index 0 of each axis as the identity, so the table has marginal terms",)
    require_agreement(outcomes, asked)
    settings = product(*((None, *range(len(counts))) for counts in outcomes))
    return from_correlators(outcomes, zip(settings, array.flat, strict=True)), notices


def from_probability_array(array: Array, asked: AskedOutcomes) -> tuple[Inequality, Notices]:
    """A setting with fewer outcomes than its party's most is padded with zeros."""
    parties, odd = divmod(array.ndim, 2)
    if odd or parties < 2:
        raise InputError(f"probabilities need the axes [a, b, x, y]; this table has the shape {array.shape}")
    if not isinstance(asked, tuple):
        asked = tuple((asked or array.shape[k],) * array.shape[parties + k] for k in range(parties))
    _require_shape(array, (*map(max, asked), *map(len, asked)), require_scenario(asked))
    for index in np.argwhere(array).tolist():
        if any(index[k] >= asked[k][index[parties + k]] for k in range(parties)):
            raise InputError(f"the entry {index}, counting from 0, is not zero, but its setting has no such outcome")
    return from_probabilities(asked, lambda answers, settings: array[(*answers, *settings)]), ()


def _require_shape(array: Array, shape: tuple[int, ...], outcomes: Outcomes) -> None:
    if array.shape != shape:
        raise InputError(
            f"the outcomes {written(outcomes)} need a table of shape {shape}, with Alice first, not {array.shape}"
        )
