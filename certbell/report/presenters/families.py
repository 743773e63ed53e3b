"""Theorems that are stated together because they are about one family, and what they leave open."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from ...checker.matrix import ONE, ZERO
from ...checker.state_sets import Interval
from ..subjects.subject import Mood, Subject
from ..wording.markup import Markup
from ..wording.numerals import BRIEF, FULL, Rounding, interval
from ..wording.phrases import capitalised, listed
from .presenter import Naming, Presenter

Group = Sequence[Presenter]


def _same_problem(first: Presenter, second: Presenter) -> bool:
    return first.problem is not None and first.problem == second.problem


def _settles_locality(first: Presenter, second: Presenter) -> bool:
    """Whether the second says of the first one's states that they are local, or that they are not."""
    return first.settles_locality and second.settles_locality and first.subject.family == second.subject.family


def _have_intervals(theorems: Group) -> bool:
    """A heading could not say that a lower bound over all states holds only for some."""
    return all(theorem.subject.interval and not theorem.subject.one_of_all() for theorem in theorems)


def is_window(theorems: Group) -> bool:
    """Whether they are about one family and all inequalities: local models, and violations of whichever."""
    is_related = _have_intervals(theorems) and all(_settles_locality(theorems[0], each) for each in theorems)
    return is_related and not all(_same_problem(theorems[0], each) for each in theorems)


def is_one_family(theorems: Group) -> bool:
    """Whether they are a window, or a threshold for one inequality."""
    return is_window(theorems) or (_have_intervals(theorems) and all(_same_problem(theorems[0], t) for t in theorems))


def shared_subject(theorems: Group) -> Subject:
    """Of theorems about one family, the states with the least radius: each theorem covers that much."""
    return min((theorem.subject for theorem in theorems), key=lambda subject: subject.radius)


def for_all_povms(theorems: Group) -> list[Presenter]:
    """Those of a window that still hold when every POVM is allowed."""
    return [theorem for theorem in theorems if theorem.holds_for_povms]


def _intervals(theorems: Iterable[Presenter]) -> list[Interval]:
    return sorted(ends for theorem in theorems if (ends := theorem.subject.interval))


def _decided(theorems: Group) -> list[Interval]:
    first = theorems[0]
    is_related = _settles_locality if first.problem is None or is_window(theorems) else _same_problem
    return _intervals(theorem for theorem in theorems if theorem.verdict != "undecided" and is_related(first, theorem))


def gaps(theorems: Group) -> list[Interval]:
    """The stretches of [0, 1] without a verdict, among the theorems about the first one's family."""
    if theorems[0].subject.interval is None or theorems[0].verdict == "bound":
        return []
    found, reached = [], ZERO
    for low, high in [*_decided(theorems), (ONE, ONE)]:
        if low > reached:
            found.append((reached, low))
        reached = max(reached, high)
    return found


def open_stretches(theorems: Group, rounding: Rounding = FULL) -> list[str]:
    """The gaps as formulas, rounded outward."""

    def relation(p: fmpq) -> str:
        return "<" if any(low <= p <= high for low, high in _decided(theorems)) else "≤"

    return [
        f"{rounding.below(low, high)} {relation(low)} p {relation(high)} {rounding.above(high, low)}"
        for low, high in gaps(theorems)
    ]


def stretch(theorem: Presenter, theorems: Group) -> str:
    """Its interval in brief, with enough digits that rounding does not much widen a gap to the other theorems."""
    ends = theorem.subject.interval
    return interval(ends, BRIEF, [p for other in _intervals(theorems) for p in other]) if ends else ""


def _expression(theorem: Presenter, later: Group, markup: Markup) -> list[str]:
    """A line for an inequality that the search found, unless a later theorem will bring it."""
    if any(other.verdict == "violation" and other.inequality == theorem.inequality for other in later):
        return []
    expression = theorem.found_inequality()
    return [f"Inequality: {markup.code(expression)}"] if expression else []


def _left_open(theorems: Group, markup: Markup) -> list[str]:
    left = open_stretches(theorems)
    lines = [f"Left open: {' and '.join(map(markup.math, left))}."] if left else []
    general = for_all_povms(theorems)
    if any(not theorem.projective for theorem in general) and (wider := open_stretches(general)) != left:
        lines.append(f"Left open for all POVMs: {' and '.join(map(markup.math, wider))}.")
    return lines


def statements(theorems: Group, markup: Markup) -> list[str]:
    """A line for each theorem. One family is named once, and what it leaves open comes last."""
    if not is_one_family(theorems):
        return [
            line for t in theorems for line in (t.sentence(markup), *t.unproved(markup), *_expression(t, (), markup))
        ]
    in_window, subject = is_window(theorems), shared_subject(theorems)
    about = "all Bell inequalities" if in_window else theorems[0].inequality_phrase(markup)
    lines = [f"For {about} and {subject.phrase(Mood.NEUTRAL, markup)}:"]
    for number, theorem in enumerate(theorems, 1):
        lines += [theorem.in_family(markup, in_window), *_expression(theorem, theorems[number:], markup)]
    return [*lines, *subject.assumptions(markup), *subject.cautions(markup), *_left_open(theorems, markup)]


def claims(theorems: Group, states: Naming, markup: Markup) -> list[str]:
    """A paper's sentence for each of theorems that share their states, and then what they assume."""
    sentences = []
    for theorem in theorems:
        said, where = theorem.claim(states, markup, is_window(theorems)), stretch(theorem, theorems)
        sentences.append(f"For {markup.math(where)}, {said}." if where else f"{capitalised(said)}.")
    return sentences + theorems[0].subject.assumptions(markup)


def left_open(theorems: Group, markup: Markup) -> list[str]:
    """A paper's sentences on what theorems that share their states do not decide."""
    if left := open_stretches(theorems, BRIEF):
        return [f"This leaves {listed([markup.math(each) for each in left])} open."]
    if all(theorem.verdict == "undecided" for theorem in theorems):
        return ["This does not decide whether there is a violation."]
    return theorems[0].limits(markup)
