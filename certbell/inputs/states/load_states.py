"""The way in for states and families.

Every failure is an `InputError`. The readers that need numpy are imported only once a source turns
out not to be a name, so that `verify` stays free of it.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from ... import catalog
from ...catalog.copies import copied
from ...checker.state import State
from ...errors import InputError
from ...exact import input_limits
from ...exact.problem import GivenFamily, GivenState
from ...messages import Command, Option
from ..parties import Dims, marginal, read_dims, read_keep, settle_dims, written
from ..sources import blaming, exists, is_dirac, is_name, located, shadowed

if TYPE_CHECKING:
    from .state_source import StateSource

Loader = Callable[[], GivenState]


@dataclass(frozen=True)
class StateOptions:
    """How to read a state's source."""

    dims: str | Sequence[int] | None = None
    """Each party's dimension, as in "3x3", before any party is dropped."""
    variable: str | None = None
    """The array to take from a file that holds several."""
    keep: str | Sequence[int] | None = None
    """The parties to keep, counted from 0, as in "0,2". The others are traced out."""
    repair: bool = False
    """Take the nearest state to a matrix that is not one."""
    index: int | None = None
    """The member to take from a stack, counted from 0."""
    parties: int | None = None
    """How many parties the inequality has, if there is one."""
    copies: int | None = None
    """Take so many copies, after the other options are applied to one."""


_NO_OPTIONS = StateOptions()


def load_state(source: object, options: StateOptions = _NO_OPTIONS) -> GivenState:
    """From a catalogue name, Dirac's notation, a path, an array or other object, or a dict in certbell's JSON form."""
    if isinstance(source, GivenState) or is_state_name(source):
        with blaming(None):
            return _from_exact(source, options)
    if isinstance(source, State):
        with blaming(None):
            source.require_valid()
            return _from_exact(GivenState(source), options)
    source = _located(source)
    opened = _open(source, options)
    count = len(opened.members)
    with blaming(source):
        if options.index is None and opened.members.is_stack:
            raise InputError(
                f"this is a stack of {count} states: pick one with {Option('index')}, or use {Command('scan')}"
            )
        if not 0 <= (options.index or 0) < count:
            raise InputError(f"{Option('index')} must be from 0 to {count - 1}")
    return _member(source, opened, options.index or 0, options)


def each_state(source: object, options: StateOptions = _NO_OPTIONS) -> Iterator[tuple[str, Loader]]:
    """A label and a loader for each state of a name, file, folder or stack. Only the loaders raise `InputError`."""
    if isinstance(source, GivenState | State) or is_state_name(source):
        label = source if isinstance(source, str) else getattr(source, "label", None) or "state"
        yield label, partial(load_state, source, options)
        return
    try:
        source = _located(source)
        if isinstance(source, Path) and source.is_dir():
            for path in files_in(source):
                yield from each_state(path, options)
            return
        opened = _open(source, options)
    except InputError as error:
        yield _base_name(source), partial(_fail, str(error))
        return
    if options.index is not None:
        yield _label(source, opened, options.index), partial(load_state, source, options)
        return
    for index in range(len(opened.members)):
        yield _label(source, opened, index), partial(_member, source, opened, index, options)


def load_family(source: object, start: object | None = None, options: StateOptions = _NO_OPTIONS) -> GivenFamily:
    """A name with p left out; or else p * source + (1 - p) * start, where start is white noise unless given."""
    if isinstance(source, GivenFamily) or (isinstance(source, str) and catalog.leaves_p_open(source)):
        family = source if isinstance(source, GivenFamily) else catalog.named_family(source)
        if start is not None:
            raise InputError(
                f"{family.label or 'this'} is a family already: leave out {Option('start')}, or give a value for p"
            )
        if _copies(options) > 1:
            raise InputError(
                f"copies of {family.label or 'a family'} are not affine in p, so no threshold in p can be proved. "
                "Give a value for p: the family is then the copies of that state mixed with white noise"
            )
        first, last = (load_state(GivenState(end, label=family.label), options) for end in (family.start, family.end))
        return replace(family, start=_particular(first), end=_particular(last), label=last.label)
    last = load_state(source, options)
    if start is None:
        return catalog.noisy_family(last)
    first = _load_start(start, _particular(last), options)
    label = f"{last.label} from {first.label}" if last.label and first.label else None
    notices = last.notices + tuple(f"{Option('start')}: {notice}" for notice in first.notices)
    return GivenFamily(_particular(first), _particular(last), max(first.distance, last.distance), label, notices)


def is_state_name(source: object) -> bool:
    """A short form, such as `bell`, gives way to a file or folder of that name."""
    is_short = is_name(source, catalog.SHORT_STATE_NAMES) and not exists(str(source))
    return is_short or is_name(source, catalog.STATE_NAMES)


def parties_of(source: object, options: StateOptions) -> int | None:
    """How many parties a state or family has, if it shows. A bare array of 2^n rows is taken for n qubits."""
    with suppress(InputError):  # Loading the state will report it.
        if known := _keep(options) or _dims(options):
            return len(known)
        if isinstance(source, GivenState | GivenFamily):
            source = source.state if isinstance(source, GivenState) else source.end
        if isinstance(source, State):
            return len(source.dims)
        if is_state_name(source):
            return catalog.state_parties(str(source))
        opened = _open(_located(source), options)
        if dims := opened.table.dims or opened.labelled:
            return len(dims)
        size = opened.members.size
        return size.bit_length() - 1 if size > 2 and size.bit_count() == 1 else None
    return None


def _fail(message: str) -> NoReturn:
    raise InputError(message)


