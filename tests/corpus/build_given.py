"""The valid certificates of bounds under conditions.

Most split ROTATED <= 10 into its halves F = (4 A0 + 3 A1) B0 and G = (3 A0 - 4 A1) B1, which its witness makes 5 each.
"""

from collections.abc import Sequence

from .build import ANY, NOISE, PHI, QUBITS, ROOTS, ROTATED_WITNESS, WORDS, case
from .notation import Json, dense, inequality, noisy_ket, one_state, segment, step, theorem

TWO_BY_TWO = [[2, 2], [2, 2]]
F = inequality(TWO_BY_TWO, [[7, -14, 0], [-8, 16, 0], [-6, 12, 0]])
G = inequality(TWO_BY_TWO, [[-1, 0, 2], [-6, 0, 12], [8, 0, -16]])
MINUS_G = inequality(TWO_BY_TWO, [[1, 0, -2], [6, 0, -12], [-8, 0, 16]])
CHANCE = inequality([[2], [2]], [[0, 0], [1, 0]])
"""That of Alice's outcome 0."""
SQUARES = step(
    "npa",
    words=[[alice, bob] for alice in WORDS for bob in WORDS],
    factor=dense([[k * entry for entry in root] for root in ROOTS for k in (1, 3)], 10),
)
OWN_STATE = ROTATED_WITNESS | {"dims": list(QUBITS), "state": noisy_ket(PHI)}


def given(stated: Json, *conditions: tuple[Json, str, object], multipliers: Sequence[object] = ()) -> Json:
    listed = [
        {"coefficients": expression["coefficients"], "relation": relation, "value": str(value)}
        for expression, relation, value in conditions
    ]
    further = {"multipliers": list(map(str, multipliers))} if multipliers else {}
    return {"claim": stated["claim"] | {"given": listed}, "proof": further | stated["proof"]}


@case(None, "bound", "bound", "bound", version=3)
def given_each_relation() -> list[Json]:
    """F + (G - 5) is at most 5, so F is wherever G >= 5. Only an equation may have a negative multiplier."""
    stated = theorem(ANY, F, (5, OWN_STATE), (5, SQUARES))
    return [
        given(stated, (G, ">=", 5), multipliers=[1]),
        given(stated, (F, ">=", 0), (MINUS_G, "<=", -5), multipliers=[0, 1]),
        given(stated, (MINUS_G, "=", -5), multipliers=[-1]),
    ]


@case(None, "bound", version=3)
def given_on_a_segment() -> list[Json]:
    """The witness gives F = G = 5p, and K = 7 for both. So G stays within 4 - 7/100 and 9/2 + 7/100."""
    states = segment(QUBITS, NOISE, noisy_ket(PHI), "4/5", "9/10", "1/100")
    stated = theorem(states, F, ("393/100", ROTATED_WITNESS), ("607/100", SQUARES, SQUARES))
    return [given(stated, (G, ">=", "393/100"), (G, "<=", "457/100"), multipliers=[1, 0])]


@case(None, "bound", "bound", version=3)
def given_a_coin() -> list[Json]:
    """A chance that is held to 1/2 is at most 1/2, and a POVM on a trivial system attains that. No projector does."""
    coin = step("witness", measurements=[[[dense([[1]], 2)] * 2], [[dense([[1]]), dense([[0]])]]])
    states, constant = one_state((1, 1), NOISE), step("no-signalling", probabilities=[])
    return [
        given(theorem(states, CHANCE, ("1/2", coin)), (CHANCE, "=", "1/2")),
        given(theorem(states, CHANCE, upper=("1/2", constant)), (CHANCE, "<=", "1/2"), multipliers=[1]),
    ]
