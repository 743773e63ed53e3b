"""The table of grounds, and the one way to check one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from ..reader import Node
from ..state import State
from . import separable, strategies
from .ground import Ground, Subject


@dataclass(frozen=True)
class GroundKind:
    """How a kind of ground is checked, and what follows from it."""

    check: Callable[[Node, Subject], Ground]
    since: int
    """The first version of the format that has it."""
    separable: bool
    """Whether it shows the state to be separable, which is more than local."""


GROUNDS: Mapping[str, GroundKind] = {
    "strategies": GroundKind(
        lambda node, s: strategies.strategies(node, s.state, s.projective), since=2, separable=False
    ),
    "products": GroundKind(lambda node, s: separable.products(node, s.state), since=2, separable=True),
    "ppt": GroundKind(lambda node, s: separable.ppt(node, s.state, s.alone), since=2, separable=True),
}


def check_ground(node: Node, state: State, projective: bool, alone: bool, version: int) -> Ground:
    """The ground written at `node`, in a file of that version. The caller compares its radius with the claim's.

    The other arguments are those of `Subject`.
    """
    with node.blamed():
        kind = GROUNDS[node["kind"].choice(GROUNDS)]
        node["kind"].require(kind.since <= version, f"this ground needs the format certbell/{kind.since}")
        return replace(kind.check(node, Subject(state, projective, alone)), separable=kind.separable)
