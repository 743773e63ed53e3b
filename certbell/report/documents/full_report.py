"""The report as text or Markdown: the theorems in full, what they are about, their proofs, and words for a paper."""

from collections.abc import Sequence

from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ..paper.references import entry
from ..presenters.families import Group, claims, left_open, shared_subject, statements
from ..presenters.kinds import presenter_of
from ..presenters.presenter import Presenter, plain
from ..wording.markup import Markup
from .appendix import appendix
from .markdown import Markdown
from .sections import Evidence, Proved, definitions, grouped, notation, provenance, robustness_blocks
from .settings_table import settings_blocks
from .state_blocks import ATTAINING, ket_blocks, state_blocks

FORMATS = {"text": Markup, "markdown": Markdown}


def _proof(theorem: Presenter, evidence: Evidence, markup: Markup) -> list[str]:
    blocks = [markup.outline(theorem.outline(evidence.proof, markup)), *settings_blocks(theorem.witness, markup)]
    if theorem.witness and (state := theorem.witness.state):
        blocks += ket_blocks(state, ATTAINING, markup) or state_blocks(state, ATTAINING, markup)
    if theorem.fit:
        blocks += state_blocks(theorem.fit, "The fitted state", markup)
    return blocks + robustness_blocks(theorem, evidence, markup)


def _section(group: Sequence[Proved], suffix: str, markup: Markup) -> list[str]:
    theorems = [theorem for theorem, _ in group]
    subject, (first, *lines) = shared_subject(theorems), statements(theorems, markup)
    blocks = [markup.heading(f"Theorem{suffix}"), markup.paragraph(first), markup.outline(plain(lines))]
    blocks.append(markup.paragraph(" ".join(notation(theorems, subject.radius, markup))))
    blocks += definitions(theorems, markup) + subject.explanation(markup)
    for shown in subject.shown(markup, is_brief=False):
        blocks += state_blocks(shown.state, shown.title, markup)
    for theorem, evidence in group:
        blocks += [markup.heading(f"Proof{suffix}{theorem.where(markup)}"), *_proof(theorem, evidence, markup)]
    return blocks


def _for_a_paper(theorems: Group, markup: Markup) -> list[str]:
    subject = shared_subject(theorems)
    opening = subject.definition(markup)
    sentences = claims(theorems, subject.in_paper, markup) + subject.radius_remark(markup) + left_open(theorems, markup)
    sentences += notation(theorems, subject.stated_radius(), markup) + subject.limits(markup)
    return [*opening, markup.paragraph(" ".join(sentences + theorems[0].unproved(markup)))]


def document(theorems: Sequence[AnyTheorem], evidence: Sequence[Evidence], certificate: bytes, form: str) -> str:
    """The whole report in the format `form`, which is "text", "markdown" or "latex"."""
    groups = grouped(list(map(presenter_of, theorems)), evidence)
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
