"""The counts of a Bell test, which are about no state."""

from ...checker.counts.bell_test import BellTest
from ..wording.markup import Markup
from ..wording.phrases import in_brackets, scenario
from .subject import Mood, Subject
from .tomography import INDEPENDENT


class BellTestCounts(Subject):
    """What must be assumed of the trials depends on whether they are scored as a game."""

    def __init__(self, test: BellTest, is_game: bool) -> None:
        self._test, self._is_game = test, is_game
        self._trials = f"{test.trials:,} trial{'s' * (test.trials != 1)}"

    def phrase(self, mood: Mood, markup: Markup) -> str:
        remarks = in_brackets(markup, self._trials, scenario(self._test.outcomes), label=self._test.label)
        return f"the stored Bell test{remarks}"

    def in_paper(self, mood: Mood, markup: Markup) -> str:
        return f"a Bell test of {self._trials}"

    in_title = in_paper

    def assumptions(self, markup: Markup) -> list[str]:
        fixed = (
            "the game and the number of trials were fixed beforehand, that each trial's settings were drawn afresh "
            "with the game's distribution"
        )
        trials = fixed if self._is_game else INDEPENDENT
        return [f"This assumes that {trials}, and that no trial was left out for its outcomes."]
