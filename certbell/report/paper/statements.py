"""The statement of a theorem for a paper, with few digits."""

from collections.abc import Sequence

from ...checker.theorem import AnyTheorem, LocalityTheorem, Theorem
from ..wording.markup import Markup
from ..wording.numerals import BRIEF
from ..wording.open_stretches import intervals, is_window
from ..wording.phrases import listed, scenario
from ..wording.sentences import bounds, interval, is_separable, open_stretches
from .subjects import STORED_INEQUALITY, Subject, inequality_title


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def within(subject: Subject, centre: str, quantifier: str, markup: Markup) -> str:
    if not subject.stated_radius:
        return centre
    radius = markup.math(BRIEF.below(subject.radius))
    return f"{quantifier} state within trace-norm distance {radius} of {centre}"


def stretch(theorem: AnyTheorem, theorems: Sequence[AnyTheorem]) -> str:
    """With enough digits that rounding does not much widen a gap to the other theorems."""
    ends = theorem.claim.states.interval
    return interval(ends, BRIEF, [p for other in intervals(theorems) for p in other]) if ends else ""


def _model(theorem: LocalityTheorem, states: str) -> str:
    fully = "fully " * (len(theorem.claim.states.anchors[0].dims) > 2)
    kind = "projective measurements" if theorem.claim.projective else "measurements (POVMs)"
    model = f"a {fully}local hidden-variable model for all {kind}"
    if is_separable(theorem):
        return f"{states} is {fully}separable, and so has {model}"
    return f"{states} has {model}, and so violates no Bell inequality{' with them' * theorem.claim.projective}"


def _about_inequality(theorem: Theorem, states: str, inequality: str, markup: Markup) -> str:
    projective, reached = theorem.claim.projective, bounds(theorem, markup, BRIEF)
    if theorem.verdict == "no-violation":
        kind = "projective measurements" if projective else "local measurements (POVMs)"
        return f"no {kind} on {states} violate {inequality}: {reached}"
    scope = " with projective measurements" * projective
    if theorem.verdict == "undecided":
        return f"on {states}{scope}, {inequality} has {reached}"
    # At the start of a family's interval the margin is only what the search happened to leave.
    is_telling = theorem.claim.states.interval is None or theorem.claim.upper is not None
    return f"{states} violates {inequality}{scope}" + f": {reached}" * is_telling


def claims(theorems: Sequence[AnyTheorem], subject: Subject | None, centre: str, markup: Markup) -> list[str]:
    """A sentence for each of theorems that share their subject, which `centre` names. None stands for any state."""
    sentences = []
    for theorem in theorems:
        if subject is None:
            states = {"violation": "some state", "no-violation": "any state"}.get(theorem.verdict, "states")
            states += " of any dimension" * (theorem.verdict != "violation")
        else:
            is_denial = isinstance(theorem, Theorem) and theorem.verdict == "no-violation"
            states = within(subject, centre, "any" if is_denial else "every", markup)
        if isinstance(theorem, LocalityTheorem):
            said = _model(theorem, states)
        else:
            inequality = inequality_title(theorem.claim, markup)[0]
            if inequality == STORED_INEQUALITY and is_window(theorems):
                inequality += f" ({scenario(theorem.claim.inequality.outcomes)})"
            said = _about_inequality(theorem, states, inequality, markup)
        where = stretch(theorem, theorems)
        sentences.append(f"For {markup.math(where)}, {said}." if where else f"{capitalised(said)}.")
    return sentences


def left_open(theorems: Sequence[AnyTheorem], markup: Markup) -> list[str]:
    if left := open_stretches(theorems, BRIEF):
        return [f"This leaves {listed([markup.math(each) for each in left])} open."]
    return ["This does not decide whether there is a violation."] * all(t.verdict == "undecided" for t in theorems)
