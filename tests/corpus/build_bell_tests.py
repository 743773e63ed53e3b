"""The valid certificates for the p-value of a Bell test. Each `log10_p` is rounded up to three decimals."""

from .build import case
from .notation import Json

SETTINGS = [[0, 0], [0, 1], [1, 0], [1, 1]]


def chsh(win: object, lose: object) -> list[list[object]]:
    """A value for the cells that win the CHSH game, and one for those that lose it."""
    return [[win, lose, lose, win] for _ in range(3)] + [[lose, win, win, lose]]


def p_value(test: Json, log10_p: str, proof: Json, confidence: str = "19/20", **more: Json) -> Json:
    return {"claim": {"bell_test": test, "confidence": confidence, "log10_p": log10_p, **more}, "proof": proof}


@case(4000, "violation", "undecided", version=3)
def bell_test() -> list[Json]:
    """A share 4/5 wins, where the nearest local model wins 3/4. So t = 3200 ln(16/15) + 800 ln(4/5) = 28.008, and
    m = 12. Without a no-signalling point, the same p-value is no violation."""
    test = {"outcomes": [[2, 2], [2, 2]], "settings": SETTINGS, "counts": chsh(400, 100)}
    expression = {"coefficients": chsh("3200/3", "800")}
    return [
        p_value(test, "-507/200", expression | {"no_signalling": chsh("2/5", "1/10")}),
        p_value(test, "-507/200", expression),
    ]


@case(200, "undecided", version=3)
def bell_test_that_signals() -> list[Json]:
    """Bob's outcome, of three, tells Alice's setting. Half of each group is the most that a local model can match, so
    t = 200 ln 2, and the empty cells make m = 5 + 8."""
    counts = [[0, 0, 100, 0, 0, 0], [0, 100, 0, 0, 0, 0, 0, 0, 0]]
    test = {"outcomes": [[2, 3], [3]], "settings": [[0, 0], [1, 0]], "counts": counts}
    return [p_value(test, "-41197/1000", {"coefficients": [[str(2 * n) for n in row] for row in counts]})]


@case("3/4", "violation", "undecided", version=3)
def bell_game() -> list[Json]:
    """Three parties win all 16 trials of Mermin's game, so p = (3/4)^16 = 0.01002, which is not under 1/100."""
    even, odd = [1, 0, 0, 1, 0, 1, 1, 0], [0, 1, 1, 0, 1, 0, 0, 1]
    wins = [even, list(odd), list(odd), list(odd)]
    test = {"outcomes": [[2, 2]] * 3, "settings": [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], "counts": wins}
    game = {"distribution": ["1/4"] * 4, "predicate": wins}
    proof = {"no_signalling": [["1/4" if v else "0" for v in row] for row in wins]}
    return [p_value(test, "-1999/1000", proof, level, game=game) for level in ("19/20", "99/100")]
