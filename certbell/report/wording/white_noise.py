"""How much white noise a violation bears, with the very same measurements."""

from flint import fmpq

from ...checker.matrix import ONE
from ...checker.rules.witness import Witness, value
from ...checker.state import State
from ...checker.theorem import AnyTheorem, Theorem
from ...exact.decimals import floor_significant
from .bloch import witness_dims
from .markup import Markup
from .numerals import BRIEF, NEGLIGIBLE_RADIUS, exactly

DIGITS = 4


def witness_values(theorem: Theorem, witness: Witness) -> list[fmpq]:
    """On the state or at the two ends of the interval, less what the radius may cost."""
    claim = theorem.claim
    if claim.states.interval is None:
        return [witness.value]
    values = [value(claim.inequality, end, witness.measurements) for end in claim.states.ends()]
    cost = min(values) - witness.value
    return [each - cost for each in values]


def noise_sentences(theorem: AnyTheorem, markup: Markup) -> list[str]:
    """Nothing without a violation. For a family it is about the end of the interval that violates most."""
    if not isinstance(theorem, Theorem) or theorem.witness is None or theorem.verdict != "violation":
        return []
    witness, ends = theorem.witness, theorem.claim.states.interval
    values = witness_values(theorem, witness)
    best = max(values)
    # White noise is local, so its value is at most the local bound, and the share at most 1.
    on_noise = value(theorem.claim.inequality, State(tuple(witness_dims(witness)), noise=ONE), witness.measurements)
    share = (best - theorem.local_bound) / (best - on_noise)
    share = floor_significant(share, DIGITS)
    percent, visibility = exactly(100 * share), BRIEF.above(1 - share, ONE, digits=DIGITS)
    opening = f"At {markup.math(f'p = {exactly(ends[values.index(best)])}')} the" if ends else "The"
    borne = (
        f"{opening} same measurements still give a violation when white noise of any weight below "
        f"{markup.math(f'{percent}%')} is mixed in, that is, at any visibility above {markup.math(visibility)}."
    )
    if not ends or theorem.claim.states.radius < NEGLIGIBLE_RADIUS:
        return [borne]
    order = (
        "Here the noise is mixed into a state within the radius, and shrinks its distance too; "
        f"the theorem's interval asks more, the full radius at each {markup.math('p')}."
    )
    return [borne, order]
