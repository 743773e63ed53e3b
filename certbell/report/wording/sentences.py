"""Each theorem as a sentence, worded from the numbers that were checked. Nothing here may import numpy."""

from collections.abc import Sequence

from flint import fmpq

from ...checker.state_sets import OneState, States, source_of
from ...checker.theorem import AnyTheorem, LocalityTheorem, Theorem
from .markup import PLAIN, Markup
from .numerals import FULL, Rounding, exactly
from .open_stretches import for_all_povms, gaps, is_decided_at, is_one_family, is_window
from .phrases import FOUND, inequality_phrase, states_phrase
from .typed_inequality import pasteable

VERDICTS = {"violation": "Violation", "no-violation": "No violation", "undecided": "Undecided"}


def interval(ends: tuple[fmpq, fmpq], rounding: Rounding = FULL, others: Sequence[fmpq] = ()) -> str:
    """Rounded inward, by less than the way to any of the `others`."""
    low, high = ends
    if low == high:
        return f"p = {exactly(low)}"
    start = rounding.above(low, high, *(p for p in others if p < low))
    return f"{start} ≤ p ≤ {rounding.below(high, low, *(p for p in others if p > high))}"


def open_stretches(theorems: Sequence[AnyTheorem], rounding: Rounding = FULL) -> list[str]:
    """Rounded outward."""
    stretches = []
    for low, high in gaps(theorems):
        left, right = ("<" if is_decided_at(theorems, end) else "≤" for end in (low, high))
        stretches.append(f"{rounding.below(low, high)} {left} p {right} {rounding.above(high, low)}")
    return stretches


def is_separable(theorem: LocalityTheorem) -> bool:
    return all(ground.kind != "strategies" for ground in theorem.grounds)


def bounds(theorem: AnyTheorem, markup: Markup, rounding: Rounding = FULL) -> str:
    """Rounded outward, and set against the local bound."""
    if isinstance(theorem, LocalityTheorem):
        return "the state is separable, so " * is_separable(theorem) + "there is a local model"
    lower, upper, local = theorem.claim.lower, theorem.claim.upper, theorem.local_bound
    is_any, beta = not theorem.claim.states.anchors, exactly(local)
    some, every = (" for some state", " for every state") if is_any else ("", "")
    tight = lower == upper and not is_any
    if theorem.verdict == "no-violation":
        return f"{markup.math(f'S = {beta}' if tight else f'S ≤ {beta}')}, the local bound"
    # In full, all three numbers can be told apart. In brief it is enough that a violation shows.
    apart = (local, upper) if rounding is FULL else [local] * (theorem.verdict == "violation")
    least = None if lower is None else rounding.below(lower, *apart)
    most = None if upper is None else rounding.above(upper, *((local, lower) if rounding is FULL else ()))
    tight &= least == most
    at_most = [f"{markup.math(f'S ≤ {most}')}{every}"] if most and not tight else []
    if theorem.verdict == "violation":
        at_least = markup.math(f"S {'=' if tight else '≥'} {least} > {beta}")
        return ", and ".join([f"{at_least}, the local bound", *at_most])
    if least and most and not is_any:
        reached = markup.math(f"{least} ≤ S ≤ {most}")
    else:
        reached = " and ".join([f"{markup.math(f'S ≥ {least}')}{some}", *at_most] if least else at_most)
    return f"{reached}; the local bound is {markup.math(beta)}"


def measurement_scope(theorem: AnyTheorem) -> str:
    if theorem.verdict == "no-violation":
        return f", with any {'projective ' * theorem.claim.projective}measurements"
    return ", with projective measurements" * theorem.claim.projective


def subject(theorem: AnyTheorem, markup: Markup) -> str:
    states = theorem.claim.states
    if not states.anchors:
        return {"violation": "some state", "no-violation": "any state of any dimension"}.get(
            theorem.verdict, "states of any dimension"
        )
    return states_phrase(states, "any" if theorem.verdict == "no-violation" else "every", markup)


