"""What every proving call goes through: search, write a certificate, and let the checker read it."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from pathlib import Path

from flint import fmpq

from ..checker import limits
from ..checker.errors import Rejected
from ..checker.state_sets import AllStates, AllStatesOfDims, OneState, Segment, States
from ..checker.theorem import AnyTheorem
from ..errors import InputError
from ..exact import encoding
from ..exact.decimals import exact
from ..exact.problem import GivenFamily, GivenState
from ..messages import Command, Option
from ..report.wording.robustness import radius_sentence
from ..runtime.writing import require_room_for_certificate
from ..search.settings import OutOfTime
from .notices import about_radius
from .options import Number, Options, exact_number, radius_from, require_known, settings_from
from .result import Interrupted, Result
from .unproved import Unproved

Output = str | os.PathLike[str] | None


def tolerance_from(tol: Number) -> fmpq:
    width = exact_number(tol, "the tolerance")
    if not fmpq(1, 10**12) <= width < 1:
        raise InputError("the tolerance must be at least 1e-12 and less than 1")
    return width


class Run(ABC):
    """One call: its validated input, the notices that it gathers, and how it ends."""

    def __init__(self, output: Output, options: Options, digits: int | None = None) -> None:
        require_known(options)
        self.options, self.output = options, None if output is None else Path(output)
        if self.output:
            require_room_for_certificate(self.output)
        self.settings, self.radius = settings_from(options, digits), radius_from(options)
        self.projective = bool(options.get("projective"))
        self.notices: list[str] = []
        self.stopped = self._interrupted = False
        self._is_covered = True

    @abstractmethod
    def _answers(self, theorem: AnyTheorem) -> bool:
        """Whether the inequality and the measurements are the ones asked about."""

    @property
    def cut_short(self) -> bool:
        return self.stopped or self.settings.seconds_left <= 0

    @property
    def whole_radius(self) -> fmpq:
        """About the stored state, so that the radius asked for holds about the input."""
        return self.radius + self._given.distance if self._is_covered else self.radius

    def accept(self, given: GivenState | GivenFamily) -> None:
        self.notices += given.notices
        self._given = given

    def search(self, work: Callable[[], None]) -> None:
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
            self.settings.workers.close()

    @property
    def may_drop_radius(self) -> bool:
        """Only the radius that came of making the input exact, never one that was asked for."""
        return self._given.distance > 0 and not self.radius

    def drop_radius(self, theorem: encoding.Json) -> None:
        """For a theorem about the stored state alone, whose file must say so."""
        if isinstance(self._given, GivenState):
            theorem["claim"]["states"] = encoding.states(self._given.bare())
        self._is_covered = False

    def radius_borne(self, result: Result) -> list[str]:
        largest = result.largest_radius if self.radius else None
        return [] if largest is None else [radius_sentence(exact(largest))]

    def _checked(self, certificate: bytes) -> Result:
        """The checker's limits guard against strangers' files; one's own work is not thrown away for passing them."""
        try:
            return Result(certificate)
        except Rejected as error:
            with limits.changed({name: 1000 * ceiling for name, ceiling in limits.DEFAULTS.items()}):
                result = Result(certificate)
            self.notices.append(
                f"This certificate is {error.reason}. To verify it, raise that limit: "
                f"{Command('verify', Option('limits'))}."
            )
            return result

    def _is_about(self, states: States) -> bool:
        given = self._given
        if states.radius != self.whole_radius:
            return False
        if isinstance(given, GivenFamily):
            return isinstance(states, Segment) and states.start.equals(given.start) and states.end.equals(given.end)
        if given.state:
            return isinstance(states, OneState) and states.state.equals(given.state)
        return (
            states.dims == given.all_of_dims
            if isinstance(states, AllStatesOfDims)
            else (isinstance(states, AllStates) and not given.all_of_dims)
        )

    def finish(self, theorems: list[encoding.Json], remarks: Callable[[Result], Iterable[str]]) -> Result:
        if theorems:
            self.settings.progress("checking the certificate")
            meta = {"method": self.settings.method, "seed": self.settings.seed}
            result = self._checked(encoding.certificate(theorems, meta))
            if not all(self._answers(one) and self._is_about(one.claim.states) for one in result._theorems):
                raise RuntimeError("the search proved a theorem about another problem")
            self.notices += about_radius(self._given, self._is_covered)
        else:
            result = Unproved(is_family=isinstance(self._given, GivenFamily))
        # Written first, since a remark can take several checks more, and Ctrl-C must not cost the proof.
        backups = result._write(self.output) if self.output and theorems else []
        result.notices = (*self.notices, *remarks(result), *backups)
        if self._interrupted:
            raise Interrupted(result)
        return result
