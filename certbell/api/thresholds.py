"""`threshold`: along a family of states, or in the strength of a channel."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic

from flint import fmpq

from ..checker.channels import Channels
from ..checker.state_sets import OneState
from ..errors import InputError
from ..exact.decimals import exact_number, fraction
from ..exact.encoding import Json
from ..exact.problem import GivenFamily, GivenState
from ..inputs.states.load_states import load_family, load_state
from ..messages import Command, Option
from ..search.family import Threshold
from ..search.locality.rounds import Rounds
from ..search.locality.window import Window
from ..search.noise.one_state import NoisySingle
from ..search.noise.restating import AroundTheDetectors, family_after, restated
from ..search.noise.strength import StrengthThreshold
from ..search.one_state import Single
from ..search.settings import OutOfTime, Settings
from .advice import advice
from .any_inequality import AnyInequalityRun, require_shared
from .channel_options import holds_p, require_sweep_covered
from .inequality_run import InequalityRun
from .options import Number, Options, is_any, state_options
from .result import Result
from .run import Output, Run
from .sources import as_state

SHARE_OF_A_PROBE = 1 / 5
"""Of the time that is left, for one strength at which a violated inequality or a local model is sought."""
LEAST_PROBE_SECONDS = 2.0
"""Enough for the known inequalities and the separable states."""
MOST_COSTLY_FAILURES = 3
"""A failure runs through every relaxation. After these, the bisection uses the lowest alone, as it does all along for a
radius, where many failures are certain."""


def tolerance_from(tol: Number) -> fmpq:
    """The widest gap in p that may be left open."""
    width = exact_number(tol, "the tolerance")
    if not fmpq(1, 10**12) <= width < 1:
        raise InputError("the tolerance must be at least 1e-12 and less than 1")
    return width


def find_threshold(
    source: object, inequality: object, start: object, tol: Number, output: Output, options: Options
) -> Result:
    """See `certbell.threshold`."""
    if holds_p(options) and start is not None:
        raise InputError(f"p is the channel's strength here, so there is no family for {Option('start')} to begin")
    if is_any(inequality):
        unnamed = AnyInequalityRun(source, output, options)
        if holds_p(options):
            return _strength_for_any(unnamed, _one_state(unnamed, source, None), tolerance_from(tol))
        width = tolerance_from(tol)
        return _window(unnamed, _family(source, start, options, None), width)
    run, width = InequalityRun(source, inequality, output, options), tolerance_from(tol)
    with run.reading():
        given = (
            _one_state(run, source, run.parties) if holds_p(options) else _family(source, start, options, run.parties)
        )
    return _along_family(run, given, width) if isinstance(given, GivenFamily) else _in_strength(run, given, width)


def _family(source: object, start: object, options: Options, parties: int | None) -> GivenFamily:
    source, options = as_state(source, options, parties)
    return load_family(source, start, state_options(options, parties))


def _one_state(run: Run, source: object, parties: int | None) -> OneState:
    """The source behind a channel whose strength is sought."""
    source, options = as_state(source, run.options, parties)
    given = load_state(source, state_options(options, parties))
    if given.state is None:
        raise InputError(
            f"a channel's threshold is for one state. For all states, use {Command('prove')} at a value on each side"
        )
    if isinstance(run, InequalityRun):
        run.require_parties(given.state)
        run.require_method(given.state)
    run.accept(given, may_vary=True)
    return OneState(given.state, run.whole_radius, given.label)


def _is_narrow(result: Result, width: fmpq) -> bool:
    return all(high - low <= fraction(width) for low, high in result.gaps)


def _along_family(run: InequalityRun, given: GivenFamily, width: fmpq) -> Result:
    run.require_parties(given.end)
    run.accept(given)
    family = family_after(given, run.channels)
    for end in (family.start, family.end):
        run.require_method(end)
    search = Threshold(run.job, family, run.whole_radius, width)
    run.search(search.run)

    def theorems() -> list[Json]:
        if not run.channels.values:
            return search.theorems()
        return list(filter(None, (restated(one, given, run.channels, run.settings) for one in search.theorems())))

    def remarks(result: Result) -> list[str]:
        goal = run.job.goal(family.end, run.radius)
        return (
            []
            if _is_narrow(result, width)
            else [advice(run.job, goal, run.cut_short, search.remaining_gap, of_family=True)]
        )

    return run.finish(theorems, remarks)


def _window(run: AnyInequalityRun, given: GivenFamily, width: fmpq) -> Result:
    require_shared(given.end)
    run.accept(given)

    def window(channels: Channels, settings: Settings) -> Window:
        return Window(
            family_after(given, channels), run.whole_radius, width, run.projective, settings, run.most_settings
        )

    search = (
        AroundTheDetectors(window, given, run.channels, run.settings)
        if run.channels.values
        else window(run.channels, run.settings)
    )
    run.search(search.run)
    return run.finish(search.theorems, lambda _: search.advice(run.cut_short))


def _in_strength(run: InequalityRun, source: OneState, width: fmpq) -> Result:
    if run.projective:
        require_sweep_covered(run.channels, source.dims, [max(own) > 2 for own in run.job.inequality.outcomes])
    given = GivenState(source.state, label=source.label)
    undecided: list[Single | NoisySingle] = []

    def probe(channels: Channels) -> Json | None:
        single = run.searcher(given, source.radius, channels)
        single.prove(cheaply=bool(run.radius) or len(undecided) >= MOST_COSTLY_FAILURES)
        if (theorem := single.verdict_theorem()) is None:
            undecided.append(single)
        return theorem

    search = StrengthThreshold(probe, source, run.channels, width, run.settings)
    run.search(search.run)

    def remarks(result: Result) -> list[str]:
        if _is_narrow(result, width):
            return []
        gap = undecided[-1].remaining_gap if undecided else lambda: None
        return [advice(run.job, run.job.goal(source.state, run.radius), run.cut_short, gap, of_family=True)]

    return run.finish(search.theorems, remarks)


def _strength_for_any(run: AnyInequalityRun, source: OneState, width: fmpq) -> Result:
    require_shared(source.state)
    if run.projective:
        require_sweep_covered(run.channels, source.dims, [True] * len(source.dims))
    given, rounds = GivenState(source.state, label=source.label), Rounds(run.settings)
    is_all_qubits = max(source.dims) <= 2

    def probe(channels: Channels) -> Json | None:
        seconds = max(rounds.settings.seconds_left * SHARE_OF_A_PROBE, LEAST_PROBE_SECONDS)
        settings = replace(rounds.settings, deadline=min(monotonic() + seconds, rounds.settings.deadline))
        decision = run.searcher(given, source.radius, channels, settings)
        with suppress(OutOfTime):
            decision.run()
        # Past qubits, a model for projectors at one strength of noise says nothing of another.
        is_general = is_all_qubits or None in run.channels.values.get("efficiency", ())
        return next((one for one in decision.theorems() if is_general or one["claim"]["measurements"] == "povm"), None)

    search = StrengthThreshold(probe, source, run.channels, width, rounds.settings)
    run.search(partial(rounds.run, partial(search.run, is_near_first=False)))

    def remarks(result: Result) -> list[str]:
        idea = f"To narrow it, try {rounds.more_time()}; or name an inequality, to have that one decided."
        return (
            []
            if _is_narrow(result, width)
            else [f"In the gap, neither a violation nor a local model was found. {idea}"]
        )

    return run.finish(search.theorems, remarks)
