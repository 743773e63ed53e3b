"""Each theorem as a sentence."""

from collections.abc import Sequence

from ..checker.theorem import Theorem


def sentence(theorem: Theorem) -> str:
    claim = theorem.claim
    bounds = [None if value is None else float(value) for value in (claim.lower, claim.upper)]
    return f"{theorem.verdict}: {bounds} {claim.states.interval or ''} {dict(theorem.rules_used)}"


def summary(theorems: Sequence[Theorem]) -> str:
    return "\n".join(map(sentence, theorems))
