"""How far from the stored states a verdict would hold, with the very same proof."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import assert_never

from flint import fmpq

from ..checker.errors import Rejected
from ..checker.locality.ground import radius_paid_by
from ..checker.near_noise import spare_noise
from ..checker.rules.witness import Witness
from ..checker.state_sets import Degraded, States, StoredStates, source_of
from ..checker.theorem import AnyTheorem, ConditionalTheorem, LocalityTheorem, PValueTheorem, Theorem, check
from ..checker.versions import FORMATS
from ..errors import InputError
from ..exact import encoding
from ..exact.decimals import exact, floor_significant, magnitude
from ..exact.encoding import Json
from ..report.wording.robustness import DIAMETER, DIGITS

MOST_CHECKS = 12
"""Each is a whole run of the checker. The secants seldom need more than three."""
LEAST_RADIUS = 1e-15
"""Under the rounding of a double, a radius is of no use."""


def sources(certificate: bytes) -> Sequence[Json]:
    """The claim and the proof of each theorem as JSON, for a certificate that has been accepted."""
    theorems: list[Json] = json.loads(certificate.decode("utf-8-sig"), parse_float=str)["theorems"]
    return theorems


def largest_radius(certificate: bytes, theorem_index: int) -> fmpq | None:
    """The largest trace-norm radius about the stored states at which this proof still gives its verdict.

    It is rounded down to four digits, and stops at 2. None without a verdict, and for a claim about any state.
    """
    theorems = check(certificate)
    if not 0 <= theorem_index < len(theorems):
        raise InputError(f"the theorem's index must be from 0 to {len(theorems) - 1}")
    return radius_borne(theorems[theorem_index], sources(certificate)[theorem_index])


def _rounded(radius: fmpq, claimed: fmpq) -> fmpq:
    return min(max(floor_significant(radius, DIGITS), claimed), DIAMETER)


def radius_borne(theorem: AnyTheorem, source: Json) -> fmpq | None:
    """As `largest_radius`, for a checked theorem and its JSON."""
    if isinstance(theorem, PValueTheorem):
        return None
    states = theorem.claim.states
    if theorem.verdict not in ("violation", "no-violation") or not isinstance(source_of(states), StoredStates):
        return None
    match theorem:
        case LocalityTheorem():
            return _rounded(theorem.largest_radius, states.radius)
        case Theorem(witness=Witness() as witness) if theorem.verdict == "violation":
            slope = theorem.claim.inequality.sensitivity if witness.half_spread is None else witness.half_spread
            # At this radius the value would only equal the local bound.
            limit = states.radius + (witness.value - theorem.local_bound) / slope
            radius = floor_significant(limit, DIGITS)
            if radius == limit:
                radius = floor_significant(limit - fmpq(10) ** (magnitude(limit) - 2 * DIGITS), DIGITS)
            return _rounded(radius, states.radius)
        case Theorem():
            return _borne_by_upper_bound(theorem, source)
        case ConditionalTheorem():
            return None
        case _:
            assert_never(theorem)


def _borne_by_upper_bound(theorem: Theorem, source: Json) -> fmpq:
    states = theorem.claim.states
    if set(theorem.rules_used) == {"noisy"} and isinstance(states, StoredStates):
        # The radius is a condition of this rule, and adds no margin.
        paid = min(radius_paid_by(spare_noise(end.entries, end.dims), end.size) for end in states.ends())
        return _rounded(paid, states.radius)
    if set(theorem.rules_used) == {"local-mixture"}:
        return _last_accepted(theorem, source)
    # A proof may be tied to its radius: `relabel` demands that two cases have the same.
    with suppress(Rejected):
        return _last_root(theorem, source)
    return states.radius


def _with_radius(states: States, radius: fmpq) -> States:
    source = source_of(states)
    wider = replace(source, radius=radius) if isinstance(source, StoredStates) else source
    return replace(states, source=wider) if isinstance(states, Degraded) else wider


def _excess(theorem: Theorem, source: Json, radius: fmpq) -> fmpq:
    """By how much the bound that the checker derives at this radius exceeds the local bound."""
    generous = 10**20 * (1 + sum(map(abs, theorem.claim.inequality.terms.values()), fmpq(0)))
    states = encoding.states(_with_radius(theorem.claim.states, radius))
    claim = {**source["claim"], "states": states, "lower": None, "upper": str(generous)}
    proof = {key: part for key, part in source["proof"].items() if key != "lower"}
    edited = {"format": FORMATS[-1], "theorems": [{"claim": claim, "proof": proof}]}
    (again,) = check(json.dumps(edited).encode())
    headroom = again.headroom if isinstance(again, Theorem) else None
    return generous - (headroom or 0) - theorem.local_bound


def _last_accepted(theorem: Theorem, source: Json) -> fmpq:
    """By bisection on a logarithmic scale, for a proof that has the radius as a condition and adds no margin."""
    accepted = theorem.claim.states.radius
    low, high = max(float(accepted), LEAST_RADIUS), float(DIAMETER)
    while high / low > 1 + 10**-DIGITS:
        middle = (low * high) ** 0.5
        try:
            _excess(theorem, source, radius := floor_significant(exact(middle), 2 * DIGITS))
            low, accepted = middle, radius
        except Rejected:
            high = middle
    return _rounded(accepted, theorem.claim.states.radius)


def _last_root(theorem: Theorem, source: Json) -> fmpq:
    """The excess is convex and piecewise linear, so secants from the right never pass its last root, and reach it."""
    claimed = theorem.claim.states.radius
    far, far_excess = DIAMETER, _excess(theorem, source, DIAMETER)
    if far_excess <= 0:
        return DIAMETER
    near = DIAMETER - fmpq(1, 10 ** (DIGITS - 1))
    for _ in range(MOST_CHECKS):
        if near <= claimed:
            break
        excess = _excess(theorem, source, near)
        if excess <= 0:
            return near
        root = near - excess * (far - near) / (far_excess - excess)
        far, far_excess, near = near, excess, floor_significant(root, DIGITS)
    return claimed
