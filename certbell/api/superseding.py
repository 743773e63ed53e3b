"""Whether new theorems imply all that an old certificate claims, so that it can go without a backup.

The old proofs need no check: a claim that is implied is true. In doubt the answer is no, which costs only a file.
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from ..checker import limits
from ..checker.claim import Claim, LocalityClaim, read_claim, read_locality_claim
from ..checker.conditions import are_the_same
from ..checker.counts.bell_test import PValueClaim, read_p_value_claim
from ..checker.errors import Rejected
from ..checker.reader import Node, parse
from ..checker.state_sets import AllStates, AllStatesOfDims, Degraded, States, StoredStates
from ..checker.theorem import AnyTheorem, BoundTheorem, LocalityTheorem, PValueTheorem, StateTheorem
from ..checker.versions import FORMATS
from ..exact.problem import GivenState
from .covering import require_covered


def supersede(theorems: Sequence[AnyTheorem], certificate: bytes) -> bool:
    """Whether the theorems imply every claim of the certificate."""
    try:
        root = parse(certificate).only("format", "theorems", "meta")
        root["format"].choice(FORMATS)
        with limits.metered(len(certificate)):
            return all(_is_implied(_read(item["claim"]), theorems) for item in root["theorems"].some_items())
    except Rejected:
        return False


def _read(claim: Node) -> Claim | LocalityClaim | PValueClaim:
    if claim.get("log10_p"):
        return read_p_value_claim(claim)
    return read_locality_claim(claim) if claim["inequality"].value == "any" else read_claim(claim)


def _is_implied(old: Claim | LocalityClaim | PValueClaim, theorems: Sequence[AnyTheorem]) -> bool:
    if isinstance(old, PValueClaim):
        return any(isinstance(new, PValueTheorem) and _is_as_sharp(new, old) for new in theorems)
    if isinstance(old, LocalityClaim):
        return any(isinstance(new, LocalityTheorem) and _holds_for(new, old) for new in theorems)
    if old.upper is not None:
        if not any(_bounds_above(new, old, old.upper) for new in theorems):
            return False
        if old.lower is None or (not old.given and old.lower <= old.inequality.local_bound):
            return True  # every state reaches the local bound, so an undecided run's lower bound says nothing
    return any(_bounds_below(new, old) for new in theorems)


def _is_as_sharp(new: PValueTheorem, old: PValueClaim) -> bool:
    """The old proof may have shown a no-signalling point, so a significant claim needs a violation."""
    is_same = replace(new.claim, log10_p=old.log10_p) == old
    return is_same and new.claim.log10_p <= old.log10_p and (new.verdict == "violation" or not old.is_significant)


def _holds_for(new: StateTheorem, old: Claim | LocalityClaim) -> bool:
    """Whether what `new` says from above extends to the states and the measurements of `old`."""
    is_wider = isinstance(new.claim.states, AllStates) and not isinstance(old.states, Degraded)
    return new.claim.projective <= old.projective and (is_wider or _covers(new, old.states))


def _is_about(new: BoundTheorem, old: Claim) -> bool:
    return new.claim.inequality == old.inequality and are_the_same(new.claim.given, old.given)


def _bounds_above(new: AnyTheorem, old: Claim, upper: fmpq) -> bool:
    if isinstance(new, LocalityTheorem):
        return _holds_for(new, old) and old.inequality.local_bound <= upper
    if not isinstance(new, BoundTheorem):
        return False
    return new.claim.upper is not None and new.claim.upper <= upper and _is_about(new, old) and _holds_for(new, old)


def _bounds_below(new: AnyTheorem, old: Claim) -> bool:
    """A lower bound for all states says that some state reaches it."""
    return (
        isinstance(new, BoundTheorem)
        and _is_about(new, old)
        and (new.claim.projective or not old.projective)
        and (new.claim.lower is not None and old.lower is not None and new.claim.lower >= old.lower)
        and (
            (
                isinstance(old.states, AllStates)
                and isinstance(new.claim.states, StoredStates | AllStates | AllStatesOfDims)
            )
            or _covers(new, old.states)
        )
    )


def _covers(new: StateTheorem, states: States) -> bool:
    """What a theorem covers is convex, so the ends of a segment are enough. Other sets must be the same."""
    if not isinstance(states, StoredStates):
        return new.claim.states == states
    try:
        for end in states.ends():
            require_covered(new, GivenState(end, states.radius))
    except Rejected:
        return False
    return True
