"""How much white noise a violation bears, with the very same measurements."""

from collections.abc import Sequence

from flint import fmpq

from ...checker.matrix import ONE
from ...checker.rules.witness import Witness, value
from ...checker.state import State
from ...checker.state_sets import source_of
from ...checker.theorem import Theorem
from ...exact.decimals import floor_significant
from .bloch import witness_dims
from .channels import channels_phrase
from .markup import Markup
from .numerals import BRIEF, NEGLIGIBLE_RADIUS, exactly

DIGITS = 4


def noise_sentences(theorem: Theorem, witness: Witness, values: Sequence[fmpq], markup: Markup) -> list[str]:
    """For a violation. The witness has one of `values`, or one at each end of a segment, where the best is taken."""
    best, source = max(values), source_of(theorem.claim.states)
    ends = source.interval
    # White noise is local, so its value is at most the local bound, and the share at most 1.
    on_noise = value(theorem.claim.inequality, State(tuple(witness_dims(witness)), noise=ONE), witness.on_source)
    share = floor_significant((best - theorem.local_bound) / (best - on_noise), DIGITS)
    percent, visibility = exactly(100 * share), BRIEF.above(1 - share, ONE, digits=DIGITS)
    opening = f"At {markup.math(f'p = {exactly(ends[values.index(best)])}')} the" if ends else "The"
    behind = f", {channels_phrase(witness.channels, markup, may_round=True)}," if witness.channels else ""
    borne = (
        f"{opening} same measurements{behind} still give a violation when white noise of any weight below "
        f"{markup.math(f'{percent}%')} is mixed in{' at the source' * bool(behind)}, that is, at any visibility "
        f"above {markup.math(visibility)}."
    )
    if not ends or source.radius < NEGLIGIBLE_RADIUS:
        return [borne]
    order = (
        "Here the noise is mixed into a state within the radius, and shrinks its distance too; "
        f"the theorem's interval asks more, the full radius at each {markup.math('p')}."
    )
    return [borne, order]
