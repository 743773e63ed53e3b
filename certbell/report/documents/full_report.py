"""The report as text or Markdown: the theorems in full, what they are about, their proofs, and words for a paper."""

from collections.abc import Sequence

from ...checker.theorem import AnyTheorem, Theorem
from ...errors import InputError
from ..paper.references import entry
from ..paper.statements import claims, left_open
from ..paper.subjects import definition, limits_of, radius_remark, subject_of
from ..wording.markup import Markup
from ..wording.sentences import interval, shared_states, statements
from .appendix import appendix
from .formulas import inequality_blocks, state_blocks, states_blocks
from .markdown import Markdown
from .outline import proof_outline
from .sections import Evidence, Proved, grouped, notation, provenance, robustness_blocks
from .settings_table import direction_blocks

FORMATS = {"text": Markup, "markdown": Markdown}


def _proof(theorem: AnyTheorem, source: Evidence, markup: Markup) -> list[str]:
    blocks = [markup.outline(proof_outline(theorem, source.proof, markup)), *direction_blocks(theorem, markup)]
    if isinstance(theorem, Theorem) and theorem.witness and theorem.witness.state:
        blocks += state_blocks(theorem.witness.state, "The state of the lower bound", markup)
    return blocks + robustness_blocks(theorem, source, markup)


def _section(group: Sequence[Proved], suffix: str, markup: Markup) -> list[str]:
    theorems = [theorem for theorem, _ in group]
    first, *lines = statements(theorems, markup)
    blocks = [markup.heading(f"Theorem{suffix}"), markup.paragraph(first), markup.outline([(x, ()) for x in lines])]
    states = shared_states(theorems)
    blocks.append(markup.paragraph(" ".join(notation(theorems, bool(states.radius), markup))))
    blocks += inequality_blocks(theorems, markup) + states_blocks(states, markup)
    for theorem, source in group:
        ends = theorem.claim.states.interval
        where = f" for {markup.math(interval(ends))}" if ends else ""
        blocks += [markup.heading(f"Proof{suffix}{where}"), *_proof(theorem, source, markup)]
    return blocks


def _for_a_paper(theorems: Sequence[AnyTheorem], markup: Markup) -> list[str]:
    states = shared_states(theorems)
    subject = subject_of(states) if states.anchors else None
    opening = definition(subject, markup) if subject else ""
    centre = f"the state {markup.math(subject.symbol)}" if subject else ""
    sentences = claims(theorems, subject, centre, markup) + (radius_remark(subject, markup) if subject else [])
    sentences += left_open(theorems, markup)
    sentences += notation(theorems, bool(subject and subject.radius), markup)
    return [opening, markup.paragraph(" ".join(sentences + (limits_of(subject, markup) if subject else [])))]


def document(theorems: Sequence[AnyTheorem], sources: Sequence[Evidence], certificate: bytes, form: str) -> str:
    groups = grouped(theorems, sources)
    if form == "latex":
        return appendix(groups, certificate)
    if form not in FORMATS:
        raise InputError(f"the format is text, markdown or latex, not {form!r}")
    markup, blocks = FORMATS[form](), []
    for number, group in enumerate(groups, 1):
        blocks += _section(group, f" {number}" * (len(groups) > 1), markup)
    blocks.append(markup.heading("For a paper"))
    for group in groups:
        blocks += _for_a_paper([theorem for theorem, _ in group], markup)
    blocks += [markup.paragraph(provenance(certificate, markup)), markup.heading("References")]
    blocks.append(markup.outline([(f"[{number}] {entry(key)}", ()) for number, key in enumerate(markup.cited, 1)]))
    return markup.document(list(filter(None, blocks)))
