"""The format versions, and the first one that has each claim, rule and ground.

A checker refuses what is newer than a file's version, and a writer takes the earliest version that has all it needs.
"""

from collections.abc import Iterator

from .locality.grounds import GROUNDS
from .reader import Node
from .tree import RULES

FORMATS = ("certbell/1", "certbell/2", "certbell/3")
LATER_CLAIMS: tuple[tuple[str, tuple[str, ...], str | None, int], ...] = (
    # What it is, where it shows in a theorem, the value there (None for any value), and its version.
    ("a claim about any inequality", ("claim", "inequality"), "any", 2),
    ("a claim about channels", ("claim", "states", "kind"), "channels", 3),
    ("a claim about counts", ("claim", "states", "kind"), "counts", 3),
    ("a claim with conditions", ("claim", "given"), None, 3),
    ("a p-value", ("claim", "log10_p"), None, 3),
    ("a witness with a spectrum", ("proof", "lower", "spectrum"), None, 3),
)


def _found(theorem: Node, path: tuple[str, ...]) -> Node | None:
    node: Node | None = theorem
    for key in path:
        node = node.get(key) if node and isinstance(node.value, dict) else None
    return node


def _later_claims(theorem: Node) -> Iterator[tuple[str, Node, int]]:
    for what, path, value, version in LATER_CLAIMS:
        if (node := _found(theorem, path)) and value in (None, node.value):
            yield what, node, version
    kind, dims = (_found(theorem, ("claim", "states", key)) for key in ("kind", "dims"))
    if kind and kind.value == "any" and dims:
        yield "a claim about all states of given dimensions", dims, 3


def require_version(theorem: Node, version: int) -> None:
    """Rules and grounds are tested where they are read."""
    for what, node, first in _later_claims(theorem):
        node.require(first <= version, f"{what} needs the format {FORMATS[first - 1]}")


def _rule_versions(proof: object) -> Iterator[int]:
    waiting = [proof]
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            if part.get("rule") in RULES:
                yield RULES[part["rule"]].version
            waiting += part.values()
        elif isinstance(part, list) and part and isinstance(part[0], dict):
            waiting += part


def earliest_version(theorem: Node) -> int:
    """The number of the first format that has all that this theorem uses."""
    proof = theorem["proof"]
    grounds, trees = proof.get("grounds"), proof.get("upper")
    versions = [first for _, _, first in _later_claims(theorem)]
    versions += [GROUNDS[ground["kind"].text()].since for ground in (grounds.items() if grounds else ())]
    return max([1, *versions, *_rule_versions(trees and trees.value)])
