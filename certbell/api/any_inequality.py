"""A proving call about the inequality "any", whose answer is a violated inequality, or a local model."""

from typing import TYPE_CHECKING

from flint import fmpq

from ..checker.channels import Channels
from ..checker.state import State
from ..checker.theorem import AnyTheorem, LocalityTheorem, Theorem
from ..errors import InputError
from ..exact.problem import GivenState
from ..messages import Option
from ..search.settings import Settings
from .options import Options, most_settings, require_fit_for
from .run import Output, Run
from .sources import paired_source

if TYPE_CHECKING:
    from ..search.locality.decision import Decision
    from ..search.noise.restating import AroundTheDetectors


def answers_any(theorem: AnyTheorem, projective: bool, settings: int | None) -> bool:
    """A model may be for more measurements than were asked about, or for fewer, which its theorem then says."""
    if not isinstance(theorem, Theorem):
        return isinstance(theorem, LocalityTheorem)
    needed = max(map(len, theorem.claim.inequality.outcomes))
    return theorem.verdict == "violation" and theorem.claim.projective == projective and needed <= (settings or needed)


def require_shared(state: State | None) -> None:
    """Refuses a source for which the question of locality means nothing."""
    if state is None:
        raise InputError("the state and the inequality cannot both be any: name a state or an inequality")
    if len(state.dims) < 2:
        raise InputError(
            f"a Bell inequality needs two parties or more, and this state has one: split it with {Option('dims')}"
        )


class AnyInequalityRun(Run):
    """A proving call without an inequality."""

    def __init__(self, state: object, output: Output, options: Options) -> None:
        super().__init__(output, options)
        require_fit_for(options, named=False, unnamed=True)
        self.most_settings = most_settings(options)
        paired_source(state, "any", options)

    def _answers(self, theorem: AnyTheorem) -> bool:
        return answers_any(theorem, self.projective, self.most_settings)

    def searcher(
        self, given: GivenState, radius: fmpq, channels: Channels | None = None, settings: Settings | None = None
    ) -> "Decision | AroundTheDetectors":
        """The search for a source within this radius, behind the run's channels or the given ones."""
        from ..search.locality.decision import Decision

        channels, settings = self.channels if channels is None else channels, settings or self.settings
        if not channels.values:
            return Decision(given, radius, self.projective, settings, self.most_settings)
        from ..search.noise.restating import AroundTheDetectors, state_after

        def decision(acting: Channels, own: Settings) -> Decision:
            return Decision(state_after(given, acting), radius, self.projective, own, self.most_settings)

        return AroundTheDetectors(decision, given, channels, settings)
