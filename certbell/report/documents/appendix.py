"""The report as LaTeX, for an author to paste: definitions, the theorem, an outline of its proof, and references."""

from collections.abc import Sequence
from math import lcm

from ...checker.state import State
from ...checker.theorem import AnyTheorem, Theorem
from ..paper.statements import claims, left_open, stretch
from ..paper.subjects import (
    STORED_INEQUALITY,
    Subject,
    definition,
    inequality_title,
    limits_of,
    radius_remark,
    subject_of,
)
from ..wording.markup import quoted
from ..wording.numerals import shortest
from ..wording.phrases import systems
from ..wording.sentences import shared_states
from .formulas import LARGEST_STATE, inequality_blocks, matrix_parts, to_places
from .latex import Latex, matrix_fits
from .outline import proof_outline
from .sections import Evidence, Proved, notation, provenance, robustness_blocks
from .settings_table import direction_blocks

LARGEST_FACTOR = 10_000


def _matrix(state: State, symbol: str, latex: Latex) -> list[str]:
    """Exactly if that fits the column, as whole numbers if that is shorter; else rounded, or not at all."""
    if state.size > LARGEST_STATE:
        return []
    factor = lcm(*(int(part.q) for value in state.entries.values() for part in value))
    forms = [(f"{symbol} =", matrix_parts(state, shortest))]
    if 1 < factor < LARGEST_FACTOR and any("/" in cell for part in forms[0][1] for row in part for cell in row):
        forms.insert(0, (f"{factor} {symbol} =", matrix_parts(state, lambda value: str(value * factor))))
    forms += [(f"{symbol} ≈", matrix_parts(state, to_places(places))) for places in (4, 3)]
    return [latex.matrix(left, parts) for left, parts in forms if all(map(matrix_fits, parts))][:1]


def _stored_matrices(subject: Subject, latex: Latex) -> list[str]:
    anchors = subject.states.anchors
    symbols = ("ρ_{0}", "ρ_{1}") if subject.states.interval else ("ρ",)
    shown = list(zip(anchors, symbols, strict=True))[len(anchors) == 2 and anchors[0].noise == 1 :]
    matrices = [matrix for state, symbol in shown for matrix in _matrix(state, symbol, latex)]
    return ["In the computational basis:", *matrices] if matrices else []


def _unchecked_labels(theorems: Sequence[AnyTheorem], subject: Subject | None, latex: Latex) -> list[str]:
    labels = [("state", subject.states.label)] if subject and subject.formula is None else []
    for theorem in theorems:
        if isinstance(theorem, Theorem) and inequality_title(theorem.claim, latex)[0] == STORED_INEQUALITY:
            labels.append(("inequality", theorem.claim.inequality_label))
    return [
        latex.comment(f"The {what} has the unchecked label {quoted(label)}. `certbell verify --{what}` tests it.")
        for what, label in dict.fromkeys(labels)
        if label
    ]


def _proof(theorem: AnyTheorem, source: Evidence, where: str, latex: Latex) -> list[str]:
    blocks = [latex.run_in(f"Outline of the proof{f' for {latex.math(where)}' if where else ''}.")]
    blocks[0] += "\n" + latex.outline(proof_outline(theorem, source.proof, latex))
    if isinstance(theorem, Theorem) and theorem.witness and (state := theorem.witness.state):
        opening = f"The certificate stores the state {latex.math('ρ')} of the lower bound, on {systems(state.dims)}."
        blocks.append("\n".join([opening, *_matrix(state, "ρ", latex)]))
    blocks += direction_blocks(theorem, latex, is_brief=True)
    return blocks + robustness_blocks(theorem, source, latex, is_brief=True)


def _section(group: Sequence[Proved], latex: Latex) -> list[str]:
    theorems = [theorem for theorem, _ in group]
    states = shared_states(theorems)
    subject = subject_of(states) if states.anchors else None
    opening, centre, limits = _unchecked_labels(theorems, subject, latex), "", []
    if subject:
        opening += [definition(subject, latex), *([] if subject.formula else _stored_matrices(subject, latex))]
        centre, limits = f"the state {latex.math(subject.symbol)}", limits_of(subject, latex)
    blocks = ["\n".join(opening), *inequality_blocks(theorems, latex, is_brief=True)]
    blocks.append(" ".join(notation(theorems, bool(subject and subject.radius), latex)))
    blocks.append(latex.theorem(claims(theorems, subject, centre, latex)))
    blocks.append(" ".join((radius_remark(subject, latex) if subject else []) + left_open(theorems, latex) + limits))
    for theorem, source in group:
        blocks += _proof(theorem, source, stretch(theorem, theorems) * (len(group) > 1), latex)
    return blocks


def appendix(groups: Sequence[Sequence[Proved]], certificate: bytes) -> str:
    latex = Latex()
    blocks = [block for group in groups for block in _section(group, latex)]
    return latex.document([*filter(None, blocks), provenance(certificate, latex)])
