"""The way in for counts. Every failure is an `InputError`.

The readers need numpy, so they are imported only once a source turns out not to be a name.
"""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...checker.state import State
from ...errors import InputError
from ...exact.counts import FIRST_BELL_LAYOUT, GivenBellCounts, GivenCounts
from ...exact.problem import GivenFamily, GivenState
from ...messages import Command, Option
from ..parties import read_dims, written
from ..sources import blaming, exists
from ..states.load_states import StateOptions, each_state, is_state_name

if TYPE_CHECKING:
    from .layouts import Reader

_LARGEST_STATE_BYTES = 2**20
"""A larger file in a layout of counts is not also tried as a state."""


def is_counts(source: object, options: StateOptions) -> bool:
    """Whether `load_counts` would read the source or refuse it, rather than return None."""
    return isinstance(source, GivenCounts) or _reader(source, options) is not None


def load_counts(
    source: object, options: StateOptions, trials: int | None = None, for_fit: bool = False
) -> GivenCounts | None:
    """The counts of tomography in a file or an object, or None if it is not in a layout of counts.

    `trials` turns frequencies into counts, with so many in each group. Rates will do `for_fit`, which needs
    no statistics. The counts of a Bell test are refused.
    """
    if isinstance(source, GivenCounts):
        with blaming(None):
            return _for_parties(source, options)
    if (reader := _reader(source, options)) is None:
        return None
    from .grouping import Measured, grouped
    from .tomography import has_bases, measured

    path = _path(source)
    with blaming(path):
        read = reader()
        if not isinstance(read, Measured):
            if not read.entries:
                raise InputError("the table of counts has no rows")
            if read.entries[0].settings and not has_bases(read):
                raise InputError(
                    "these are the counts of a Bell test, which do not say what was measured: "
                    f"use {Command('pvalue')}. For tomography, name the bases X, Y and Z under the header `basis`"
                )
            read = measured(read)
        read = replace(read, are_rates=False) if for_fit and trials is None else read
        return _for_parties(_unless_levels(grouped(read, trials, path.name if path else None)), options)


def _unless_levels(given: GivenCounts) -> GivenCounts:
    """Three projectors of a qubit fix no state, and these three are also the names of a qutrit's levels."""
    names = [cell.name for group in given.groups for cell in group]
    used = set(re.sub(r"[|⟨⟩<>\s,]", "", "".join(names)))
    if len(names) == 3 ** len(given.dims) and used in (set("+0-"), set("LMR")):
        raise InputError(
            f"the labels {', '.join(names[:3])}, ... may be the three levels of a qutrit: write that state in Dirac "
            "notation or without labels. If these are counts, name their projectors by H, V, D, A, R and L"
        )
    return given


def load_bell_counts(
    source: object, order: object = None, trials: int | None = None, variable: str | None = None
) -> GivenBellCounts:
    """The counts of a Bell test in a file or an object.

    `order` names the columns, digits or axes, as in "abxy". `trials` turns frequencies into counts, with so many at
    each setting. `variable` picks an array or a sheet.
    """
    from .bell_tests import bell_counts
    from .columns import from_order
    from .grouping import Measured
    from .layouts import reader_of

    path = _path(source)
    if path is None and isinstance(source, str | os.PathLike):
        raise InputError(f"there is no file {os.fsdecode(source)[:300]!r}: {Command('pvalue')} takes a file of counts")
    columns = None if order is None else from_order(order)
    with blaming(path):
        reader = reader_of(path or source, StateOptions(variable=variable), columns, is_expected=True)
        if reader is None:
            raise InputError(
                f"found no counts of a Bell test: write {FIRST_BELL_LAYOUT}, or name the columns with {Option('order')}"
            )
        read = reader()
        if not isinstance(read, Measured) and not read.entries:
            raise InputError("the table of counts has no rows")
        if isinstance(read, Measured) or not read.entries[0].settings:
            raise InputError(
                f"these are counts by projector, as in tomography: use {Command('prove')}. "
                f"For a Bell test, write {FIRST_BELL_LAYOUT}"
            )
        return bell_counts(read, trials, path.name if path else None)


def _path(source: object) -> Path | None:
    return Path(os.fsdecode(source)) if isinstance(source, str | os.PathLike) and exists(os.fsdecode(source)) else None


def _reader(source: object, options: StateOptions) -> "Reader | None":
    if isinstance(source, GivenState | GivenFamily | State) or is_state_name(source):
        return None
    path = _path(source)
    if isinstance(source, str | os.PathLike) and not (path and path.is_file()):
        return None
    from .layouts import reader_of

    try:
        reader = reader_of(path or source, options, None, is_expected=False)
    except InputError:
        return None  # It is in no layout of counts, and the reader of states will name the damage.
    if reader is not None and (path is None or path.stat().st_size <= _LARGEST_STATE_BYTES):
        with suppress(InputError):  # Whatever is a state stays one.
            next(each_state(source, options))[1]()
            return None
    return reader


def _for_parties(given: GivenCounts, options: StateOptions) -> GivenCounts:
    for name, value in (("keep", options.keep), ("index", options.index), ("repair", options.repair or None)):
        if value is not None:
            advice = f"add {Option('fit', True)}, or " * (name == "keep")
            raise InputError(f"{Option(name)} is for states, and these are counts: {advice}leave it out")
    if options.dims is not None and read_dims(options.dims) != given.dims:
        from .grouping import regrouped

        given = regrouped(given, read_dims(options.dims))
    if options.parties not in (None, len(given.dims)):
        raise InputError(
            f"the counts are of {len(given.dims)} parties ({written(given.dims)}), but the inequality has "
            f"{options.parties}" + f": group them with {Option('dims')}" * (len(given.dims) > (options.parties or 0))
        )
    return given
