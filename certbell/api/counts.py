"""`prove` and `bound` for the counts of tomography: theorems about every state in their confidence region."""

from collections.abc import Callable

from flint import fmpq

from ..checker.matrix import ZERO
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.encoding import Json
from ..exact.problem import GivenState
from ..messages import Option
from ..search.counts import planning
from ..search.counts.any_inequality import RegionDecision
from ..search.counts.one_inequality import RegionSearch
from ..search.counts.tomography import Tomography
from ..search.counts.violation import RegionWitness
from . import count_notices
from .any_inequality import AnyInequalityRun, require_shared
from .fitting import as_state, tomography_of
from .inequality_run import InequalityRun
from .result import Result
from .run import Run


def _accepted(run: Run, given: GivenCounts) -> tuple[Tomography, GivenState | None]:
    """The counts with their fit; and that as the run's subject, if they have no confidence region."""
    if run.radius:
        raise InputError(
            f"counts bring their own error bars, so leave out {Option('radius')}; "
            f"or add {Option('fit', True)} for a radius around the most likely state"
        )
    run.settings.progress("fitting a state to the counts")
    tomography = tomography_of(given, run.confidence)
    run.notices += given.notices
    if (cause := count_notices.without_region(tomography)) is None:
        run.accept(tomography.region)
        return tomography, None
    run.options = run.options | {"fit": True}  # from here on it is that run
    run.accept(fit := as_state(tomography, cause))
    return tomography, fit


def _finish_with_fit(run: Run, theorems: Callable[[], list[Json]]) -> Result:
    """The headline keeps a verdict on the fit from being taken for one on the source."""

    def remarks(result: Result) -> list[str]:
        result._headline = "Nothing is proved about the source, as the counts give no confidence region. For their fit:"
        return []

    return run.finish(theorems, remarks, is_conclusive=False)


def _short_of_violation(candidate: RegionWitness) -> str:
    return count_notices.short_of_violation(candidate, planning.times_for_violation(candidate))


def _finish(
    run: Run, work: Callable[[], None], theorems: Callable[[], list[Json]], shortfall: Callable[[], list[str]]
) -> Result:
    """The shortfall is worked out within the search's time, since it may take further proofs."""
    remarks: list[str] = []

    def search() -> None:
        work()
        remarks.extend(shortfall())

    run.search(search)
    return run.finish(theorems, lambda _: remarks)


def _for_inequality(run: InequalityRun, given: GivenCounts, side: str | None) -> Result:
    """Bounds on this side, or without one a verdict."""
    if len(given.dims) != run.parties:
        raise InputError(f"the counts are of {len(given.dims)} parties and the inequality has {run.parties}")
    tomography, fit = _accepted(run, given)
    if side != "lower":
        run.require_method(tomography.state)
    if fit:
        plain = run.searcher(fit, ZERO)
        run.search(lambda: plain.bound(side) if side else plain.prove())
        return _finish_with_fit(
            run, lambda: [plain.bound_theorem(side) if side else plain.verdict_theorem() or plain.bound_theorem("both")]
        )
    search = RegionSearch(run.job, tomography, run.searcher)
    if side:
        return _finish(
            run, lambda: search.bound(side), lambda: [search.bound_theorem(side)], lambda: _about_bounds(search, side)
        )
    return _finish(run, search.prove, lambda: [search.best_theorem()], lambda: _about_verdict(search))


def _about_bounds(search: RegionSearch, side: str) -> list[str]:
    remarks = [_short_of_violation(search.candidate)] if search.candidate and not search.violates() else []
    if side != "lower" and search.tomography.unmeasured:
        remarks.append(f"{count_notices.open_parameters(search.tomography)}, so the upper bound makes no use of them.")
    return remarks


def _about_verdict(search: RegionSearch) -> list[str]:
    tomography = search.tomography
    if search.violates() or search.shows_no_violation():
        return []
    if search.candidate:
        return [_short_of_violation(search.candidate)]
    if not search.is_closed_within(ZERO):
        return [
            f"{count_notices.too_few(tomography)}, or the problem is too hard: no violation was found, but none was "
            f"ruled out even for the most likely state. To work on that state alone, add {Option('fit', True)}."
        ]
    times = planning.times_for_no_violation(tomography, search.is_closed_within)
    return [count_notices.short_of_no_violation(tomography, times)]


def prove_counts(run: InequalityRun, given: GivenCounts) -> Result:
    """That every state of the confidence region violates the run's inequality, or that none does."""
    return _for_inequality(run, given, None)


def bound_counts(run: InequalityRun, given: GivenCounts, side: str) -> Result:
    """Bounds that hold for every state of the confidence region."""
    return _for_inequality(run, given, side)


def _about_decision(search: RegionDecision, run: Run) -> list[str]:
    if search.candidate:
        return [] if search.candidate.search.violates() else [_short_of_violation(search.candidate)]
    if models := search.theorems():
        return (
            [] if run.projective or models[0]["claim"]["measurements"] == "povm" else [count_notices.only_projective()]
        )
    tomography = search.tomography
    if not search.fit_is_local:
        return [
            f"{count_notices.too_few(tomography)}, or the problem is too hard: neither a violated inequality nor a "
            f"local model was found. Name an inequality, or add {Option('fit', True)} for the most likely state alone."
        ]
    times = planning.times_for_no_violation(tomography, search.is_local_within)
    return [count_notices.short_of_no_violation(tomography, times)]


def prove_any_counts(run: AnyInequalityRun, given: GivenCounts) -> Result:
    """An inequality that every state of the confidence region violates, or a local model for them all."""
    tomography, fit = _accepted(run, given)
    require_shared(tomography.state)
    if fit:
        plain = run.searcher(fit, ZERO)
        run.search(plain.run)
        return _finish_with_fit(run, plain.theorems)
    search = RegionDecision(tomography, run.settings, lambda state, r, own: run.searcher(state, r, settings=own))
    return _finish(run, search.run, search.theorems, lambda: _about_decision(search, run))


def scan_notices(given: GivenCounts, confidence: fmpq, result: Result) -> list[str]:
    """Why a scan has no verdict on these counts, without the searches that a plan for more would take."""
    if result.verdict != "undecided":
        return []
    tomography = tomography_of(given, confidence)
    if cause := count_notices.without_region(tomography):
        return [cause]
    shortfall = count_notices.open_parameters if tomography.unmeasured else count_notices.too_few
    return [f"{shortfall(tomography)}."]
