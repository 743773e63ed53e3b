"""What stands for STATE: a state, all states, or the counts of tomography."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from flint import fmpq

from .. import catalog
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.decimals import exact_number
from ..exact.problem import GivenState
from ..inputs.counts.load_counts import is_counts, load_counts
from ..inputs.pairing import paired
from ..inputs.states.load_states import each_state, files_in, is_state_name, load_state
from ..messages import Option
from .options import Options, state_options, whole_number

DEFAULT_CONFIDENCE = fmpq(19, 20)
SourceLoader = Callable[[], GivenState | GivenCounts]


def confidence_from(value: object) -> fmpq:
    """0.95 for None."""
    if value is None:
        return DEFAULT_CONFIDENCE
    text = str(value).strip().removesuffix("%")
    confidence = exact_number(text, str(Option("confidence")))
    if not 0 < confidence < 1 or "%" in str(value):
        percent = f": for {text}%, write {float(confidence / 100):.12g}" if 1 < confidence < 100 else ""
        raise InputError(f"{Option('confidence')} is a number between 0 and 1, not {str(value)[:40]}{percent}")
    return confidence


def trials_from(value: object) -> int | None:
    """The number by which frequencies become counts."""
    return None if value is None else whole_number(value, str(Option("trials")), 1)


def _counts(source: object, options: Options, parties: int | None) -> GivenCounts | None:
    reading = state_options(options, parties)
    if options.get("fit"):  # parties are dropped and copies taken once there is a state
        reading = replace(reading, keep=None, copies=None, parties=None if reading.keep is not None else parties)
    return load_counts(
        source, replace(reading, copies=None), trials_from(options.get("trials")), bool(options.get("fit"))
    )


def _fitted(counts: GivenCounts, options: Options, parties: int | None) -> GivenState:
    from .fitting import fitted

    reading = replace(state_options(options, parties), dims=None, variable=None, index=None)
    return load_state(fitted(counts, confidence_from(options.get("confidence"))), reading)


def load_source(source: object, options: Options, parties: int | None) -> GivenState | GivenCounts:
    """With the option `fit`, counts become the state that is most likely to have given them."""
    if (counts := _counts(source, options, parties)) is None:
        return load_state(source, state_options(options, parties))
    if options.get("fit"):
        return _fitted(counts, options, parties)
    if options.get("copies") not in (None, 1):
        raise InputError(f"counts describe one copy; add {Option('fit', True)} to take copies of the fitted state")
    return counts


def each_source(source: object, options: Options, parties: int | None) -> Iterator[tuple[str, SourceLoader]]:
    """A label and a loader for each state of a name, file, folder or stack, and for each file of counts."""
    reading, members = state_options(options, parties), [source]
    if isinstance(source, str | os.PathLike) and not is_state_name(source) and os.path.isdir(source):  # noqa: PTH112
        with suppress(InputError):  # which `each_state` reports
            members = list(files_in(Path(source)))
    for member in members:
        if is_counts(member, reading):
            label = Path(member).name if isinstance(member, str | os.PathLike) else "array"
            yield label, partial(load_source, member, options, parties)
        else:
            yield from each_state(member, reading)


def paired_source(state: object, inequality: object, options: Options) -> object:
    """The inequality's source, with the number of parties of the state or the counts if its name leaves that out."""
    if isinstance(inequality, str) and catalog.leaves_n_open(inequality) and options.get("keep") is None:
        with suppress(InputError):  # which is raised again when the counts are read in earnest
            if counts := _counts(state, options, None):
                return catalog.with_parties(inequality, len(counts.dims))
    return paired(state, inequality, state_options(options, None))


def as_state(source: object, options: Options, parties: int | None) -> tuple[object, Options]:
    """For a family, which needs a state: the source itself or else its fit, and the options that are still to apply."""
    if (counts := _counts(source, options, parties)) is None:
        return source, options
    if not options.get("fit"):
        raise InputError(
            f"a threshold is about one state, and these are counts: add {Option('fit', True)} for the most likely one"
        )
    return _fitted(counts, options, parties), options | {
        "dims": None,
        "variable": None,
        "index": None,
        "keep": None,
        "copies": None,
    }


def notices_for_state(options: Options) -> list[str]:
    """About options for counts that were given with a state."""
    unused = [str(Option(name)) for name in ("confidence", "trials") if options.get(name) is not None]
    if options.get("fit") or not unused:
        return []
    return [f"The input is a state and not counts, so {' and '.join(unused)} played no part."]
