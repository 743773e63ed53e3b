"""A local model, which rules out a violation of any inequality."""

from ...checker.theorem import LocalityTheorem
from ...exact.encoding import Json
from ..paper.model_outline import ground_outline
from ..paper.outline import at_each_end
from ..subjects.kinds import subject_of
from ..subjects.subject import Mood
from ..wording.markup import Item, Markup
from .presenter import VERDICTS, Naming, Presenter, ball_steps, channel_steps, plain


class LocalModel(Presenter):
    """The states are called separable only if each ground shows that they are."""

    settles_locality = True

    def __init__(self, theorem: LocalityTheorem) -> None:
        self.theorem, self.verdict, self.subject = theorem, theorem.verdict, subject_of(theorem.claim.states)
        self.projective, self.holds_for_povms = theorem.claim.projective, not theorem.claim.projective
        self.fit = theorem.inside
        self.is_separable = all(ground.separable for ground in theorem.grounds)

    def _finding(self, markup: Markup) -> str:
        because = f"{self.subject.separable()}, so " * self.is_separable
        return f"{self.where(markup)}{self.scope()}: {because}there is a local model."

    def statement(self, markup: Markup) -> str:
        states = self.subject.phrase(Mood.DENIES, markup)
        return f"{VERDICTS[self.verdict]} of {self.inequality_phrase(markup)} by {states}{self._finding(markup)}"

    def in_scan(self, verdict: str, names_inequality: bool) -> str:
        return f"{VERDICTS[verdict]}: a local model{', but not for all POVMs' * (verdict == 'undecided')}"

    def in_family(self, markup: Markup, in_window: bool) -> str:
        return VERDICTS[self.verdict] + self._finding(markup)

    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        named, fully = states(Mood.NEUTRAL, markup), "fully " * (self.theorem.claim.parties > 2)
        kind = "projective measurements" if self.projective else "measurements (POVMs)"
        model = f"a {fully}local hidden-variable model for all {kind}"
        if self.is_separable:
            return f"{named} is {fully}separable, and so has {model}"
        return f"{named} has {model}, and so violates no Bell inequality{' with them' * self.projective}"

    def outline(self, proof: Json, markup: Markup) -> list[Item]:
        items = ball_steps(self.theorem, markup) + channel_steps(proof, markup)
        grounds = [ground_outline(ground, self.projective, markup) for ground in self.theorem.grounds]
        items += at_each_end("Local model", grounds, self.subject.ends, markup)
        between = ["A mixture of local models is local, so there is one between the two ends."]
        return items + plain(between * bool(self.subject.ends) + self.subject.closing_steps(markup))
