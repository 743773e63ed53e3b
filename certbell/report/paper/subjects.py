"""What a theorem is about, in a paper's words. A label that has not been checked is left out."""

from typing import NamedTuple

from flint import fmpq

from ...checker.claim import Claim
from ...checker.matrix import ZERO
from ...checker.state_sets import States
from ..wording.checked_labels import WHITE_NOISE, Named, inequality_name, states_name
from ..wording.markup import Markup
from ..wording.numerals import BRIEF, NEGLIGIBLE_RADIUS
from ..wording.phrases import spelled, systems
from ..wording.sentences import cautions
from .state_formulas import Formula, formula, mixed, name_and_values, primed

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
    "vertesi-brunner": ("the Vértesi-Brunner inequality", ("VertesiBrunner2014",)),
}
STORED_INEQUALITY = "the stored Bell inequality"


def inequality_title(claim: Claim, markup: Markup) -> tuple[str, tuple[str, ...]]:
    """Its name, and the papers that it comes from."""
    name, values = name_and_values(inequality_name(claim) or "")
    if name not in INEQUALITIES:
        return STORED_INEQUALITY, ()
    (pattern, sources), outcomes = INEQUALITIES[name], claim.inequality.outcomes
    m, n = len(outcomes[0]), outcomes[0][0]
    title = pattern.format(
        symbol=markup.math(f"I_{{{(',' * (max(m, n) > 9)).join(map(str, (m, m, n, n)))}}}"),
        outcomes=spelled(n, "outcome"),
        settings=spelled(m, "setting"),
        parties=spelled(len(outcomes), "party", "parties"),
        tilt=markup.math(f"α = {values.get('alpha')}"),
    )
    return title, sources


class Subject(NamedTuple):
    """Stored states, about which the theorem covers `radius`.

    `formula` defines them, or else the states from which they are `distance` away.
    """

    states: States
    formula: Formula | None
    radius: fmpq
    distance: fmpq

    @property
    def symbol(self) -> str:
        return "ρ(p)" if self.states.interval else "ρ"

    @property
    def stated_radius(self) -> fmpq:
        """The radius for a theorem or a title. A negligible one is left to a remark."""
        return self.radius if self.radius >= NEGLIGIBLE_RADIUS else ZERO


def _formula(named: Named) -> Formula | None:
    end = formula(named.name)
    if end is None or named.start is None:
        return end
    if named.start == WHITE_NOISE:
        name, title = (f"{words} mixed with white noise" for words in (end.name, end.title))
        return end._replace(name=name, full_name=title, operator=mixed("p", end.operator, f"I/{end.size}"))
    if (start := formula(named.start)) is None:
        return None
    equations = {*start.where, *end.where}
    if len({equation.partition(" = ")[0] for equation in equations}) < len(equations):
        start = primed(start)
    where, sources = (tuple(dict.fromkeys(both)) for both in (end.where + start.where, end.sources + start.sources))
    name, title = (
        f"a mixture of {end.name} and {start.name}",
        f"the mixture of {end.title}, with weight p, and {start.title}",
    )
    return Formula(name, mixed("p", end.operator, start.operator), where, end.size, sources, title)


def subject_of(states: States) -> Subject:
    named = states_name(states)
    defined = named and _formula(named)
    if named is None or defined is None:
        return Subject(states, None, states.radius, ZERO)
    if named.distance > states.radius:
        return Subject(states, defined, states.radius, named.distance)
    # The ball is about the stored state. About the named one, only a smaller ball lies inside it.
    return Subject(states, defined, states.radius - named.distance, ZERO)


def _equations(first: str, state: Formula) -> list[str]:
    *others, last = (f"{first} = {state.operator}", *state.where)
    return [*(f"{equation}," for equation in others), f"{last}."]


def definition(subject: Subject, markup: Markup) -> str:
    """The paragraph that says what ρ is."""
    states, state, math = subject.states, subject.formula, markup.math
    symbol, held = math(subject.symbol), systems(states.anchors[0].dims)
    if state and not subject.distance:
        return markup.displayed(
            f"Let {symbol} be {state.name}{markup.cite(*state.sources)},", _equations(subject.symbol, state)
        )
    if state:
        opening = (
            f"Let {symbol} be the state stored in the certificate. It is a rational approximation, within "
            f"{math(BRIEF.above(subject.distance, digits=2))} in trace norm, "
            f"to {state.name}{markup.cite(*state.sources)},"
        )
        return markup.displayed(opening, _equations("σ", state))
    if states.interval is None:
        return markup.paragraph(f"Consider {held} in the state {symbol} stored in the certificate.")
    if states.anchors[0].noise == 1:
        family, stored = f"p ρ_{{1}} + (1 - p) I/{states.anchors[0].size}", f"state {math('ρ_{1}')}"
    else:
        family, stored = "p ρ_{1} + (1 - p) ρ_{0}", f"states {math('ρ_{0}')} and {math('ρ_{1}')}"
    return markup.paragraph(f"Let {math(f'ρ(p) = {family}')}, with the {stored} of {held} stored in the certificate.")


def title(subject: Subject) -> str:
    """For a picture, which has no room for the definition."""
    states, state = subject.states, subject.formula
    if state is None:
        stored = f"the stored {{}} of {systems(states.anchors[0].dims)}"
        if states.interval and states.anchors[0].noise == 1:
            return stored.format("state") + " mixed with white noise"
        return stored.format("family" if states.interval else "state")
    return "a rational approximation to " * bool(subject.distance) + state.title


def radius_remark(subject: Subject, markup: Markup) -> list[str]:
    """A sentence for the radius that the theorem's statement leaves out."""
    if subject.radius == subject.stated_radius:
        return []
    distance = markup.math(BRIEF.below(subject.radius, digits=2))
    that = "these" if subject.states.interval else "this one"
    return [f"The same holds for every state within trace-norm distance {distance} of {that}."]


def limits_of(subject: Subject, markup: Markup) -> list[str]:
    """What a reader might take to be covered, and is not."""
    if subject.distance:
        return ["The theorem covers the approximation, and not the exact state."]
    return cautions(subject.states, markup)
