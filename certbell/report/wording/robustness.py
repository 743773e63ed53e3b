"""Words for how far from the stored states a verdict would hold."""

from flint import fmpq

from .markup import PLAIN, Markup
from .numerals import BRIEF

DIAMETER = fmpq(2)
"""No two states are further apart in trace norm."""
DIGITS = 4


def radius_sentence(radius: fmpq, is_family: bool = False, markup: Markup = PLAIN) -> str:
    """`radius` is the largest at which the same proof gives the same verdict."""
    stored = "the stored states of this interval" if is_family else "the stored state"
    if not radius:
        return f"No positive radius about {stored} was found for this proof."
    if radius >= DIAMETER:
        return "The same proof gives this verdict for every state of these dimensions."
    distance = markup.math(BRIEF.below(radius, digits=DIGITS))
    return f"The same proof gives this verdict up to trace-norm distance {distance} from {stored}."
