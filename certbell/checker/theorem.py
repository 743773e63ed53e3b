"""From the bytes of a certificate to its theorems."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass

from flint import fmpq

from .claim import Claim, LocalityClaim, read_claim, read_locality_claim
from .errors import Rejected
from .goal import AnyDimension, Goal
from .limits import metered
from .locality import separable
from .locality.ground import Ground
from .locality.strategies import strategies
from .reader import Node, parse, quoted
from .rules import witness
from .state import State
from .tree import Tree

FORMATS = ("certbell/1", "certbell/2")
GROUNDS = ("strategies", "products", "ppt")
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
class LocalityTheorem:
    """A claim of a local model whose grounds have been checked: one for a state, or one for each end of a segment."""

    claim: LocalityClaim
    grounds: tuple[Ground, ...]
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        _require_seal(seal)

    @property
    def verdict(self) -> str:
        return "no-violation"

    @property
    def largest_radius(self) -> fmpq:
        """The largest that the claim could state with this proof."""
        return min(ground.radius for ground in self.grounds)


AnyTheorem = Theorem | LocalityTheorem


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
        if inequality and inequality.value == "any":
            inequality.require(version > 1, f"a claim about any inequality needs the format {FORMATS[1]}")
            return _check_locality(node)
        claim = read_claim(node["claim"])
        proof = node["proof"].only("lower", "upper")
        for side, claimed in (("lower", claim.lower), ("upper", claim.upper)):
            proof.require(claimed is None or proof.get(side) is not None, f"nothing proves the {side} bound")
            proof.require(claimed is not None or proof.get(side) is None, f"a proof of no {side} bound")
        local_bound = claim.inequality.local_bound
        found, tree, headroom = None, Tree(version), None
        if claim.lower is not None:
            found = witness.check(proof["lower"], claim)
            proof["lower"].require(claim.lower <= found.value, "the witness does not reach the lower bound claimed")
        if claim.upper is not None:
            headroom = claim.upper - _upper_bound(proof["upper"], claim, tree)
            proof["upper"].require(headroom >= 0, "the proof gives a larger upper bound than the one claimed")
        return Theorem(claim, local_bound, found, tree.rules_used, headroom, _CHECKED)


def _upper_bound(node: Node, claim: Claim, tree: Tree) -> fmpq:
    """One tree for one state or for any state; one for each end of a segment."""
    goals = [
        Goal(claim.inequality, end, claim.states.radius, claim.projective)
        for end in claim.states.ends() or [AnyDimension()]
    ]
    return max(tree.bound(root, goal) for root, goal in zip(node.items(len(goals)), goals, strict=True))


def _check_locality(node: Node) -> LocalityTheorem:
    claim = read_locality_claim(node["claim"])
    ends = claim.states.ends()
    listed = node["proof"].only("grounds")["grounds"].items(len(ends))
    return LocalityTheorem(
        claim, tuple(_ground(item, end, claim) for item, end in zip(listed, ends, strict=True)), _CHECKED
    )


def _ground(node: Node, state: State, claim: LocalityClaim) -> Ground:
    with node.blamed():
        kind = node["kind"].choice(GROUNDS)
        if kind == "strategies":
            ground = strategies(node, state, claim.projective)
        elif kind == "products":
            ground = separable.products(node, state)
        else:
            ground = separable.ppt(node, state, alone=claim.states.interval is None)
    node.require(claim.states.radius <= ground.radius, "the ground does not bear the radius claimed")
    return ground
