"""From what the user listed to jobs, one state at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence, Set, ValuesView
from dataclasses import replace
from numbers import Number
from pathlib import Path
from typing import TypeVar

from ... import catalog
from ...checker.channels import Channels
from ...errors import InputError
from ...exact.counts import GivenCounts
from ...exact.encoding import Json
from ...exact.problem import GivenInequality, GivenState
from ...inputs.inequalities.load_inequalities import each_inequality
from ...inputs.pairing import paired
from ...messages import Option
from ...search.settings import Settings
from ..any_inequality import require_shared
from ..channel_options import channels_from, require_channel_values
from ..options import (
    Options,
    free_dims,
    inequality_from,
    inequality_options,
    is_any,
    most_settings,
    radius_from,
    require_fit_for,
    state_options,
)
from ..sources import SourceLoader, confidence_from, each_source, paired_source
from .record import ScanRecord, failure
from .scan_job import ScanJob

LABEL_LENGTH = 200
MOST_ERRORS = 10
Given = TypeVar("Given", bound=GivenState | GivenCounts | GivenInequality)
Labelled = tuple[str, GivenInequality | None]


def _sources(given: object) -> Iterable[object]:
    """A collection lists sources, but nested lists of numbers are one array, as they are for `prove`."""
    if isinstance(given, str | bytes) or not isinstance(given, Sequence | Set | ValuesView | Iterator):
        return [given]
    if isinstance(given, Sequence) and given and all(isinstance(item, list | tuple | Number) for item in given):
        return [given]
    return given


def _text(source: object) -> str | None:
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else None


def _as_read_back(given: Given) -> Given:
    """With the label that the checker will find in the certificate."""
    return replace(given, label=given.label and "".join(char if char.isprintable() else " " for char in given.label))


def _state_label(source: object, position: int, label: str) -> str:
    """With its folder or its place in the list, so that two states of one name can be told apart."""
    if (text := _text(source)) is None:
        return f"states[{position}]" + label.removeprefix("array") if label.startswith("array") else label
    if os.path.isdir(text):  # noqa: PTH112  (unlike Path.is_dir, it takes any text)
        return text if label == Path(text).name else str(Path(text, label))
    return text + label.removeprefix(Path(text).name) if label != text else text


class Plan:
    """Reads the inequalities at once, and each state only when its turn comes."""

    def __init__(self, states: object, inequalities: object, out: Path, settings: Settings, options: Options) -> None:
        self._states, self._out, self._options = _sources(states), out, options
        if isinstance(self._states, Sequence) and not self._states:
            raise InputError("there is no state to scan")
        self._radius, limit = radius_from(options), options.get("time_limit")
        self._confidence = confidence_from(options.get("confidence"))
        require_channel_values(options)
        self._search: Json = {name: getattr(settings, name) for name in ("method", "level", "solver", "seed")}
        self._search["time_limit"] = None if limit is None or limit == float("inf") else float(limit)
        self._by_parties: dict[int | None, list[Labelled]] = {}
        self._open_names: list[str] = []
        """Such as Mermin, whose number of parties is each state's."""
        self._unreadable: list[ScanRecord] = []
        sources = list(_sources(inequalities))
        for position, source in enumerate(sources):
            self._read_inequalities(source, position)
        if not self._by_parties and not self._open_names:
            if sources and isinstance(self._states, Sequence):
                paired(self._states[0], sources[0], state_options(options, None))
            errors = [str(record.error) for record in self._unreadable[:MOST_ERRORS]]
            raise InputError("\n".join(errors) or "there is no inequality")
        require_fit_for(options, named=not all(map(is_any, sources)), unnamed=None in self._by_parties)

    def _read_inequalities(self, source: object, position: int) -> None:
        if is_any(source):
            self._by_parties.setdefault(None, []).append((str(source), None))
        elif isinstance(source, str) and catalog.leaves_n_open(source):
            self._open_names.append(source)
        else:
            name = _text(source) or ""
            for label, load in each_inequality(source, *inequality_options(self._options)):
                label = (name[:LABEL_LENGTH] or f"inequalities[{position}]") + label.removeprefix(name)
                try:
                    given = _as_read_back(load())
                except InputError as error:
                    self._unreadable.append(failure(None, label, error))
                else:
                    self._by_parties.setdefault(len(given.inequality.outcomes), []).append((label, given))

    def __iter__(self) -> Iterator[ScanJob | ScanRecord]:
        """A record stands for a job whose input cannot be used."""
        yield from self._unreadable
        for position, source in enumerate(self._states):
            # How an array splits into parties depends on how many the inequality has.
            for parties, inequalities in self._by_parties.items():
                yield from self._pairs(source, position, parties, inequalities)
            for name in self._open_names:
                try:
                    given = inequality_from(paired_source(source, name, self._options), self._options)
                except InputError as error:
                    yield failure(_text(source) or f"states[{position}]", name, error)
                else:
                    yield from self._pairs(source, position, len(given.inequality.outcomes), [(name, given)])

    def _pairs(
        self, source: object, position: int, parties: int | None, inequalities: list[Labelled]
    ) -> Iterator[ScanJob | ScanRecord]:
        if self._is_output_folder(source):
            error = InputError(f"{source} is the folder for the results; keep the states in another")
            yield from (failure(_text(source), name, error) for name, _ in inequalities)
            return
        for label, load in each_source(source, self._options, parties):
            yield from self._jobs(_state_label(source, position, label), load, inequalities)

    def _is_output_folder(self, source: object) -> bool:
        try:
            return isinstance(source, str | os.PathLike) and self._out.samefile(source)
        except (OSError, ValueError):
            return False

    def _jobs(self, label: str, load: SourceLoader, inequalities: list[Labelled]) -> Iterator[ScanJob | ScanRecord]:
        try:
            state = _as_read_back(load())
            channels = [self._channels(state, inequality) for _, inequality in inequalities]
            searches = [self._search_for(state, inequality) for _, inequality in inequalities]
        except Exception as error:  # even a bug that one state brings out must not end the scan
            yield from (failure(label, name, error) for name, _ in inequalities)
            return
        projective = bool(self._options.get("projective"))
        for (name, inequality), search, acting in zip(inequalities, searches, channels, strict=True):
            yield ScanJob(label, name, state, inequality, self._radius, projective, search, acting, self._confidence)

    def _channels(self, state: GivenState | GivenCounts, inequality: GivenInequality | None) -> Channels:
        dims = state.dims if isinstance(state, GivenCounts) else state.state.dims if state.state else None
        parties = len(dims or (inequality.inequality.outcomes if inequality else ()))
        return channels_from(self._options, parties, dims).acting()

    def _search_for(self, state: GivenState | GivenCounts, inequality: GivenInequality | None) -> Json:
        """Dimensions help to read a given state, but for any state they say where to look."""
        if isinstance(state, GivenCounts) and self._radius:
            raise InputError(
                f"counts bring their own error bars; a radius is for a state, as with {Option('fit', True)}"
            )
        if inequality is None:
            if isinstance(state, GivenState):
                require_shared(state.state)
            return {**self._search, "method": "auto", "level": None, "settings": most_settings(self._options)}
        if isinstance(state, GivenCounts) or state.state:
            return self._search
        if self._radius:
            raise InputError("a radius means nothing for any state")
        dims = free_dims(asked := self._options.get("dims"), inequality.inequality.outcomes)
        return self._search if asked is None else {**self._search, "dims": dims}
