"""The valid certificates of models from a joint measurement and from an average over rotations, from closed forms."""

from fractions import Fraction
from itertools import product

from .build import NOISE, QUBITS, TWISTED, case
from .build_locality import ICOSAHEDRON, SINGLET, dot, faces, local, packed, points, ppt, products, turned
from .build_locality import party as party_on
from .notation import Json, Table, dense, noisy_ket, one_state, segment, sparse

QUTRITS = (3, 3)
PAIR = [1, 0, 0, 0, 1, 0, 0, 0, 1]


def term(party: int, visibility: Json, ket: list[Json], divisor: int, transposed: bool = False) -> Json:
    """The operator is |ket><ket| / divisor."""
    operator = sparse([[x * y.conjugate() for y in ket] for x in ket], divisor)
    return {"party": party, "visibility": str(visibility), "transposed": transposed, "operator": operator}


def joint(*terms: Json, remainder: Json = None) -> Json:
    return {"kind": "joint-measurement", "terms": list(terms), "remainder": remainder or products()}


def werner(d: int, p: Json) -> Json:
    """The antisymmetric states with the weight p, in white noise."""
    pairs = [(a, b) for a in range(d) for b in range(a)]
    vectors = ([(k == (a, b)) - (k == (b, a)) for k in product(range(d), repeat=2)] for a, b in pairs)
    kets = [{"weight": str(Fraction(p) / (d * (d - 1))), "vector": dense([vector])} for vector in vectors]
    return {"noise": str(1 - Fraction(p)), "kets": kets}


@case(None, *["no-violation"] * 5, version=3)
def joint_measurement() -> list[Json]:
    """The ends of the published families. An isotropic state is a maximally entangled one with noise on one party. A
    Werner state is its partial transpose, with noise at the visibility -p / (d - 1)."""
    return [
        local(one_state(QUTRITS, werner(3, "2/3")), joint(term(0, "-1/3", PAIR, 3, True)), measurements="projective"),
        local(one_state(QUTRITS, noisy_ket(PAIR, "5/12")), joint(term(1, "5/12", PAIR, 3)), measurements="projective"),
        local(one_state(QUTRITS, werner(3, "43/108")), joint(term(1, "-43/216", PAIR, 3, True))),
        local(one_state(QUTRITS, noisy_ket(PAIR, "8/27")), joint(term(0, "8/27", PAIR, 3))),
        local(segment(QUBITS, NOISE, noisy_ket(SINGLET), 0, "1/2"), ppt(), joint(term(0, "1/2", SINGLET, 2))),
    ]


@case(None, "no-violation", version=3)
def joint_measurement_with_remainder() -> list[Json]:
    """A qubit and a qutrit. Noise on the qubit takes |00> + i|11> from the weight 1/2 to 1/4, and puts
    1/16 on each of the four basis states beside it. The remainder is 1/12 of the identity, and bears the radius 1/9."""
    ket = [1, 0, 0, 0, 1j, 0]
    entries = [[k, k, "1/16", "0"] for k in (0, 1, 3, 4)]
    state = {"noise": "1/2", "kets": [{"weight": "1/8", "vector": dense([ket])}], "entries": entries}
    return [local(one_state((2, 3), state, "1/9"), joint(term(0, "1/2", ket, 4), remainder=ppt("1/9")))]


def rotations(visibility: Json, weights: Table, parties: list[Json], symmetries: Table, corners: bool) -> Json:
    fields = {"weights": dense([weights]), "parties": parties, "symmetries": symmetries}
    return {"kind": "rotations", "visibility": str(visibility), "corners": corners, **fields}


def subdivided(scale: Fraction) -> Json:
    """A party on the icosahedron with its edges halved, whose one strategy answers +1 to all its 21 directions."""
    corners = points(ICOSAHEDRON)

    def between(i: int, j: int) -> tuple[int, ...]:
        return tuple((5 if i == j else 6) * (x + y) for x, y in zip(corners[i], corners[j], strict=True))

    pattern = [((0, 0), (0, 1), (0, 2)), ((1, 1), (1, 2), (0, 1)), ((2, 2), (0, 2), (1, 2)), ((0, 1), (1, 2), (0, 2))]
    small = [[between(face[i], face[j]) for i, j in part] for face in faces(ICOSAHEDRON) for part in pattern]
    directions = sorted({point for triangle in small for point in triangle if point > (0, 0, 0)})
    triangles = [[points(directions).index(point) for point in triangle] for triangle in small]
    scaled = [[scale * x for x in row] for row in directions]
    return {"directions": dense(scaled), "triangles": triangles, "answers": packed([[1] * len(directions)])}


@case(None, "no-violation", "no-violation", version=3)
def rotated_models() -> list[Json]:
    """The strategies of werner-model, weighted for the singlet, serve a Werner state in another local basis. In the
    second theorem the residual alone gives the correlators, Alice answers by corners, and the state has marginals."""
    answers = [1 if dot(row, ICOSAHEDRON[0]) > 0 else -1 for row in ICOSAHEDRON]
    parties = [party_on(ICOSAHEDRON, Fraction(5, 14), [[sign * x for x in answers]]) for sign in (1, -1)]
    symmetries = [[turned(), turned(signs=(1, -1, 1))], [turned(), turned((1, 2, 0)), turned((2, 0, 1))]]
    first = rotations("3/8", ["12/7"], parties, [*symmetries, [turned(), turned(parties=(1, 0))]], corners=False)
    second = rotations("1/30", [0], [subdivided(Fraction(1, 33)), parties[1]], [], corners=True)
    return [
        local(one_state(QUBITS, noisy_ket(TWISTED, "3/8"), "1/1000"), first, measurements="projective"),
        local(one_state(QUBITS, noisy_ket([2, 0, 0, 1], "1/30"), "1/100"), second, measurements="projective"),
    ]