def _located(source: object) -> object:
    """A path for a file. A string is left only if it is in Dirac's notation."""
    return source if is_dirac(source) else located(source, catalog.STATE_NAMES, "state")


def _base_name(source: object) -> str:
    if is_dirac(source):
        return str(source)
    return Path(os.fsdecode(source)).name if isinstance(source, str | os.PathLike) else "array"


def _label(source: object, opened: "StateSource", index: int) -> str:
    return f"{_base_name(source)}[{index}]" if opened.members.is_stack else _base_name(source)


def _dims(options: StateOptions) -> Dims | None:
    return None if options.dims is None else read_dims(options.dims)


def _keep(options: StateOptions) -> tuple[int, ...] | None:
    return None if options.keep is None else read_keep(options.keep)


def _copies(options: StateOptions) -> int:
    if options.copies is not None and options.copies < 1:
        raise InputError(f"{Option('copies')} must be 1 or more")
    return options.copies or 1


def _open(source: object, options: StateOptions) -> "StateSource":
    from .state_source import open_source

    with blaming(source):
        return open_source(source, options.variable, _dims(options))


def _member(source: object, opened: "StateSource", index: int, options: StateOptions) -> GivenState:
    label = _label(source, opened, index)
    with blaming(label if opened.members.is_stack else source):
        given = opened.state(index, options.parties, _keep(options), options.repair)
        given = _for_parties(replace(given, label=label if isinstance(source, Path) else None), options)
        return _with_copies(given, _copies(options))


def files_in(folder: Path) -> list[Path]:
    """Those that may hold a state, in order."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith(".") and not path.is_dir())
    except OSError as error:
        raise InputError(f"cannot list {folder}: {error.strerror}") from None
    if not paths:
        raise InputError(f"the folder {folder} holds no files")
    return paths


def _from_exact(source: object, options: StateOptions) -> GivenState:
    asked = _dims(options)
    parties = len(asked) if asked else None if options.keep else options.parties
    given = (
        source if isinstance(source, GivenState) else catalog.named_state(catalog.with_parties(str(source), parties))
    )
    if isinstance(source, str) and (notices := shadowed(source)):
        given = replace(given, notices=notices)
    copies, as_named = _copies(options), given.state
    if given.state is None:
        if copies > 1:
            raise InputError(f"{Option('copies')} needs a particular state, not `any`")
        return _all_states(given, asked, options)
    dims = settle_dims(given.state.size, given.state.dims, asked)
    if dims and dims != given.state.dims:
        given = _changed(given, replace(given.state, dims=dims), f"as {written(dims)}")
    given = _for_parties(given, options)
    if copies > 1 and isinstance(source, str) and given.state is as_named:
        return replace(catalog.named_state(catalog.with_copies(str(given.label), copies)), notices=given.notices)
    return _with_copies(given, copies)


def _all_states(given: GivenState, asked: Dims | None, options: StateOptions) -> GivenState:
    """With plain `any`, --dims only says where to look for a violation."""
    dims = given.all_of_dims
    if dims is None:
        return given
    if asked not in (None, dims):
        raise InputError(f"{Option('dims', written(asked or ()))} contradicts {given.label}: leave it out")
    if options.keep is not None:
        raise InputError(f"{Option('keep')} needs a particular state: name the parties that remain, as in any:dims=2x2")
    if options.parties not in (None, len(dims)):
        raise InputError(f"{given.label} has {len(dims)} parties, but the inequality has {options.parties}")
    return given


def _with_copies(given: GivenState, copies: int) -> GivenState:
    if copies == 1:
        return given
    many = copied(_particular(given), given.distance, copies)
    return replace(many, label=given.label and f"{given.label} ({copies} copies)", notices=given.notices)


def _for_parties(given: GivenState, options: StateOptions) -> GivenState:
    if keep := _keep(options):
        given = _changed(given, marginal(_particular(given), keep), f"parties {','.join(map(str, keep))}")
    dims = _particular(given).dims
    if options.parties not in (None, len(dims)):
        advice = (
            f": pick parties with {Option('keep')}, or group them with {Option('dims')}"
            if len(dims) > (options.parties or 0)
            else ""
        )
        raise InputError(
            f"the state has {len(dims)} parties ({written(dims)}), but the inequality has {options.parties}{advice}"
        )
    if max(dims) > input_limits.PARTY_DIMENSION:
        raise InputError(
            f"a party of dimension {max(dims)} is too large, as a certificate holds each of its measurements in full; "
            f"the limit is {input_limits.PARTY_DIMENSION}. Write the state in a basis of that party's support, "
            f"which for a ket has at most {prod(dims) // max(dims)} levels: the Bell values are the same"
        )
    return given


def _changed(given: GivenState, state: State, how: str) -> GivenState:
    """A partial trace does not increase a distance. The label must no longer be the catalogue's."""
    return replace(given, state=state, label=given.label and f"{given.label} ({how})", member_of=None)


def _particular(given: GivenState) -> State:
    if given.state is None:
        raise InputError("a family needs a particular state, not `any`")
    return given.state


def _load_start(start: object, end: State, options: StateOptions) -> GivenState:
    """The start is a state of the parties that remain, so --variable, --index and --keep are not for it.

    With --copies, it has the size of all the copies, or that of one and is then copied too.
    """
    whole, copies = StateOptions(dims=end.dims, repair=options.repair, parties=len(end.dims)), _copies(options)
    with blaming(str(Option("start"))):
        if copies == 1:
            return load_state(start, whole)
        one = tuple(round(dim ** (1 / copies)) for dim in end.dims)
        try:
            return load_state(start, replace(whole, dims=one, copies=copies))
        except InputError:
            with suppress(InputError):
                return load_state(start, whole)
            raise
