"""The way in for inequalities. The readers that need numpy are imported only for a file or an array."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ... import catalog
from ...checker.inequality import Inequality
from ...errors import InputError
from ...exact.problem import GivenInequality
from ...messages import Command, Option
from ..sources import blaming, exists, is_name, located, shadowed
from .expressions import ExpressionLoader, looks_like_expression, may_be_formula
from .scenario import AskedOutcomes, Loader, read_outcomes, require_agreement, require_scenario


def load_inequality(
    source: object,
    notation: str | None = None,
    outcomes: str | Sequence[Sequence[int]] | None = None,
    variable: str | None = None,
    index: int | None = None,
) -> GivenInequality:
    """From a catalogue name, an expression, a path, an array, or a dict. `index` picks from a list, counting from 0."""
    return loaded(source, *picked(source, notation, outcomes, variable, index))


def picked(
    source: object,
    notation: str | None,
    outcomes: str | Sequence[Sequence[int]] | None,
    variable: str | None,
    index: int | None,
) -> tuple[Sequence[Loader], int]:
    """A loader for each inequality in the source, and the place of the one that is meant."""
    members = _members(source, notation, outcomes, variable)
    with blaming(_path(source)):
        if index is None and len(members) > 1:
            raise InputError(
                f"this is a list of {len(members)} inequalities: pick one with {Option('inequality_index')}, "
                f"or use {Command('scan')}"
            )
        if not 0 <= (index or 0) < len(members):
            raise InputError(f"{Option('inequality_index')} must be from 0 to {len(members) - 1}")
    return members, index or 0


def each_inequality(
    source: object,
    notation: str | None = None,
    outcomes: str | Sequence[Sequence[int]] | None = None,
    variable: str | None = None,
    index: int | None = None,
) -> Iterator[tuple[str, Loader]]:
    """A label and a loader for each inequality. Only the loaders raise `InputError`.

    The label is the source as it was typed, or nothing for an object, and then `[k]` for member k of a list.
    """
    label = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    try:
        members = _members(source, notation, outcomes, variable)
    except InputError:
        members = []
    if len(members) < 2:  # The index is for the lists among a scan's sources.
        yield label, partial(load_inequality, source, notation, outcomes, variable)
    elif index is not None:
        yield f"{label}[{index}]", partial(load_inequality, source, notation, outcomes, variable, index)
    else:
        yield from ((f"{label}[{k}]", partial(loaded, source, members, k)) for k in range(len(members)))


def _members(
    source: object, notation: str | None, outcomes: str | Sequence[Sequence[int]] | None, variable: str | None
) -> Sequence[Loader]:
    asked = None if outcomes is None else read_outcomes(outcomes)
    if isinstance(source, Inequality | GivenInequality) or is_name(source, catalog.INEQUALITY_NAMES):
        return [partial(_from_exact, source, asked)]
    if isinstance(source, str) and is_expression(source):
        return [ExpressionLoader(source, asked)]
    source = located(source, catalog.INEQUALITY_NAMES, "inequality")
    from .inequality_source import members_of

    with blaming(source):
        return members_of(source, notation, asked, variable)


def loaded(source: object, members: Sequence[Loader], index: int) -> GivenInequality:
    """That member. A file's name goes into the label, and in front of any error."""
    path, place = _path(source), f"[{index}]" if len(members) > 1 else ""
    with blaming(path and f"{path}{place}"):
        given = members[index]()
    return replace(given, label=", ".join(filter(None, (path.name + place, given.label)))) if path else given


def _from_exact(source: object, asked: AskedOutcomes) -> GivenInequality:
    if isinstance(source, GivenInequality):
        given = source
    elif isinstance(source, Inequality):
        require_scenario(source.outcomes)
        given = GivenInequality(source)
    else:
        given = replace(catalog.named_inequality(str(source)), notices=shadowed(str(source)))
    require_agreement(given.inequality.outcomes, asked)
    return given


def _path(source: object) -> Path | None:
    if not isinstance(source, str | os.PathLike) or is_name(source, catalog.INEQUALITY_NAMES):
        return None
    return Path(os.fsdecode(source)) if exists(os.fsdecode(source)) else None


def is_expression(text: str) -> bool:
    """Whether typed text is meant as a formula, rather than as a file's name."""
    has_suffix = re.search(r"(?<!np)(?<!math)(?<!numpy)\.[^\W\d_]+\Z", text)
    return not exists(text) and not has_suffix and (looks_like_expression(text) or may_be_formula(text))