def cautions(states: States, markup: Markup) -> list[str]:
    """A sentence if the label admits that the input lies outside the theorem."""
    distance = source.uncovered_input if isinstance(source := source_of(states), OneState) else None
    if distance is None:
        return []
    away = f"up to {markup.math(exactly(distance))} from the stored state in trace norm"
    return [f"The theorem does not cover the input itself, which is {away}."]


def sentence(theorem: AnyTheorem, markup: Markup = PLAIN) -> str:
    inequality = inequality_phrase(theorem.claim, markup) if isinstance(theorem, Theorem) else "any Bell inequality"
    states = subject(theorem, markup)
    about = f"for {inequality} and {states}" if theorem.verdict == "undecided" else f"of {inequality} by {states}"
    ends = theorem.claim.states.interval
    where = f" for {markup.math(interval(ends))}" if ends else ""
    stated = f"{VERDICTS[theorem.verdict]} {about}{where}{measurement_scope(theorem)}: {bounds(theorem, markup)}."
    return " ".join([stated, *cautions(theorem.claim.states, markup)])


def shared_states(theorems: Sequence[AnyTheorem]) -> States:
    """Of theorems about one family, the states with the least radius: each theorem covers that much."""
    return min((theorem.claim.states for theorem in theorems), key=lambda states: states.radius)


def _stretch(theorem: AnyTheorem, ends: tuple[fmpq, fmpq], in_window: bool, markup: Markup) -> str:
    which = f" of {inequality_phrase(theorem.claim, markup)}" if in_window and isinstance(theorem, Theorem) else ""
    where = markup.math(interval(ends))
    return f"{VERDICTS[theorem.verdict]}{which} for {where}{measurement_scope(theorem)}: {bounds(theorem, markup)}."


def _expression(theorem: AnyTheorem, later: Sequence[AnyTheorem], markup: Markup) -> list[str]:
    """A line for an inequality that the search found, unless a later theorem will bring it."""
    if not isinstance(theorem, Theorem) or theorem.verdict != "violation":
        return []
    claim = theorem.claim
    violated = (
        other.claim.inequality for other in later if isinstance(other, Theorem) and other.verdict == "violation"
    )
    if (claim.inequality_label or "").partition(":")[0] != FOUND or claim.inequality in violated:
        return []
    expression = pasteable(claim.inequality, theorem.local_bound)
    return [f"Inequality: {markup.code(expression)}"] if expression else []


def _left_open(theorems: Sequence[AnyTheorem], markup: Markup) -> list[str]:
    left = open_stretches(theorems)
    lines = [f"Left open: {' and '.join(map(markup.math, left))}."] if left else []
    general = for_all_povms(theorems)
    if any(not theorem.claim.projective for theorem in general) and (wider := open_stretches(general)) != left:
        lines.append(f"Left open for all POVMs: {' and '.join(map(markup.math, wider))}.")
    return lines


def statements(theorems: Sequence[AnyTheorem], markup: Markup) -> list[str]:
    """A line for each theorem. One family is named once, and what it leaves open comes last."""
    is_family, in_window, lines = is_one_family(theorems), is_window(theorems), []
    for number, theorem in enumerate(theorems, 1):
        ends = theorem.claim.states.interval
        lines.append(_stretch(theorem, ends, in_window, markup) if is_family and ends else sentence(theorem, markup))
        lines += _expression(theorem, theorems[number:] if is_family else (), markup)
    if not is_family:
        return lines
    first, states = theorems[0], shared_states(theorems)
    about = inequality_phrase(first.claim, markup) if isinstance(first, Theorem) and not in_window else None
    heading = f"For {about or 'all Bell inequalities'} and {states_phrase(states, 'every', markup)}:"
    return [heading, *lines, *cautions(states, markup), *_left_open(theorems, markup)]


def summary(theorems: Sequence[AnyTheorem]) -> str:
    return ("\n  " if is_one_family(theorems) else "\n").join(statements(theorems, PLAIN))
