"""The proving functions."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Unpack, cast

from ..checker.errors import Rejected
from ..checker.goal import AnyDimension, GoalStates
from ..checker.theorem import AnyTheorem, Theorem
from ..errors import InputError
from ..exact.decimals import fraction, magnitude
from ..exact.problem import GivenState
from ..inputs.pairing import paired
from ..inputs.sources import exists
from ..inputs.states.load_states import load_family, load_state
from ..messages import Command
from ..search.job import Job
from ..search.one_state import Single
from .advice import advice
from .any_inequality import prove_any, threshold_any
from .keywords import KEYWORDS, listing, public_call
from .notices import shortfall_in_digits
from .options import Number, Options, free_dims, inequality_from, is_any, require_fit_for, state_options
from .result import Result
from .run import Output, Run, tolerance_from


class _Run(Run):
    """About a given inequality."""

    def __init__(
        self, state: object, inequality: object, output: Output, options: Options, digits: int | None = None
    ) -> None:
        super().__init__(output, options, digits)
        require_fit_for(options, named=True, unnamed=False)
        self._sources = state, paired(state, inequality, state_options(options, None))
        with self.reading():
            given = inequality_from(self._sources[1], options)
        self.job = Job(given, self.projective, self.settings)
        try:
            self.job.local_bound  # noqa: B018  (refused now, not after the search)
        except Rejected as error:
            raise InputError(f"the inequality is too large: {error.reason}") from None
        if given.inequality.varying_terms() and abs(magnitude(self.job.scale)) > 100:
            raise InputError("the coefficients must be between 1e-100 and 1e100 in size; rescale the inequality")
        self.state_options = state_options(options, len(given.inequality.outcomes))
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

    def _answers(self, theorem: AnyTheorem) -> bool:
        asked = self.job.inequality, self.projective
        return isinstance(theorem, Theorem) and (theorem.claim.inequality, theorem.claim.projective) == asked

    def require_fit(self, states: GoalStates, bounds_above: bool) -> None:
        parties = len(self.job.inequality.outcomes)
        if not isinstance(states, AnyDimension) and len(states.dims) != parties:
            raise InputError(f"the state has {len(states.dims)} parties and the inequality has {parties}")
        if bounds_above and not self.job.settings.is_automatic:
            from ..search.upper.method_table import require_applicable

            require_applicable(self.job.goal(states, self.radius), self.job.settings)

    def single(self, state: object, bounds_above: bool = True) -> Single:
        with self.reading():
            given = load_state(state, self.state_options)
        self.accept(given)
        self.require_fit(given.goal_states, bounds_above)
        return Single(self.job, given, self.whole_radius, self._dims(given), self.options.get("dims") is None)

    def _dims(self, given: GivenState) -> tuple[int, ...]:
        if given.state:
            return given.state.dims
        if self.radius:
            raise InputError("a radius means nothing for any state")
        return free_dims(given.all_of_dims or self.options.get("dims"), self.job.inequality.outcomes)


@listing(KEYWORDS)
@public_call()
def prove(state: object, inequality: object = "any", *, output: Output = None, **options: Unpack[Options]) -> Result:
    """Prove that the state violates the inequality, or that no measurements make it do so.

    Each of the two is a name, a file, a formula or an array. For the inequality "any", the proof is an inequality
    that the state violates, or a local model. If neither can be proved, the verdict is "undecided", and for a given
    inequality the result holds the bounds reached. The certificate is written only if `output` names a file.

    >>> prove("collins-gisin:p=0.85", "I3322").verdict
    'violation'
    """
    if is_any(inequality):
        return prove_any(state, output, options)
    run = _Run(state, inequality, output, options)
    search = run.single(state)
    run.search(search.prove)
    theorem = search.verdict_theorem()
    if theorem is None and run.may_drop_radius:
        bare = search.without_radius()
        if not run.stopped:
            run.search(lambda: bare.prove_again(search.given.distance))
        if theorem := bare.verdict_theorem():
            run.drop_radius(theorem)

    def remarks(result: Result) -> list[str]:
        if result.verdict == "undecided":
            return [
                advice(run.job, run.job.goal(search.given.goal_states, run.radius), run.cut_short, search.remaining_gap)
            ]
        return run.radius_borne(result)

    return run.finish([theorem or search.bound_theorem("both")], remarks)


@listing([name for name in KEYWORDS if name != "settings"])
@public_call()
def bound(
    state: object,
    inequality: object,
    *,
    side: str = "both",
    digits: int | None = None,
    output: Output = None,
    **options: Unpack[Options],
) -> Result:
    """Prove bounds on the largest value that any measurements give: "lower", "upper" or "both".

    `digits` is the number of decimal places to aim at. The other arguments are those of `prove`.

    >>> result = bound("singlet", "CHSH")
    >>> result.lower**2 < 8 < result.upper**2
    True
    """
    if side not in ("lower", "upper", "both"):
        raise InputError(f"the side is lower, upper or both, not {side!r}")
    if is_any(inequality):
        raise InputError(f"bounds are on the value of a given inequality; for any inequality, use {Command('prove')}")
    run = _Run(state, inequality, output, options, digits)
    search = run.single(state, bounds_above=side != "lower")
    run.search(lambda: search.bound(side))

    def remarks(result: Result) -> list[str]:
        return shortfall_in_digits(cast(Theorem, result._theorems[0]), digits, search.settled_places) if digits else []

    return run.finish([search.bound_theorem(side)], remarks)


@listing(KEYWORDS)
@public_call()
def threshold(
    family: object,
    inequality: object = "any",
    *,
    tol: Number = "1e-6",
    start: object = None,
    output: Output = None,
    **options: Unpack[Options],
) -> Result:
    """Prove on which part of a family, p in [0, 1], the inequality is violated, and on which part it is not.

    The family is a name with p left out, or p * state + (1 - p) * `start`, by default white noise.
    `result.gaps` lists what is left open, which the search tries to narrow to `tol`. For the inequality "any", that
    is the window between a local model and the best inequality found.

    >>> [finding.verdict for finding in threshold("werner:d=2", "CHSH").theorems]
    ['no-violation', 'violation']
    """
    if is_any(inequality):
        return threshold_any(family, start, tol, output, options)
    from ..search.family import Threshold

    run, width = _Run(family, inequality, output, options), tolerance_from(tol)
    with run.reading():
        given = load_family(family, start, run.state_options)
    run.accept(given)
    for end in (given.start, given.end):
        run.require_fit(end, bounds_above=True)
    search = Threshold(run.job, given, run.whole_radius, width)
    run.search(search.run)

    def remarks(result: Result) -> list[str]:
        if all(high - low <= fraction(width) for low, high in result.gaps):
            return []
        return [advice(run.job, run.job.goal(given.end, run.radius), run.cut_short, search.remaining_gap)]

    return run.finish(search.theorems(), remarks)
