"""From the bytes of a certificate to its theorems."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass

from flint import fmpq

from .claim import Claim, LocalityClaim, read_claim, read_locality_claim
from .counts.bell_test import PValueClaim, PValueProof, check_p_value, read_p_value_claim
from .counts.region import Region, state_inside
from .errors import Rejected
from .limits import metered
from .locality.ground import Ground
from .locality.grounds import check_ground
from .reader import Node, parse, quoted
from .rules import witness
from .stand_ins import Bounded, bounded_source, keys_from_above, modelled_states, upper_goals
from .state import State
from .state_sets import Segment, source_of
from .tree import Tree
from .versions import FORMATS, require_version

_CHECKED = object()


def _require_seal(seal: object) -> None:
    if seal is not _CHECKED:
        raise TypeError("only the checker makes a Theorem")


@dataclass(frozen=True)
class Theorem:
    """A claim whose proof has been checked. Only `check` makes one."""

    claim: Claim
    local_bound: fmpq
    witness: witness.Witness | None
    rules_used: Mapping[str, int]
    headroom: fmpq | None
    """How far the upper bound that the proof gives lies under the one claimed."""
    seal: InitVar[object]
    inside: State | None = None
    """For a claim from counts, the state that shows their confidence region not to be empty."""
    ball: Bounded | None = None
    """What the upper bound was proved for: the claim's source, or for counts a `OneState` that holds their region."""

    def __post_init__(self, seal: object) -> None:
        _require_seal(seal)

    @property
    def verdict(self) -> str:
        if self.claim.lower is not None and self.claim.lower > self.local_bound:
            return "violation"
        if self.claim.upper is not None and self.claim.upper <= self.local_bound:
            return "no-violation"
        return "undecided"


@dataclass(frozen=True)
class ConditionalTheorem:
    """Checked bounds under the conditions `claim.given`. They say nothing of violation, so no local bound is here."""

    claim: Claim
    witness: witness.Witness | None
    rules_used: Mapping[str, int]
    headroom: fmpq | None
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        _require_seal(seal)

    @property
    def verdict(self) -> str:
        return "bound"


@dataclass(frozen=True)
class LocalityTheorem:
    """A claim of a local model whose grounds have been checked: one for a state, or one for each end of a segment."""

    claim: LocalityClaim
    grounds: tuple[Ground, ...]
    seal: InitVar[object]
    inside: State | None = None
    ball: Bounded | None = None
    """Both as in `Theorem`."""

    def __post_init__(self, seal: object) -> None:
        _require_seal(seal)

    @property
    def verdict(self) -> str:
        return "no-violation"

    @property
    def largest_radius(self) -> fmpq:
        """The largest that the claim could state with this proof."""
        return min(ground.radius for ground in self.grounds)


@dataclass(frozen=True)
class PValueTheorem:
    """A checked bound on the p-value of a Bell test. It is about counts, and about no state."""

    claim: PValueClaim
    proof: PValueProof
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        _require_seal(seal)

    @property
    def verdict(self) -> str:
        return "violation" if self.claim.is_significant and self.proof.no_signalling is not None else "undecided"


BoundTheorem = Theorem | ConditionalTheorem
StateTheorem = BoundTheorem | LocalityTheorem
"""A theorem about some states."""
AnyTheorem = StateTheorem | PValueTheorem


def check(data: bytes) -> tuple[AnyTheorem, ...]:
    """Every theorem of the certificate, or `Rejected` if any one of them is not proved."""
    root = parse(data)
    version = root["format"].text()
    root["format"].require(
        version in FORMATS, f"unknown format {quoted(version)}: this checker reads up to {FORMATS[-1]}"
    )
    theorems = root.only("format", "theorems", "meta")["theorems"].some_items()
    try:
        with metered(len(data)):
            return tuple(_check_theorem(node, 1 + FORMATS.index(version)) for node in theorems)
    except RecursionError:  # with the limit on nesting raised above Python's own
        raise Rejected("over the limit on nesting", "$.theorems") from None


def _check_theorem(node: Node, version: int) -> AnyTheorem:
    with node.blamed():
        inequality = node.only("claim", "proof")["claim"].get("inequality")
        require_version(node, version)
        if node["claim"].get("log10_p"):
            stated = read_p_value_claim(node["claim"])
            return PValueTheorem(stated, check_p_value(node["proof"], stated), _CHECKED)
        if inequality and inequality.value == "any":
            return _check_locality(node["proof"], read_locality_claim(node["claim"]), version)
        claim = read_claim(node["claim"])
        return _check_bounds(node["proof"], claim, version)


def _inside(proof: Node, claim: Claim | LocalityClaim, *keys: str) -> State | None:
    """Every claim is true of an empty confidence region, so a proof must show a state in it. It has no other keys."""
    source = source_of(claim.states)
    if not isinstance(source, Region):
        proof.only(*keys)
        return None
    return state_inside(proof.only("inside", *keys)["inside"], source)


def _check_bounds(proof: Node, claim: Claim, version: int) -> BoundTheorem:
    inside = _inside(proof, claim, "lower", "upper", *(() if claim.upper is None else keys_from_above(claim)))
    for side, claimed in (("lower", claim.lower), ("upper", claim.upper)):
        proof.require(claimed is None or proof.get(side) is not None, f"nothing proves the {side} bound")
        proof.require(claimed is not None or proof.get(side) is None, f"a proof of no {side} bound")
    local_bound = None if claim.given else claim.inequality.local_bound
    found, tree, headroom, ball = None, Tree(version), None, None
    if claim.lower is not None:
        found = witness.check(proof["lower"], claim)
        proof["lower"].require(claim.lower <= found.value, "the witness does not reach the lower bound claimed")
    if claim.upper is not None:
        ball = bounded_source(proof, claim)
        headroom = claim.upper - max(tree.bound(root, goal) for root, goal in upper_goals(proof, claim, ball))
        proof["upper"].require(headroom >= 0, "the proof gives a larger upper bound than the one claimed")
    if local_bound is None:
        return ConditionalTheorem(claim, found, tree.rules_used, headroom, _CHECKED)
    return Theorem(claim, local_bound, found, tree.rules_used, headroom, _CHECKED, inside, ball)


def _check_locality(proof: Node, claim: LocalityClaim, version: int) -> LocalityTheorem:
    inside = _inside(proof, claim, "grounds", *keys_from_above(claim))
    ball = bounded_source(proof, claim)
    alone, grounds = not isinstance(source_of(claim.states), Segment), []
    for node, state in modelled_states(proof, claim, ball):
        grounds.append(check_ground(node, state, claim.projective, alone, version))
        node.require(ball.radius <= grounds[-1].radius, "the ground does not bear the radius claimed")
    return LocalityTheorem(claim, tuple(grounds), _CHECKED, inside, ball)
