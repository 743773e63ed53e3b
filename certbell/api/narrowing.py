"""Narrows a checked certificate to the theorems about a reader's state, channels, inequality and conditions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from .. import catalog
from ..checker.channels import Channels
from ..checker.conditions import Condition
from ..checker.counts.region import Region
from ..checker.coverage import require_channels, require_inequality
from ..checker.errors import Rejected
from ..checker.goal import AnyDimension
from ..checker.state_sets import source_of
from ..checker.theorem import AnyTheorem, BoundTheorem, StateTheorem
from ..errors import InputError
from ..exact.counts import GivenCounts
from ..exact.problem import GivenInequality, GivenState
from ..exact.region_encoding import has_same_counts, region_of
from ..inputs.counts.load_counts import is_counts, load_bell_counts
from ..inputs.inequalities.load_conditions import load_conditions
from ..inputs.pairing import paired
from ..messages import Option
from .channel_options import channels_from, require_channel_values
from .covering import require_covered
from .options import Options, inequality_from, inequality_options, is_any, state_options
from .result import Result
from .sources import confidence_from, load_source


class OtherSubject(Rejected, InputError):
    """The reader's input is sound, but cannot be this theorem's, as with another number of parties. Callers have caught
    that both as bad input and as a rejection."""


def _is_bell_test(given: object, reading: Options) -> bool:
    try:
        return is_counts(given, state_options(reading, None)) and bool(load_bell_counts(given))
    except InputError:
        return False


def _source(state: object, parties: int, reading: Options) -> GivenState | GivenCounts:
    try:
        return load_source(state, reading, parties)
    except InputError:
        with suppress(InputError):
            return load_source(state, reading, None)
        if _is_bell_test(state, reading):
            raise OtherSubject("the theorem is about a state, and these are the counts of a Bell test") from None
        raise


def _parties(source: GivenState | GivenCounts) -> int | None:
    states = source if isinstance(source, GivenCounts) else source.goal_states
    return None if isinstance(states, AnyDimension) else len(states.dims)


def _require_a_reading(given: GivenInequality, conditions: Sequence[Condition], theorem: StateTheorem) -> None:
    is_other = isinstance(theorem, BoundTheorem) and theorem.claim.inequality == given.other_reading
    require_inequality(theorem, given.other_reading if is_other else given.inequality, conditions)


def _require_confidence(asked: object, theorem: StateTheorem) -> None:
    source = source_of(theorem.claim.states)
    if not isinstance(source, Region) or source.confidence < confidence_from(asked):
        least = f"{float(confidence_from(asked)):g}"
        raise Rejected(f"the theorem does not have a confidence of {least}; {Option('confidence')} sets the least")


def _require_source(given: GivenState | GivenCounts, reading: Options, theorem: StateTheorem) -> None:
    if _parties(given) not in (None, theorem.claim.parties):
        raise OtherSubject(
            "the theorem is about another state: the dimensions differ, and so do the numbers of parties"
        )
    channels = _channels(reading, theorem)
    if isinstance(given, GivenState):
        require_covered(theorem, given, channels)
        return
    region = source_of(theorem.claim.states)
    if not isinstance(region, Region):
        raise Rejected(f"the theorem is about a state and not about counts; {Option('fit', True)} compares their fit")
    is_whole = all(cell.count.q == 1 for group in given.groups for cell in group)
    if not (is_whole and has_same_counts(region, region_of(given, region.confidence))):
        raise Rejected("the theorem is about other counts")
    require_channels(theorem, channels)


def _channels(reading: Options, theorem: StateTheorem) -> Channels:
    """Read as for qubits, which can have every kind: whether the theorem has them is for the checker to say."""
    require_channel_values(reading, may_vary=True)
    try:
        return channels_from(reading, theorem.claim.parties, [2] * theorem.claim.parties, may_vary=True)
    except InputError as error:
        raise OtherSubject(f"the theorem is about other channels: {error}") from None


def _about_states(theorem: AnyTheorem) -> StateTheorem:
    if not isinstance(theorem, StateTheorem):
        raise Rejected("the theorem is the p-value of a Bell test, and is about no state or inequality")
    return theorem


def narrowed(
    result: Result, state: object, inequality: object, given: str | Sequence[str] | None, reading: Options
) -> Result:
    """Rejects the result if no theorem is about all that was named."""
    first = next(theorem for theorem in result._theorems if isinstance(theorem, StateTheorem))
    parties = first.claim.parties
    tests: list[Callable[[StateTheorem], None]] = []
    notices: list[str] = []
    if given and (inequality is None or is_any(inequality)):
        raise InputError(f"{Option('given')} needs the expression that is bounded, in {Option('inequality')}")
    if is_any(inequality):
        tests.append(lambda theorem: require_inequality(theorem, None))
    elif inequality is not None:
        if state is not None:
            paired(state, inequality, state_options(reading, parties))
        named = catalog.with_parties(inequality, parties) if isinstance(inequality, str) else inequality
        expression, conditions = (
            load_conditions(
                named, [given] if isinstance(given, str) else given, *inequality_options(reading), parties=parties
            )
            if given
            else (inequality_from(named, reading), ())
        )
        tests.append(partial(_require_a_reading, expression, conditions))
        notices += expression.notices
    needs_confidence = reading.get("confidence") is not None
    if state is not None:
        source = _source(state, parties, reading)
        tests.append(partial(_require_source, source, reading))
        notices += source.notices
        needs_confidence = isinstance(source, GivenCounts) or (needs_confidence and not reading.get("fit"))
    elif _channels(reading, first).values:
        tests.append(lambda theorem: require_channels(theorem, _channels(reading, theorem)))
    if needs_confidence:
        tests.append(partial(_require_confidence, reading.get("confidence")))
    matching, reasons = [], []
    for finding in result.theorems:
        try:
            for test in tests:
                test(_about_states(finding._theorem))
            matching.append(finding)
        except Rejected as error:
            reasons.append(error)
    if not matching:
        raise reasons[0]
    result.theorems, result.notices = tuple(matching), tuple(notices)
    return result
