"""`prove` and `threshold` for the inequality "any": a violated inequality, or a local model."""

from ..checker.state import State
from ..checker.theorem import AnyTheorem, LocalityTheorem, Theorem
from ..errors import InputError
from ..inputs.pairing import paired
from ..inputs.states.load_states import load_family, load_state
from ..messages import Option
from .options import Number, Options, most_settings, require_fit_for, state_options
from .result import Result
from .run import Output, Run, tolerance_from


def answers_any(theorem: AnyTheorem, projective: bool, settings: int | None) -> bool:
    """A model may be for more measurements than were asked about, or for fewer, which its theorem then says."""
    if isinstance(theorem, LocalityTheorem):
        return True
    if not isinstance(theorem, Theorem):
        return False
    needed = max(map(len, theorem.claim.inequality.outcomes))
    return theorem.verdict == "violation" and theorem.claim.projective == projective and needed <= (settings or needed)


def require_shared(state: State | None) -> None:
    if state is None:
        raise InputError("the state and the inequality cannot both be any: name a state or an inequality")
    if len(state.dims) < 2:
        raise InputError(
            f"a Bell inequality needs two parties or more, and this state has one: split it with {Option('dims')}"
        )


class _Run(Run):
    def __init__(self, state: object, output: Output, options: Options) -> None:
        super().__init__(output, options)
        require_fit_for(options, named=False, unnamed=True)
        self.most_settings, self.state_options = most_settings(options), state_options(options, None)
        paired(state, "any", self.state_options)

    def _answers(self, theorem: AnyTheorem) -> bool:
        return answers_any(theorem, self.projective, self.most_settings)


def prove_any(state: object, output: Output, options: Options) -> Result:
    from ..search.locality.decision import Decision

    run = _Run(state, output, options)
    given = load_state(state, run.state_options)
    require_shared(given.state)
    run.accept(given)
    search = Decision(given, run.whole_radius, run.projective, run.settings, run.most_settings)
    run.search(search.run)
    theorems = search.theorems()
    if not theorems and run.may_drop_radius and (theorems := (bare := search.without_radius()).theorems()):
        search = bare
        run.drop_radius(theorems[0])
    return run.finish(theorems, lambda result: [*search.advice(run.cut_short), *run.radius_borne(result)])


def threshold_any(family: object, start: object, tol: Number, output: Output, options: Options) -> Result:
    from ..search.locality.window import Window

    run, width = _Run(family, output, options), tolerance_from(tol)
    given = load_family(family, start, run.state_options)
    require_shared(given.end)
    run.accept(given)
    search = Window(given, run.whole_radius, width, run.projective, run.settings, run.most_settings)
    run.search(search.run)
    return run.finish(search.theorems(), lambda _: search.advice(run.cut_short))
