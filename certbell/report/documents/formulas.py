"""The inequality and the states of a claim, written out from its numbers."""

from collections.abc import Callable, Sequence
from itertools import product

from flint import fmpq

from ...checker.inequality import Inequality, axis
from ...checker.matrix import ZERO
from ...checker.state import State
from ...checker.state_sets import States
from ...checker.theorem import AnyTheorem, Theorem
from ...checker.words import Word
from ...exact.decimals import fraction
from ..paper.statements import capitalised
from ..paper.subjects import STORED_INEQUALITY, inequality_title
from ..wording.markup import Markup, Table, column_widths
from ..wording.numerals import exactly, shortest
from ..wording.phrases import counted, scenario, setting_name, systems
from ..wording.typed_inequality import in_correlators, in_probabilities

MOST_TERMS, FEW_TERMS = 300, 12
LARGEST_STATE = 9
TABLE_WIDTH, TABLE_HEIGHT, CELL_WIDTH = 92, 30, 14


def _fits(rows: Table) -> bool:
    widths = column_widths(rows)
    return len(rows) <= TABLE_HEIGHT and max(widths) <= CELL_WIDTH and sum(widths) + 2 * len(widths) <= TABLE_WIDTH


def _coefficient_table(inequality: Inequality) -> Table:
    def name(party: int, word: Word) -> str:
        return f"{setting_name(party, word[0][0])}={word[0][1]}" if word else "·"

    alice, bob = map(axis, inequality.outcomes)
    rows = ([name(0, a), *(shortest(inequality.terms.get((a, b), ZERO)) for b in bob)] for a in alice)
    return [["", *(name(1, b) for b in bob)], *rows]


def _inequality_blocks(theorem: Theorem, markup: Markup, is_brief: bool) -> list[str]:
    """In correlators where that is shorter; else as a Collins-Gisin table or sum."""
    inequality, math, bound = theorem.claim.inequality, markup.math, exactly(theorem.local_bound)
    title, sources = inequality_title(theorem.claim, markup)
    opening = f"{capitalised(title)}{markup.cite(*sources)}"
    opening += f" ({scenario(inequality.outcomes)})" * (title == STORED_INEQUALITY or not is_brief)
    most = MOST_TERMS // 3 if is_brief else MOST_TERMS
    if formula := in_correlators(inequality, most):
        legend = (
            f"where {math('A1')} is the first observable of the first party, and so on. "
            f"Outcome 0 counts as {math('+1')} and outcome 1 as {math('-1')}."
        )
        return [markup.displayed(f"{opening} is", [f"{formula} ≤ {bound},"], legend)]
    is_short = is_brief and len(inequality.terms) <= FEW_TERMS
    if not is_short and len(inequality.outcomes) == 2 and _fits(table := _coefficient_table(inequality)):
        layout = (
            f"{opening} has the local bound {math(bound)}. Its expression is the sum of the coefficients below, each "
            f"times the probability of its row and column; {math('A1=0')} means that the first setting of the first "
            "party gives its first outcome, and a dot leaves a party out."
        )
        return [markup.paragraph(layout), markup.table(table)]
    if formula := in_probabilities(inequality, most):
        legend = (
            f"where each {math('P')} is the probability of the outcomes (from 0) given the settings (from 1), "
            "and letters name the parties of a marginal."
        )
        return [markup.displayed(f"{opening} is", [f"{formula} ≤ {bound},"], legend)]
    listed = counted(len(inequality.terms), "coefficient")
    return [markup.paragraph(f"{opening} has the local bound {math(bound)}. The certificate lists its {listed}.")]


def inequality_blocks(theorems: Sequence[AnyTheorem], markup: Markup, is_brief: bool = False) -> list[str]:
    """Each inequality once."""
    blocks, shown = [], []
    for theorem in theorems:
        if isinstance(theorem, Theorem) and theorem.claim.inequality not in shown:
            shown.append(theorem.claim.inequality)
            blocks += _inequality_blocks(theorem, markup, is_brief)
    return blocks


def matrix_parts(state: State, numeral: Callable[[fmpq], str]) -> list[Table]:
    """The real part, and the imaginary part if there is one."""
    indices = range(state.size)
    parts = (0, 1) if any(imag for _, imag in state.entries.values()) else (0,)
    values = [[[state.entries.get((i, j), (ZERO, ZERO))[part] for j in indices] for i in indices] for part in parts]
    return [[[numeral(value) if value else "0" for value in row] for row in part] for part in values]


def to_places(places: int) -> Callable[[fmpq], str]:
    return lambda value: f"{float(fraction(value)):z.{places}f}"


def _with_basis(state: State, numeral: Callable[[fmpq], str]) -> list[Table]:
    basis = ["".join(map(str, digits)) for digits in product(*map(range, state.dims))]
    return [
        [["", *(f"|{name}⟩" for name in basis)], *([f"⟨{name}|", *row] for name, row in zip(basis, part, strict=True))]
        for part in matrix_parts(state, numeral)
    ]


def state_blocks(state: State, title: str, markup: Markup) -> list[str]:
    opening = f"{title} ({systems(state.dims)})"
    if state.size > LARGEST_STATE:
        return [markup.paragraph(f"{opening} is given exactly in the certificate.")]
    tables, precision = _with_basis(state, shortest), "exactly"
    if not all(map(_fits, tables)):
        places = 6 if state.size <= 6 else 4
        tables = _with_basis(state, to_places(places))
        precision = f"rounded to {places} places from the exact numbers of the certificate"
    shape = "has these real and imaginary parts" if len(tables) == 2 else "has this matrix"
    return [markup.paragraph(f"{opening} {shape}, {precision}:"), *map(markup.table, tables)]


def states_blocks(states: States, markup: Markup) -> list[str]:
    if states.interval is None:
        return [block for state in states.anchors for block in state_blocks(state, "The stored state", markup)]
    blocks = [markup.paragraph(f"The stored family is {markup.math('(1 - p)ρ_{0} + pρ_{1}')}.")]
    for state, symbol in zip(states.anchors, ("ρ_{0}", "ρ_{1}"), strict=True):
        blocks += state_blocks(state, f"The state {markup.math(symbol)}", markup)
    return blocks
