"""All states, of any dimensions or of given ones."""

from collections.abc import Collection, Sequence

from ...checker.rules.witness import Witness
from ..wording.markup import Markup
from ..wording.phrases import systems
from .subject import Mood, Subject


class EveryState(Subject):
    """An upper bound holds for each of them, and a lower bound for one. `dims` is None for any dimensions."""

    def __init__(self, dims: Sequence[int] | None) -> None:
        self._dims, self.family = dims, ("all states", dims)
        self._of = "" if dims is None else f" of {systems(dims)}"

    def phrase(self, mood: Mood, markup: Markup) -> str:
        if mood is Mood.ASSERTS:
            return f"some state{self._of}"
        return ("any state" if mood is Mood.DENIES else "states") + (self._of or " of any dimension")

    in_paper = in_title = phrase

    def one_of_all(self) -> str:
        return f"state{self._of}"

    def tags(self) -> list[str]:
        return [f"the largest over states{self._of}"] if self._of else []

    def lower_step(self, witness: Witness, markup: Markup) -> str:
        return f"a state and {super().lower_step(witness, markup)}"

    def upper_steps(self, rules: Collection[str]) -> list[str]:
        if self._dims is None or "product" not in rules:
            return []
        variables = "Schmidt coefficients" if len(self._dims) == 2 else "amplitudes"
        return [f"The value is largest on a pure state, whose {variables} are variables of the product relaxation."]
