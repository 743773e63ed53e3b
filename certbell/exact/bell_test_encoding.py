"""The p-value of a Bell test as the JSON of a certificate."""

from ..checker.counts.bell_test import PValueClaim
from ..checker.counts.likelihood import ByCell
from .encoding import Json


def p_value_theorem(claim: PValueClaim, coefficients: ByCell | None, no_signalling: ByCell | None) -> Json:
    """A game has no `coefficients`, and counts that signal have no point `no_signalling`."""
    test, game = claim.test, claim.game
    tables = {"outcomes": test.outcomes, "settings": test.settings, "counts": test.counts}
    stated: Json = {"log10_p": str(claim.log10_p), "confidence": str(claim.confidence)}
    stated["bell_test"] = _label(test.label) | {key: list(map(list, rows)) for key, rows in tables.items()}
    if game is not None:
        rules = {"distribution": list(map(str, game.distribution)), "predicate": list(map(list, game.predicate))}
        stated["game"] = _label(game.label) | rules
    parts = {"coefficients": coefficients, "no_signalling": no_signalling}
    proof = {key: [list(map(str, row)) for row in rows] for key, rows in parts.items() if rows is not None}
    return {"claim": stated, "proof": proof}


def _label(label: str | None) -> Json:
    return {} if label is None else {"label": label}
