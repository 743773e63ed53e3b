"""The report as LaTeX, for an author to paste: definitions, the theorem, an outline of its proof, and references."""

from collections.abc import Sequence

from ..presenters.families import Group, claims, left_open, shared_subject, stretch
from ..presenters.presenter import Presenter
from ..subjects.subject import Subject
from ..wording.markup import quoted
from ..wording.phrases import systems
from .latex import Latex
from .sections import Evidence, Proved, definitions, notation, provenance, robustness_blocks
from .settings_table import settings_blocks
from .state_blocks import ATTAINING, ket_blocks, latex_matrix


def _stored_matrices(subject: Subject, latex: Latex) -> list[str]:
    shown = subject.shown(latex, is_brief=True)
    matrices = [matrix for each in shown for matrix in latex_matrix(each.state, each.symbol, latex)]
    return ["In the computational basis:", *matrices] if matrices else []


def _unchecked_labels(theorems: Group, subject: Subject, latex: Latex) -> list[str]:
    labels = [("state", subject.unchecked_label()), *(("inequality", each.unchecked_label()) for each in theorems)]
    return [
        latex.comment(f"The {what} has the unchecked label {quoted(label)}. `certbell verify --{what}` tests it.")
        for what, label in dict.fromkeys(labels)
        if label
    ]


def _proof(theorem: Presenter, evidence: Evidence, where: str, latex: Latex) -> list[str]:
    blocks = [latex.run_in(f"Outline of the proof{f' for {latex.math(where)}' if where else ''}.")]
    blocks[0] += "\n" + latex.outline(theorem.outline(evidence.proof, latex))
    if theorem.witness and (state := theorem.witness.state):
        opening = f"The certificate stores the state {latex.math('ρ')} of the lower bound, on {systems(state.dims)}."
        blocks += ket_blocks(state, ATTAINING, latex) or ["\n".join([opening, *latex_matrix(state, "ρ", latex)])]
    blocks += settings_blocks(theorem.witness, latex, is_brief=True)
    return blocks + robustness_blocks(theorem, evidence, latex, is_brief=True)


def _section(group: Sequence[Proved], latex: Latex) -> list[str]:
    theorems = [theorem for theorem, _ in group]
    subject = shared_subject(theorems)
    opening = _unchecked_labels(theorems, subject, latex) + subject.definition(latex) + _stored_matrices(subject, latex)
    blocks = ["\n".join(opening), *definitions(theorems, latex, is_brief=True)]
    blocks.append(" ".join(notation(theorems, subject.stated_radius(), latex)))
    blocks.append(latex.theorem(claims(theorems, subject.in_paper, latex)))
    remarks = subject.radius_remark(latex) + left_open(theorems, latex) + subject.limits(latex)
    blocks.append(" ".join(remarks + theorems[0].unproved(latex)))
    for theorem, evidence in group:
        blocks += _proof(theorem, evidence, stretch(theorem, theorems) * (len(group) > 1), latex)
    return blocks


def appendix(groups: Sequence[Sequence[Proved]], certificate: bytes) -> str:
    """A whole LaTeX document, with a theorem for each group."""
    latex = Latex()
    blocks = [block for group in groups for block in _section(group, latex)]
    return latex.document([*filter(None, blocks), provenance(certificate, latex)])
