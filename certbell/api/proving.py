"""The proving functions."""

from collections.abc import Sequence
from typing import Unpack, cast

from ..checker.theorem import Theorem
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.encoding import Json
from ..messages import Command
from .advice import advice
from .any_inequality import AnyInequalityRun, require_shared
from .inequality_run import InequalityRun
from .keywords import KEYWORDS, listing, public_call
from .notices import shortfall_in_digits
from .options import Number, Options, is_any
from .result import Result
from .run import Output
from .sources import load_source


def _prove_any(state: object, output: Output, options: Options) -> Result:
    run = AnyInequalityRun(state, output, options)
    given = load_source(state, options, None)
    if isinstance(given, GivenCounts):
        from .counts import prove_any_counts

        return prove_any_counts(run, given)
    require_shared(given.state)
    run.accept(given)
    search = run.searcher(given, run.whole_radius)
    run.search(search.run)

    def theorems() -> list[Json]:
        nonlocal search
        found = search.theorems()
        if not found and run.may_drop_radius and (found := (bare := search.without_radius()).theorems()):
            search = bare
            run.drop_radius(found[0])
        return found

    return run.finish(theorems, lambda result: [*search.advice(run.cut_short), *run.radius_borne(result)])


@listing(KEYWORDS)
@public_call()
def prove(state: object, inequality: object = "any", *, output: Output = None, **options: Unpack[Options]) -> Result:
    """Prove that the state violates the inequality, or that no measurements make it do so.

    Each of the two is a name, a file, a formula or an array. The state may also be the counts of tomography.
    For the inequality "any", the proof is an inequality
    that the state violates, or a local model. If neither can be proved, the verdict is "undecided", and for a given
    inequality the result holds the bounds reached. The certificate is written only if `output` names a file.

    >>> prove("collins-gisin:p=0.85", "I3322").verdict
    'violation'
    """
    if is_any(inequality):
        return _prove_any(state, output, options)
    run = InequalityRun(state, inequality, output, options)
    if isinstance(source := run.load(), GivenCounts):
        from .counts import prove_counts

        return prove_counts(run, source)
    search = run.single(source)
    run.search(search.prove)
    theorem = run.shielded(search.verdict_theorem)
    if theorem is None and run.may_drop_radius:
        bare = search.without_radius()
        if not run.stopped:
            run.search(lambda: bare.prove_again(search.given.distance))
        if theorem := run.shielded(bare.verdict_theorem):
            run.drop_radius(theorem)

    def remarks(result: Result) -> list[str]:
        if result.verdict == "undecided":
            return [
                advice(run.job, run.job.goal(search.given.goal_states, run.radius), run.cut_short, search.remaining_gap)
            ]
        return run.radius_borne(result)

    return run.finish(lambda: [theorem or search.bound_theorem("both")], remarks)


@listing([name for name in KEYWORDS if name != "settings"])
@public_call()
def bound(
    state: object,
    inequality: object,
    *,
    side: str = "both",
    digits: int | None = None,
    given: str | Sequence[str] | None = None,
    output: Output = None,
    **options: Unpack[Options],
) -> Result:
    """Prove bounds on the largest value that any measurements give: "lower", "upper" or "both".

    `digits` is the number of decimal places to aim at. `given` holds conditions such as "CHSH >= 2.5": only
    strategies that meet them count. The other arguments are those of `prove`.

    >>> result = bound("singlet", "CHSH")
    >>> result.lower**2 < 8 < result.upper**2
    True
    """
    if side not in ("lower", "upper", "both"):
        raise InputError(f"the side is lower, upper or both, not {side!r}")
    if is_any(inequality):
        raise InputError(f"bounds are on the value of a given inequality; for any inequality, use {Command('prove')}")
    if given:
        from .conditions import bound_under_conditions

        return bound_under_conditions(state, inequality, given, side, digits, output, options)
    run = InequalityRun(state, inequality, output, options, digits)
    if isinstance(source := run.load(), GivenCounts):
        from .counts import bound_counts

        return bound_counts(run, source, side)
    search = run.single(source, bounds_above=side != "lower")
    run.search(lambda: search.bound(side))

    def remarks(result: Result) -> list[str]:
        return shortfall_in_digits(cast(Theorem, result._theorems[0]), digits, search.settled_places) if digits else []

    return run.finish(lambda: [search.bound_theorem(side)], remarks)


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

    The family is a name with p left out, or p * state + (1 - p) * `start`, by default white noise. If a
    channel holds p, as in `efficiency="p"`, then p is its strength and the family is one state.
    `result.gaps` lists what is left open, which the search tries to narrow to `tol`. For the inequality "any", that
    is the window between a local model and the best inequality found.

    >>> [finding.verdict for finding in threshold("werner:d=2", "CHSH").theorems]
    ['no-violation', 'violation']
    """
    from .thresholds import find_threshold

    return find_threshold(family, inequality, start, tol, output, options)
