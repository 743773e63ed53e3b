"""What every kind of theorem can say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from flint import fmpq

from ...checker.channels import Channels
from ...checker.inequality import Inequality
from ...checker.rules.witness import Witness
from ...checker.state import State
from ...checker.state_sets import OneState
from ...checker.theorem import LocalityTheorem, Theorem
from ...exact.encoding import Json
from ..subjects.subject import Mood, Subject
from ..wording.channels import channels_phrase
from ..wording.markup import PLAIN, Item, Markup
from ..wording.numerals import BRIEF, interval

VERDICTS = {"violation": "Violation", "no-violation": "No violation", "undecided": "Undecided", "bound": "Bound"}
LOSSES = {
    "state": "A missing click is one more level of the state, whose measurements include every way to count it.",
    "outcomes": "Loss acts on the outcomes: a party answers as measured, or else as it counts a missing click.",
}
Naming = Callable[[Mood, Markup], str]
"""One of a subject's ways to name its states."""


class Presenter(ABC):
    """A checked theorem in words. The defaults are those of a theorem that has nothing to add."""

    verdict: str
    subject: Subject
    projective: bool = False
    inequality: Inequality | None = None
    """The expression that the theorem is about, if it is about one."""
    lower: fmpq | None = None
    upper: fmpq | None = None
    local_bound: fmpq | None = None
    witness: Witness | None = None
    fit: State | None = None
    """For a theorem from tomography, the state that it shows to fit the counts."""
    problem: object = None
    """Equal for theorems that differ at most in their interval, and so can make up a threshold. None if it cannot."""
    settles_locality: bool = False
    """Whether it says that its states have a local model, or that they have none."""
    holds_for_povms: bool = True
    """Whether its verdict on locality stands when every POVM is allowed."""

    @abstractmethod
    def statement(self, markup: Markup) -> str:
        """The theorem as one sentence, with every digit that matters."""

    @abstractmethod
    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        """The theorem as a clause for a paper, with few digits and without its interval."""

    @abstractmethod
    def outline(self, proof: Json, markup: Markup) -> list[Item]:
        """Its proof in words. `proof` must be the one that was checked."""

    def sentence(self, markup: Markup) -> str:
        """The statement, with the assumptions and cautions that must not be parted from it."""
        return " ".join([self.statement(markup), *self.subject.assumptions(markup), *self.subject.cautions(markup)])

    def in_scan(self, verdict: str, names_inequality: bool) -> str:
        """For a line that has named the inputs already. A scan may count a theorem as undecided."""
        return self.statement(PLAIN)

    def in_family(self, markup: Markup, in_window: bool) -> str:
        """The statement under a heading that has named the states, and but for a window the inequality."""
        return self.statement(markup)

    def inequality_phrase(self, markup: Markup) -> str:
        """What is violated or not, with its name as it is typed."""
        return "any Bell inequality"

    def inequality_title(self, markup: Markup, with_scenario: bool = False) -> str:
        """The same for a paper."""
        return "any Bell inequality"

    def unchecked_label(self) -> str | None:
        """The author's label for the inequality, which a paper leaves out unless it has been confirmed."""
        return None

    def found_inequality(self) -> str | None:
        """A violated inequality that the search found, as it can be typed."""
        return None

    def notation(self, markup: Markup) -> list[str]:
        """Sentences that define the symbols of the statement."""
        return []

    def definitions(self, markup: Markup, is_brief: bool) -> list[str]:
        """Blocks that write out the inequality."""
        return []

    def limits(self, markup: Markup) -> list[str]:
        """Sentences on what the theorem leaves unsaid, for a paper."""
        return []

    def noise_borne(self, markup: Markup) -> list[str]:
        """Sentences on the white noise that the same measurements bear."""
        return []

    def unproved(self, markup: Markup) -> list[str]:
        """Sentences with the usual estimate from the counts, which say that it is not proved."""
        return []

    def where(self, markup: Markup) -> str:
        """As in " for 0 ≤ p ≤ 0.7", or nothing."""
        return f" for {markup.math(interval(self.subject.interval))}" if self.subject.interval else ""

    def scope(self) -> str:
        """As in ", with any measurements"."""
        if self.verdict != "no-violation":
            return ", with projective measurements" * self.projective
        loss = " and any way to count a missing click" * self.subject.has_loss
        return f", with any {'projective ' * self.projective}measurements{loss}"


def plain(steps: list[str]) -> list[Item]:
    """Steps that have none under them."""
    return [(step, ()) for step in steps]


def ball_steps(theorem: Theorem | LocalityTheorem, markup: Markup) -> list[Item]:
    """For an upper bound or a local model from counts, the step from their region to a ball."""
    if theorem.inside is None or not isinstance(theorem.ball, OneState):
        return []
    distance = markup.math(BRIEF.above(theorem.ball.radius))
    step = (
        f"The region lies in an ellipsoid, and that within trace-norm distance {distance} of one state, which the "
        "certificate gives. The argument about that state has a margin for this distance."
    )
    return plain([step])


def channel_steps(proof: Json, markup: Markup) -> list[Item]:
    """For an upper bound or a local model behind channels: at which the proof works, and how it takes the loss."""
    if "channels" not in proof:
        return []
    channels = Channels({kind: tuple(map(fmpq, values)) for kind, values in proof["channels"].items()})
    step = f"The next argument is for the source {channels_phrase(channels, markup, may_round=True)}."
    return plain([f"{step} {LOSSES[proof['loss']]}" if "efficiency" in channels.values else step])
