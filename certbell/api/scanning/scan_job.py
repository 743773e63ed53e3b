"""One state against one inequality: what it is called, and which certificates answer it."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from ...checker.channels import Channels
from ...checker.errors import Rejected
from ...checker.matrix import ZERO
from ...checker.state_sets import Source, behind_channels
from ...checker.theorem import AnyTheorem, StateTheorem, Theorem
from ...exact import encoding
from ...exact.counts import GivenCounts
from ...exact.encoding import Json
from ...exact.problem import GivenInequality, GivenState
from ...exact.region_encoding import region_of
from ...messages import Option
from ...runtime.writing import safe_name
from ..any_inequality import answers_any
from ..notices import about_radius
from ..result import Result
from ..unproved import Unproved

DIGEST_LENGTH = 16
NOTHING_PROVED = b"nothing was proved"


@dataclass(frozen=True)
class ScanJob:
    """The two labels name the job in the index. The name of its file follows from its content."""

    state_label: str
    inequality_label: str
    state: GivenState | GivenCounts
    inequality: GivenInequality | None
    """None for any inequality."""
    radius: fmpq
    """As asked for, without the distance by which the state was moved to make it exact."""
    projective: bool
    search: Json
    """The options that say how hard to look, which play no part in the claim."""
    channels: Channels
    confidence: fmpq
    """For counts."""

    def _states(self, source: Source) -> Json:
        return encoding.states(behind_channels(source, self.channels))

    @cached_property
    def _subject(self) -> Json:
        """The claim without its bounds."""
        given, state = self.inequality, self.state
        source = (
            region_of(state, self.confidence)
            if isinstance(state, GivenCounts)
            else state.states(self.radius + state.distance)
        )
        return {
            "states": self._states(source),
            "inequality": encoding.inequality(given.inequality, given.label) if given else "any",
            "measurements": "projective" if self.projective else "povm",
        }

    @cached_property
    def name(self) -> str:
        """Follows from the content, so it survives reordering and never serves a changed input."""
        content = self._subject | ({"settings": self.search["settings"]} if self.search.get("settings") else {})
        digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:DIGEST_LENGTH]
        labels = self.state.label or "state", (self.inequality.label or "inequality") if self.inequality else "any"
        return "_".join([*map(safe_name, labels), digest])

    @property
    def literal(self) -> "ScanJob | None":
        """The job with float coefficients digit for digit, if that is another: a folder may hold its verdict."""
        if not (self.inequality and (other := self.inequality.other_reading)):
            return None
        return replace(self, inequality=GivenInequality(other, self.inequality.label))

    @cached_property
    def _meta(self) -> Json:
        return {name: value for name, value in self.search.items() if value is not None}

    def _require_answer(self, result: Result) -> Result:
        if len(result.theorems) != 1:
            raise Rejected("a job has one theorem")
        theorem, allowed = result._theorems[0], [self._subject["states"]]
        if isinstance(self.state, GivenState) and self._is_about_stored_state(self.state, result):
            allowed = [self._states(self.state.states(ZERO)), self._states(self.state.bare())]
        is_about = isinstance(theorem, StateTheorem) and encoding.states(theorem.claim.states) in allowed
        if not (is_about and self._is_asked_by(theorem)):
            raise Rejected("the theorem is about another job")
        return result

    def _is_asked_by(self, theorem: AnyTheorem) -> bool:
        if self.inequality is None:
            return answers_any(theorem, self.projective, self.search.get("settings"))
        return isinstance(theorem, Theorem) and (
            (theorem.claim.inequality, theorem.claim.inequality_label, theorem.claim.projective)
            == (self.inequality.inequality, self.inequality.label, self.projective)
        )

    def _is_about_stored_state(self, state: GivenState, result: Result) -> bool:
        """`prove` gives up the radius of rounding, and no other, if that is the only way to a verdict."""
        return state.distance > ZERO == self.radius and result.radius == 0 and result.verdict != "undecided"

    def checked(self, answer: object) -> Result:
        """A worker's theorem in a certificate written here, if it is proved and answers this job. Else `Rejected`."""
        if type(answer) is not bytes:
            raise Rejected("the answer is not a certificate")
        if answer == NOTHING_PROVED and (self.inequality is None or isinstance(self.state, GivenCounts)):
            return Unproved(cause="the counts prove nothing") if isinstance(self.state, GivenCounts) else Unproved()
        try:
            certificate = encoding.certificate(json.loads(answer)["theorems"], self._meta)
        except (ValueError, TypeError, LookupError, RecursionError):
            raise Rejected("the answer is not a certificate") from None
        return self._require_answer(Result(certificate))

    def kept(self, certificate: bytes) -> Result | None:
        """What an earlier run left, if it is proved and answers this job."""
        with suppress(Rejected):
            return self._require_answer(Result(certificate))
        return None

    def verdict(self, result: Result) -> str:
        """A model for projective measurements leaves a job about all POVMs undecided."""
        return result.verdict if result._settles(self.projective) else "undecided"

    def is_settled_by(self, result: Result) -> bool:
        """A verdict is final. An undecided result stands until the options or the version give reason to hope."""
        this_search = json.loads(encoding.certificate([], self._meta))["meta"]
        return result._settles(self.projective) or json.loads(result.certificate).get("meta") == this_search

    def best_of(self, new: Result, old: Result | None) -> Result:
        """A second search never costs a bound or a model that an undecided first one had proved."""
        if old is None or new.verdict != "undecided":
            return new
        if not new.theorems:
            return self.checked(old.certificate)
        merged, earlier = (json.loads(result.certificate)["theorems"][0] for result in (new, old))
        for side, sign in (("lower", 1), ("upper", -1)):
            before, now = getattr(old, side), getattr(new, side)
            if before is not None and (now is None or sign * before > sign * now):
                # An upper bound's proof can have further keys, such as its channels.
                own = {key: part for key, part in earlier["proof"].items() if (key == "lower") == (side == "lower")}
                merged["claim"][side], merged["proof"] = earlier["claim"][side], merged["proof"] | own
        return self.kept(encoding.certificate([merged], self._meta)) or new

    def notices(self, result: Result) -> tuple[str, ...]:
        """Worked out here, as a worker's words cannot be checked."""
        notices = [*(self.inequality.notices if self.inequality else ()), *self.state.notices]
        if isinstance(self.state, GivenCounts):
            from ..counts import scan_notices

            notices += scan_notices(self.state, self.confidence, result)
        elif result.theorems:
            notices += about_radius(self.state, is_covered=not self._is_about_stored_state(self.state, result))
        if result.verdict != self.verdict(result):
            notices.append(
                f"The local model is for projective measurements only; {Option('projective', True)} asks for no more."
            )
        return tuple(notices)
