"""What every proving call goes through: search, write a certificate, and let the checker read it."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, assert_never

from flint import fmpq

from ..checker import limits
from ..checker.channels import NO_CHANNELS
from ..checker.counts.region import Region
from ..checker.errors import Rejected
from ..checker.matrix import ZERO
from ..checker.state import State
from ..checker.state_sets import (
    AllStates,
    AllStatesOfDims,
    Degraded,
    OneState,
    Segment,
    States,
    behind_channels,
    source_of,
)
from ..checker.theorem import AnyTheorem, StateTheorem
from ..exact import encoding
from ..exact.decimals import exact
from ..exact.problem import GivenFamily, GivenState
from ..messages import Command, Notice, Option
from ..report.wording.robustness import radius_sentence
from ..runtime.interrupts import shielded
from ..runtime.writing import require_room_for_certificate
from ..search.settings import OutOfTime
from .channel_options import channels_from
from .notices import about_radius
from .options import Options, radius_from, require_known, settings_from
from .result import Interrupted, Result
from .sources import confidence_from, notices_for_state
from .unproved import Unproved

Output = str | os.PathLike[str] | None
Answer = TypeVar("Answer")


def checked_own_work(certificate: bytes, notices: list[str]) -> Result:
    """The checker's limits guard against strangers' files; one's own work is not thrown away for passing them."""
    try:
        return Result(certificate)
    except Rejected as error:
        with limits.changed({name: 1000 * ceiling for name, ceiling in limits.DEFAULTS.items()}):
            result = Result(certificate)
        remedy = Command("verify", Option("limits"))
        notices.append(f"This certificate is {error.reason}. To verify it, raise that limit: {remedy}.")
        return result


class Run(ABC):
    """One call: its validated input, the notices that it gathers, and how it ends."""

    def __init__(self, output: Output, options: Options, digits: int | None = None) -> None:
        require_known(options)
        self.options, self.output = options, None if output is None else Path(output)
        if self.output:
            require_room_for_certificate(self.output)
        self.settings, self.radius = settings_from(options, digits), radius_from(options)
        self.projective, self.confidence = bool(options.get("projective")), confidence_from(options.get("confidence"))
        self.channels = NO_CHANNELS
        """Those that act, once the source has been accepted."""
        self.notices: list[str] = []
        self.stopped = self._interrupted = False
        self._is_covered = True

    @abstractmethod
    def _answers(self, theorem: AnyTheorem) -> bool:
        """Whether the inequality and the measurements are the ones asked about."""

    @property
    def cut_short(self) -> bool:
        """Whether the time limit or Ctrl-C ended the search."""
        return self.stopped or self.settings.seconds_left <= 0

    @property
    def _distance(self) -> fmpq:
        """By which the input was moved to make it exact."""
        return ZERO if isinstance(self._given, Region) else self._given.distance

    @property
    def whole_radius(self) -> fmpq:
        """About the stored state, so that the radius asked for holds about the input."""
        return self.radius + self._distance if self._is_covered else self.radius

    def accept(
        self, given: GivenState | GivenFamily | Region, parties: int | None = None, may_vary: bool = False
    ) -> None:
        """Takes the source that the theorems must be about, and reads the channels behind it.

        All states need `parties`. With `may_vary`, a channel may have p for its strength.
        """
        self._given = given
        if isinstance(given, Region):
            dims: tuple[int, ...] | None = given.dims
        else:
            state = given.end if isinstance(given, GivenFamily) else given.state
            dims = state.dims if state else None
            self.notices += given.notices
        self.channels = channels_from(self.options, len(dims) if dims else parties or 0, dims, may_vary).acting()

    def search(self, work: Callable[[], None]) -> None:
        """Ends quietly at the time limit or at Ctrl-C, since each search holds what it has proved so far."""
        try:
            self.settings.workers.open()
            work()
            self.settings.checkpoint()  # a solver that was ended at the deadline may have been the last step
        except OutOfTime:
            self.notices.append("The time limit was reached; this is what had been proved by then.")
            self.stopped = True
        except KeyboardInterrupt:
            self.notices.append("Interrupted; this is what had been proved by then.")
            self.stopped = self._interrupted = True
        finally:
            self.shielded(self.settings.workers.close)

    def shielded(self, work: Callable[[], Answer]) -> Answer:
        """For what lies between a search and its file. Ctrl-C waits for it, and is raised by `finish`."""

        def note() -> None:
            self.stopped = self._interrupted = True

        return shielded(work, note)

    @property
    def may_drop_radius(self) -> bool:
        """Only the radius that came of making the input exact, never one that was asked for."""
        return self._distance > 0 and not self.radius

    def drop_radius(self, theorem: encoding.Json) -> None:
        """For a theorem about the stored state alone, whose file must say so."""
        if isinstance(self._given, GivenState):
            theorem["claim"]["states"] = encoding.states(behind_channels(self._given.bare(), self.channels))
        self._is_covered = False

    def radius_borne(self, result: Result) -> list[str]:
        """If a radius was asked for, a notice of the largest that the same proof would bear."""
        largest = result.largest_radius if self.radius else None
        return [] if largest is None else [radius_sentence(exact(largest))]

    def _is_about(self, states: States) -> bool:
        channels, given = states.channels if isinstance(states, Degraded) else NO_CHANNELS, self._given
        if channels != self.channels or states.radius != self.whole_radius:
            return False
        match source := source_of(states):
            case OneState():
                return isinstance(given, GivenState) and given.state is not None and source.state.equals(given.state)
            case Segment():
                return isinstance(given, GivenFamily) and all(
                    map(State.equals, source.stored, (given.start, given.end))
                )
            case AllStates() | AllStatesOfDims():
                return isinstance(given, GivenState) and replace(source, label=given.label) == given.states(ZERO)
            case Region():
                return source == given
            case _:
                assert_never(source)

    def _saved(self, theorems: list[encoding.Json]) -> tuple[Result, list[str]]:
        """The checked result, written if a file was asked for, and the notices of any backup."""
        if not theorems:
            return Unproved(is_family=isinstance(self._given, GivenFamily) or self.channels.varies), []
        meta = {"method": self.settings.method, "seed": self.settings.seed}
        result = checked_own_work(encoding.certificate(theorems, meta), self.notices)
        for theorem in result._theorems:
            if not (
                isinstance(theorem, StateTheorem) and self._answers(theorem) and self._is_about(theorem.claim.states)
            ):
                raise RuntimeError("the search proved a theorem about another problem")
        if not isinstance(self._given, Region):
            self.notices += about_radius(self._given, self._is_covered) + notices_for_state(self.options)
        return result, result._write(self.output) if self.output else []

    def finish(
        self,
        theorems: list[encoding.Json] | Callable[[], list[encoding.Json]],
        remarks: Callable[[Result], Iterable[str]],
        is_conclusive: bool = True,
    ) -> Result:
        """Checks and writes the theorems. Given as a function, they are safe from Ctrl-C while they are rounded too.

        Theorems that are not conclusive are true, but answer another question than the one asked.
        """
        try:
            self.settings.progress("checking the certificate")
        except KeyboardInterrupt:
            self._interrupted = True

        def conclude() -> Result:
            result, backups = self._saved(theorems() if callable(theorems) else theorems)
            result._is_conclusive = is_conclusive
            notices = [*self.notices, *remarks(result), *backups]
            result.notices = tuple(map(str, notices))  # plain strings, which any serialiser takes
            result.details = tuple(one.detail for one in notices if isinstance(one, Notice) and one.detail)
            return result

        result = self.shielded(conclude)
        if self._interrupted:
            raise Interrupted(result)
        return result
