"""The valid certificates for POVMs' profiles, mixtures of local parts, and all states of given dimensions."""

from .build import CHSH, NOISE, QUBITS, case
from .build_later_rules import cancelling
from .notation import Json, inequality, one_state, sparse, split, step, theorem, vlq

FIRST_OF_THREE = inequality([[3]], [0, 1, 0])
"""The probability of outcome 0, for one party with one setting."""
WIDE_NOISE = one_state([2], NOISE, "6/5")
"""The radius adds 3/5 to a bound, so that the case without constants has the largest."""
ALL_QUBITS = {"kind": "any", "dims": list(QUBITS)}
NOTHING_LEFT = step("no-signalling", probabilities=[])


def by_profiles(party: int, setting: int, cases: dict[tuple[int, ...], Json]) -> Json:
    return split(party, setting, cases) | {"rule": "profiles"}


def qubit_with_three_outcomes(proof: Json) -> Json:
    return by_profiles(0, 0, {(1, 1, 1): proof} | dict.fromkeys([(2, 0, 0), (0, 2, 0), (0, 0, 2)], NOTHING_LEFT))


def square(*terms: tuple[int, list[int]]) -> Json:
    """A block of `product` with one row: each term is a coefficient and a monomial."""
    return {"monomials": [monomial for _, monomial in terms], "factor": [vlq(*(weight for weight, _ in terms))]}


@case(1, "undecided", version=3)
def profiles() -> list[Json]:
    """An effect of rank one has probability 1/2 at most on white noise. What it lacks is half the squared length of
    the last row of its dilation."""
    blocks = [square((1, [0]), (1, [4])), *(square((1, [k])) for k in (2, 6, 5, 7))]
    tree = qubit_with_three_outcomes(step("product", weight="1/8", blocks=blocks))
    return [theorem(WIDE_NOISE, FIRST_OF_THREE, upper=("11/10", tree))]


@case(1, "undecided", version=3)
def traces() -> list[Json]:
    """An effect of rank one has probability 1/2 at most on white noise, since its trace is at most 1."""
    identity = step("identity", terms=[{"kind": "cut-products", "products": [{"cuts": [0], "weight": "1/2"}]}])
    tree = qubit_with_three_outcomes(step("traces", proof=identity))
    return [theorem(WIDE_NOISE, FIRST_OF_THREE, upper=("11/10", tree))]


@case(1, "undecided", version=3)
def product_local() -> list[Json]:
    """Taking |0><0| out of white noise costs the local bound, 1. On the rest, which is not positive, the value is
    (y4 - y0) / 4, with the ceiling 1/2."""
    models = [{"kind": "products", "terms": [[sparse([[1, 0], [0, 0]])]]}]
    tree = qubit_with_three_outcomes(step("product-local", models=models, weight="1", blocks=[]))
    return [theorem(WIDE_NOISE, FIRST_OF_THREE, upper=("21/10", tree))]


@case(2, "no-violation", version=3)
def local_mixture() -> list[Json]:
    """Half is a marginal of the W state, which extends on either side. The rest, white noise, bears the radius."""
    quarter_of_w = sparse([[int(i in (1, 2, 4) and j in (1, 2, 4)) for j in range(8)] for i in range(8)], 12)
    models = [{"kind": "extension", "party": party, "copies": 2, "operator": quarter_of_w} for party in (0, 1)]
    state = {"noise": "1/2", "entries": sparse([[1, 0, 0, 0], [0, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 0]], 6)}
    return [theorem(one_state(QUBITS, state, "2/25"), CHSH, upper=(2, step("local-mixture", models=models)))]


@case(1, "no-violation", "no-violation", "no-violation", version=3)
def fixed_dimensions() -> list[Json]:
    """With a ket in Schmidt form, 1 - AB is half the squared length of (A - B) times the ket, and 1 - A is half that of
    (1 - A) times it, also where Bob has a qutrit. For one party the ket has four real coordinates."""
    c, e = 6, 7
    blocks = [square((1, [0, k]), (-1, [3, k])) for k in (c, e)]
    for k, m in ((c, e), (e, c)):
        blocks += [square((1, [1, k]), (-1, [4, m])), square((1, [2, k]), (1, [5, m]))]
    both = step("product", weight="1/2", blocks=blocks)
    for party in (1, 0):
        both = split(party, 0, {(1, 1): both, (2, 0): cancelling(1 - party, 1), (0, 2): cancelling(1 - party, 0)})

    c, e = 11, 12
    blocks = [square((1, [c]), (-1, [0, c])), square((1, [e]), (1, [0, e]))]
    blocks += [square((1, [y, k])) for y in (1, 2) for k in (c, e)]
    alone = step("product", weight="1/2", blocks=blocks)
    bob = {(1, 2): alone, (2, 1): alone, (3, 0): cancelling(0, 1), (0, 3): cancelling(0, 1)}
    unequal = split(0, 0, {(1, 1): split(1, 0, bob), (2, 0): NOTHING_LEFT, (0, 2): NOTHING_LEFT})

    blocks = [
        square((1, [3]), (-1, [0, 3]), (-1, [1, 5]), (1, [2, 6])),
        square((1, [4]), (-1, [0, 4]), (-1, [1, 6]), (-1, [2, 5])),
        square((1, [5]), (1, [0, 5]), (-1, [1, 3]), (-1, [2, 4])),
        square((1, [6]), (1, [0, 6]), (-1, [1, 4]), (1, [2, 3])),
    ]
    one = {(1, 1): step("product", weight="1/2", blocks=blocks), (2, 0): NOTHING_LEFT, (0, 2): NOTHING_LEFT}
    return [
        theorem(ALL_QUBITS, inequality([[2], [2]], [[1, -2], [-2, 4]]), upper=(1, both)),
        theorem({"kind": "any", "dims": [2, 3]}, inequality([[2], [2]], [[-1, 0], [2, 0]]), upper=(1, unequal)),
        theorem({"kind": "any", "dims": [2]}, inequality([[2]], [-1, 2]), upper=(1, split(0, 0, one))),
    ]
