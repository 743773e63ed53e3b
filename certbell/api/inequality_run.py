"""A proving call about a given inequality: reading it, and choosing the search."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from flint import fmpq

from ..checker.channels import Channels
from ..checker.errors import Rejected
from ..checker.goal import AnyDimension, GoalStates
from ..checker.theorem import AnyTheorem, Theorem
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.decimals import magnitude
from ..exact.problem import GivenState
from ..inputs.inequalities.scenario import time_limit_of
from ..inputs.sources import exists
from ..inputs.states.load_states import load_state
from ..search.job import Job
from ..search.one_state import Single
from .options import Options, free_dims, inequality_from, require_fit_for, state_options
from .run import Output, Run
from .sources import load_source, paired_source

if TYPE_CHECKING:
    from ..search.noise.one_state import NoisySingle


class InequalityRun(Run):
    """`job` holds the inequality, and `parties` its number of parties."""

    def __init__(
        self, state: object, inequality: object, output: Output, options: Options, digits: int | None = None
    ) -> None:
        super().__init__(output, options, digits)
        require_fit_for(options, named=True, unnamed=False)
        self._sources = state, paired_source(state, inequality, options)
        with self.reading(), time_limit_of(self.settings.seconds_left):
            given = inequality_from(self._sources[1], options)
        self.job = Job(given, self.projective, self.settings)
        try:
            self.job.local_bound  # noqa: B018  (refused now, not after the search)
        except Rejected as error:
            raise InputError(f"the inequality is too large: {error.reason}") from None
        if given.inequality.varying_terms() and abs(magnitude(self.job.scale)) > 100:
            raise InputError("the coefficients must be between 1e-100 and 1e100 in size; rescale the inequality")
        self.parties = len(given.inequality.outcomes)
        self.notices += given.notices

    def _is_state(self, source: object) -> bool:
        with suppress(InputError):
            return load_state(source, state_options(self.options, None)) is not None
        return False

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Swapped names show at a glance; swapped files or arrays, only once one has failed to be read."""
        try:
            yield
        except InputError as error:
            state, inequality = self._sources
            are_data = not any(isinstance(source, str) and not exists(source) for source in self._sources)
            if are_data and self._is_state(inequality) and not self._is_state(state):
                raise InputError(f"STATE and INEQUALITY seem to be swapped: the state comes first ({error})") from None
            raise

    def load(self) -> GivenState | GivenCounts:
        """The STATE argument."""
        with self.reading():
            return load_source(self._sources[0], self.options, self.parties)

    def _answers(self, theorem: AnyTheorem) -> bool:
        asked = self.job.inequality, self.projective
        return isinstance(theorem, Theorem) and (theorem.claim.inequality, theorem.claim.projective) == asked

    def require_parties(self, states: GoalStates) -> None:
        """That the states have as many parties as the inequality."""
        if not isinstance(states, AnyDimension) and len(states.dims) != self.parties:
            raise InputError(f"the state has {len(states.dims)} parties and the inequality has {self.parties}")

    def require_method(self, states: GoalStates) -> None:
        """That a method asked for by name can bound these states."""
        if not self.settings.is_automatic:
            from ..search.upper.method_table import require_applicable

            require_applicable(self.job.goal(states, self.radius), self.settings)

    def searcher(self, given: GivenState, radius: fmpq, channels: Channels | None = None) -> "Single | NoisySingle":
        """The search for a source within this radius, behind the run's channels or the given ones."""
        channels = self.channels if channels is None else channels
        problem = self.job, given, radius, self._dims(given), self.options.get("dims") is None
        if not channels.values:
            return Single(*problem)
        from ..search.noise.one_state import NoisySingle

        return NoisySingle(*problem, channels)

    def single(self, given: GivenState, bounds_above: bool = True) -> "Single | NoisySingle":
        """Takes the source as the run's subject, and gives its search."""
        self.require_parties(given.goal_states)
        self.accept(given, parties=self.parties)
        if bounds_above:
            self.require_method(given.goal_states)
        return self.searcher(given, self.whole_radius)

    def _dims(self, given: GivenState) -> tuple[int, ...]:
        if given.state:
            return given.state.dims
        if self.radius:
            raise InputError("a radius means nothing for any state")
        return free_dims(given.all_of_dims or self.options.get("dims"), self.job.inequality.outcomes)
