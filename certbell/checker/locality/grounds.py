"""The table of grounds, and the one way to check one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ..reader import Node
from ..state import State
from . import joint_measurement, rotations, separable, strategies
from .ground import Ground, GroundClaim


@dataclass(frozen=True)
class GroundKind:
    """How a kind of ground is checked, and what follows from it."""

    check: Callable[[Node, GroundClaim], Ground]
    since: int
    """The first version of the format that has it."""
    separable: bool
    """Whether it shows the state to be separable, which is more than local."""


GROUNDS: Mapping[str, GroundKind] = {
    "strategies": GroundKind(strategies.strategies, since=2, separable=False),
    "products": GroundKind(separable.products, since=2, separable=True),
    "ppt": GroundKind(separable.ppt, since=2, separable=True),
    "joint-measurement": GroundKind(joint_measurement.joint_measurement, since=3, separable=False),
    "rotations": GroundKind(rotations.rotations, since=3, separable=False),
}


def check_ground(node: Node, state: State, projective: bool, alone: bool, version: int) -> Ground:
    """The ground written at `node`, in a file of that version. The caller compares its radius with the claim's.

    The other arguments are those of `GroundClaim`.
    """
    with node.blamed():
        kind = GROUNDS[node["kind"].choice(GROUNDS)]
        node["kind"].require(kind.since <= version, f"this ground needs the format certbell/{kind.since}")
        return replace(kind.check(node, GroundClaim(state, projective, alone)), separable=kind.separable)
