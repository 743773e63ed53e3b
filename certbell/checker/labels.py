"""Labels, which are the author's words and prove nothing.

A state's label may end in a caution: the input from which the state was made lies outside the theorem. It is stored
there because every format has labels, and is taken apart only here.
"""

import re

from flint import fmpq

from .reader import Node

CAUTION = "[input not covered: up to {} away]"
_CAUTIONED = re.compile(r"(?:(.*) )?\[input not covered: up to ([0-9])(?:\.([0-9]))?e(-?[0-9]{1,4}) away\]", re.DOTALL)


def read_label(node: Node) -> str | None:
    """Without control characters, by which a label could rewrite the report that quotes it."""
    label = node.get("label")
    return "".join(c if c.isprintable() else " " for c in label.text()) if label else None


def read_cautioned_label(node: Node) -> tuple[str | None, fmpq | None]:
    """The label proper, and the distance to the input if the label gives one."""
    label = read_label(node)
    if match := _CAUTIONED.fullmatch(label or ""):
        return match[1], fmpq(int(match[2] + (match[3] or "0")), 10) * fmpq(10) ** int(match[4])
    return label, None
