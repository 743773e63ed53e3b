"""A claim's inequality in a paper's words: its name if the label has been checked, and its coefficients."""

from ...checker.inequality import Inequality, axis
from ...checker.matrix import ZERO
from ...checker.words import Word
from ..wording.checked_labels import inequality_name
from ..wording.markup import Markup, Table, fits_page
from ..wording.numerals import exactly, shortest
from ..wording.phrases import capitalised, counted, scenario, setting_name, spelled
from ..wording.typed_inequality import in_correlators, in_probabilities
from .state_formulas import name_and_values

MOST_TERMS, FEW_TERMS = 300, 12
"""A sum with more terms is left to the certificate, and one with few is easier to read than a table."""
_COLLINS_GISIN = ("CollinsGisin2004",)
INEQUALITIES: dict[str, tuple[str, tuple[str, ...]]] = {
    "CH": ("the Clauser-Horne inequality", ("ClauserHorne1974",)),
    "CHSH": ("the CHSH inequality", ("CHSH1969",)),
    **dict.fromkeys(("I3322", "I4422", "I2233", "I2244", "Immnn"), ("the {symbol} inequality", _COLLINS_GISIN)),
    "CGLMP": ("the CGLMP inequality with {outcomes}", ("CGLMP2002",)),
    "chained": ("the chained inequality with {settings}", ()),
    "tilted-CHSH": ("the tilted CHSH inequality with {tilt}", ("AcinMassarPironio2012",)),
    "elegant": ("Gisin's elegant inequality", ()),
    "Mermin": ("the Mermin inequality for {parties}", ("Mermin1990",)),
    "Svetlichny": ("the Svetlichny inequality", ("Svetlichny1987",)),
    "magic-square": ("the inequality of the magic square game", ()),
    "CHSH-mod": ("the inequality of the modular CHSH game with {outcomes}", ()),
    "vertesi-brunner": ("the Vértesi-Brunner inequality", ("VertesiBrunner2014",)),
}
STORED_INEQUALITY = "the stored Bell inequality"


def inequality_title(inequality: Inequality, label: str | None, markup: Markup) -> tuple[str, tuple[str, ...]]:
    """Its name, and the papers that it comes from."""
    name, values = name_and_values(inequality_name(inequality, label) or "")
    if name not in INEQUALITIES:
        return STORED_INEQUALITY, ()
    (pattern, sources), outcomes = INEQUALITIES[name], inequality.outcomes
    m, n = len(outcomes[0]), outcomes[0][0]
    title = pattern.format(
        symbol=markup.math(f"I_{{{(',' * (max(m, n) > 9)).join(map(str, (m, m, n, n)))}}}"),
        outcomes=spelled(n, "outcome"),
        settings=spelled(m, "setting"),
        parties=spelled(len(outcomes), "party", "parties"),
        tilt=markup.math(f"α = {values.get('alpha')}"),
    )
    return title, sources


def _coefficient_table(inequality: Inequality) -> Table:
    def name(party: int, word: Word) -> str:
        return f"{setting_name(party, word[0][0])}={word[0][1]}" if word else "·"

    alice, bob = map(axis, inequality.outcomes)
    rows = ([name(0, a), *(shortest(inequality.terms.get((a, b), ZERO)) for b in bob)] for a in alice)
    return [["", *(name(1, b) for b in bob)], *rows]


def correlator_legend(markup: Markup) -> str:
    """To follow a formula in correlators."""
    return (
        f"{markup.math('A1')} is the first observable of the first party, and so on. "
        f"Outcome 0 counts as {markup.math('+1')} and outcome 1 as {markup.math('-1')}."
    )


def probability_legend(markup: Markup) -> str:
    """To follow a formula in probabilities."""
    return (
        f"each {markup.math('P')} is the probability of the outcomes (from 0) given the settings (from 1), "
        "and letters name the parties of a marginal."
    )


def inequality_blocks(inequality: Inequality, label: str | None, markup: Markup, is_brief: bool) -> list[str]:
    """The inequality written out: in correlators where that is shorter; else as a Collins-Gisin table or sum."""
    math, bound = markup.math, exactly(inequality.local_bound)
    title, sources = inequality_title(inequality, label, markup)
    opening = f"{capitalised(title)}{markup.cite(*sources)}"
    opening += f" ({scenario(inequality.outcomes)})" * (title == STORED_INEQUALITY or not is_brief)
    most = MOST_TERMS // 3 if is_brief else MOST_TERMS
    if formula := in_correlators(inequality, most):
        return [markup.displayed(f"{opening} is", [f"{formula} ≤ {bound},"], f"where {correlator_legend(markup)}")]
    is_short = is_brief and len(inequality.terms) <= FEW_TERMS
    if not is_short and len(inequality.outcomes) == 2 and fits_page(table := _coefficient_table(inequality)):
        layout = (
            f"{opening} has the local bound {math(bound)}. Its expression is the sum of the coefficients below, each "
            f"times the probability of its row and column; {math('A1=0')} means that the first setting of the first "
            "party gives its first outcome, and a dot leaves a party out."
        )
        return [markup.paragraph(layout), markup.table(table)]
    if formula := in_probabilities(inequality, most):
        return [markup.displayed(f"{opening} is", [f"{formula} ≤ {bound},"], f"where {probability_legend(markup)}")]
    listed = counted(len(inequality.terms), "coefficient")
    return [markup.paragraph(f"{opening} has the local bound {math(bound)}. The certificate lists its {listed}.")]
