"""What every kind of subject can say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from flint import fmpq

from ...checker.matrix import ZERO
from ...checker.rules.witness import Witness
from ...checker.state import State
from ...checker.state_sets import Interval
from ..wording.markup import Markup

VISIBILITY = "Visibility p (white noise has weight 1 − p)"


class Mood(Enum):
    """What a sentence does with its states, which decides between "some", "any" and "every"."""

    ASSERTS = auto()
    DENIES = auto()
    NEUTRAL = auto()

    @property
    def each(self) -> str:
        """For a claim that holds of each state of a set."""
        return "any" if self is Mood.DENIES else "every"


class Shown(NamedTuple):
    """A state whose matrix a report prints."""

    state: State
    title: str
    symbol: str


class Subject(ABC):
    """The states of a claim in words. The defaults are those of a subject that has nothing to add."""

    interval: Interval | None = None
    """The values of p that the claim covers."""
    ends: Interval | None = None
    """The same, if p runs along a segment of states, so that the proof has a part for each end."""
    radius: fmpq = ZERO
    family: object = None
    """Equal for claims that differ at most in their interval, radius and label."""
    has_loss: bool = False
    before_channels: str = ""
    """Words that keep the channels from being read as part of the source."""

    @abstractmethod
    def phrase(self, mood: Mood, markup: Markup) -> str:
        """For a theorem's sentence, with names as they are typed."""

    @abstractmethod
    def in_paper(self, mood: Mood, markup: Markup) -> str:
        """For a paper, after the `definition`."""

    @abstractmethod
    def in_title(self, mood: Mood, markup: Markup) -> str:
        """For a picture, which has no room for the definition."""

    def one_of_all(self) -> str | None:
        """As in "for some state", if a lower bound holds only for one state of the set."""
        return None

    def unchecked_label(self) -> str | None:
        """The author's label, which a paper leaves out unless it has been confirmed."""
        return None

    def stated_radius(self) -> fmpq:
        """The radius as a paper gives it: about the named state, if the `definition` has one."""
        return ZERO

    def parameter(self) -> str:
        """What p is, for the axis of a picture."""
        return "p"

    def separable(self) -> str:
        """The clause that says that the states are separable."""
        return "the state is separable"

    def tags(self) -> list[str]:
        """What a scan's line must say, beside the name of the input."""
        return []

    def assumptions(self, markup: Markup) -> list[str]:
        """Sentences on what a theorem from counts takes for granted. They are part of its statement."""
        return []

    def cautions(self, markup: Markup) -> list[str]:
        """Sentences that must go wherever the theorem's sentence goes."""
        return []

    def limits(self, markup: Markup) -> list[str]:
        """What a reader of a paper or a title might take to be covered, and is not."""
        return self.cautions(markup)

    def radius_remark(self, markup: Markup) -> list[str]:
        """A sentence for a radius so small that a paper's theorem and a title leave it out."""
        return []

    def definition(self, markup: Markup) -> list[str]:
        """The paragraphs that a paper needs before the theorem."""
        return []

    def explanation(self, markup: Markup) -> list[str]:
        """The paragraphs that a full report needs before the matrices."""
        return []

    def shown(self, markup: Markup, is_brief: bool) -> list[Shown]:
        """The stored states. In brief, only those that the `definition` gives no formula for."""
        return []

    def held(self) -> list[State]:
        """The stored states but for white noise, before any channels."""
        return []

    def extremes(self) -> Sequence[State]:
        """The stored state, or those at the two `ends`, before any channels."""
        return ()

    def parameter_of(self, witness: Witness) -> fmpq | None:
        """The p at which a witness is proved, if p is a channel's strength."""
        return None

    def lower_step(self, witness: Witness, markup: Markup) -> str:
        """How the lower bound is proved, to follow "the certificate gives"."""
        return "measurements, whose value is computed exactly"

    def upper_steps(self, rules: Collection[str]) -> list[str]:
        """What an upper bound by these rules must say of the states before its cases."""
        return []

    def closing_steps(self, markup: Markup) -> list[str]:
        """The steps that every proof about these states ends with."""
        return []
