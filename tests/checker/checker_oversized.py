"""Small files that ask for too much, each with the limit that must stop it."""

import numpy as np
from checker_kit import VALID, bounded_by, build, encoded, notation
from corpus import build_locality as locality

CHSH, NOISE, PPT, step = build.CHSH, build.NOISE, build.PPT, notation.step
LONG = "1/" + "7" * 9_000


def blank(outcomes):
    shape = [1 + sum(counts) - len(counts) for counts in outcomes]
    return notation.inequality(outcomes, np.zeros(shape, int).tolist())


def on_noise(dims, tree, expression=CHSH, **options):
    return bounded_by(notation.one_state(dims, NOISE), expression, tree, **options)


def identity(*terms):
    return step("identity", terms=list(terms))


def ones(columns, denominator="1"):
    return {"denominator": denominator, "real": [["1"] * columns]}


def chain(size, diagonal="2"):
    """A local model that is one tridiagonal block."""
    rows = [[i, i, diagonal, "0"] for i in range(size)] + [[i, i + 1, "1", "0"] for i in range(size - 1)]
    return on_noise([size], step("local", model={"kind": "products", "terms": [[rows]]}), blank([[2]]))


def nested(depth):
    tree = PPT
    for _ in range(depth):
        tree = step("positive", weights=[notation.on_effect((0, 0, 0), [[1]])], proof=tree)
    return on_noise((1, 1), tree)


def flat_ket(size, weight):
    state = {"kets": [{"weight": f"{weight}/{size * (weight + 1)}", "vector": ones(size)}], "noise": f"1/{weight + 1}"}
    return bounded_by(notation.one_state((size, 1), state), CHSH, PPT)


def many_denominators():
    probabilities = [{"event": [[], []], "weight": f"1/{10**99 + k}"} for k in range(200)]
    return on_noise((2, 2), step("no-signalling", probabilities=probabilities))


def long_words():
    word = [[setting % 2, 99] for setting in range(8)]
    term = {"kind": "gram", "words": [[word], [[]]], "transpose": False, "blocks": []}
    return on_noise((1, 1), identity(term), blank([[100, 100], [2]]))


def wide_constraint():
    tree = step("lagrange", bound="0", multipliers=[notation.on_effect((0, 0, 3999), [[1]])])
    return on_noise([1], tree, blank([[4000]]), measurements="projective")


def tensor_power():
    model = {"kind": "products", "terms": [[notation.sparse(np.ones((n, n), int).tolist()) for n in (50, 50)]]}
    return on_noise((50, 50), step("local", model=model))


def long_denominator():
    term = {"kind": "squares", "basis": [[]] * 300, "factor": {"denominator": LONG[2:], "real": [["1"] * 300] * 400}}
    return on_noise((1, 1), identity(term))


def model_on_noise(parties, directions=3, weights=(0,), symmetries=()):
    """The directions past an octahedron's are zero."""
    party = locality.party(locality.OCTAHEDRON, 2, [])
    party["directions"]["real"] += [["0"] * 3] * (directions - 3)
    party["triangles"] = [[k % 3 + k // 3 * directions for k in triangle] for triangle in party["triangles"]]
    party["answers"] = "A" * ((directions * len(weights) + 5) // 6)
    ground = locality.strategies(weights, [party] * parties, symmetries)
    claim = locality.local(notation.one_state([2] * parties, NOISE), ground)
    return encoded(notation.certificate(claim) | {"format": "certbell/2"})


def in_second_format(data):
    return data.replace(b"certbell/1", b"certbell/2")


def ranked(dim, tree):
    cases = {(dim // 2, dim - dim // 2): tree} | {(k, dim - k): PPT for k in range(dim + 1) if k != dim // 2}
    return in_second_format(on_noise([dim], notation.split(0, 0, cases), blank([[2]])))


def lossy(settings):
    """With no tree for any of its ways to count the missing clicks."""
    channels = {"efficiency": ["1/2", "1/2"]}
    states = {"kind": "channels", "source": build.ANY, "channels": channels}
    stated = notation.theorem(states, blank([[2] * settings] * 2), upper=(1,))
    stated["proof"] |= {"channels": channels, "loss": "outcomes"}
    return encoded({"format": "certbell/3", "theorems": [stated]})


OVERSIZED = {
    "ways to count missing clicks": ("cases", lambda: lossy(10)),
    "product rows": (
        "terms",
        lambda: ranked(2, step("product", weight="1", blocks=[{"monomials": [[]] * 2100, "factor": [""]}])),
    ),
    "product factor": (
        "terms",
        lambda: ranked(2, step("product", weight="1", blocks=[{"monomials": [[]] * 900, "factor": [""] * 5000}])),
    ),
    "product without settings": (
        "terms",
        lambda: in_second_format(
            on_noise(
                [1100],
                notation.split(0, 0, {(k, 1100 - k): step("product", weight="1", blocks=[]) for k in range(1101)}),
                blank([[2]]),
            )
        ),
    ),
    "product equations": ("terms", lambda: ranked(40, step("product", weight="1", blocks=[]))),
    "noise in many variables": ("terms", lambda: in_second_format(on_noise((8192, 2), step("noisy")))),
    "parties of a model": ("parties", lambda: model_on_noise(17)),
    "eleven qubits": ("terms", lambda: model_on_noise(11)),
    "correlators": ("terms", lambda: model_on_noise(3, 200)),
    "strategies of many parties": ("work", lambda: model_on_noise(10, weights=[10**20] + [0] * 10_000)),
    "symmetries of many parties": (
        "work",
        lambda: model_on_noise(10, symmetries=[[{"parties": list(range(10)), "points": [[0, 1, 2]] * 10}] * 1000]),
    ),
    "brackets": ("nesting", lambda: b"[" * 100_000),
    "deep tree": ("nesting", lambda: nested(300)),
    "long numeral": ("digits", lambda: VALID["example"].replace("56/25", "9" * 10_001).encode()),
    "long denominator": ("digits", lambda: VALID["example"].replace("56/25", "1/" + "9" * 10_001).encode()),
    "long entry": ("digits", lambda: VALID["example"].replace('"9"', '"' + "9" * 10_001 + '"').encode()),
    "many denominators": ("digits", many_denominators),
    "parties": ("parties", lambda: on_noise([1] * 17, PPT, {"outcomes": [[2]] * 17, "coefficients": []})),
    "outcomes": ("outcomes", lambda: on_noise([1], PPT, {"outcomes": [[2**31 - 1]], "coefficients": []})),
    "dimension": ("dimension", lambda: on_noise((2**31 - 1, 2**31 - 1), PPT)),
    "copies": (
        "dimension",
        lambda: on_noise((2, 2), step("local", model={"kind": "extension", "party": 0, "copies": 64, "operator": []})),
    ),
    "strategies": ("strategies", lambda: on_noise((2, 2), PPT, blank([[2] * 25] * 2))),
    "block": ("block", lambda: chain(2501)),
    "long block": ("work", lambda: chain(2500)),
    "indefinite block": ("elimination", lambda: chain(1001, "1")),
    "dense ket": ("terms", lambda: flat_ket(1500, 1)),
    "ket of long weight": ("terms", lambda: flat_ket(400, 10**4000)),
    "entries of long denominator": ("terms", long_denominator),
    "variables": ("terms", lambda: on_noise((8192, 2), identity())),
    "squares": (
        "terms",
        lambda: on_noise((1, 1), identity({"kind": "squares", "basis": [[]] * 2100, "factor": ones(2100)})),
    ),
    "npa": ("terms", lambda: on_noise((1, 1), step("npa", words=[[[[0, 0]] * 20, []]] * 1000, factor=ones(1000)))),
    "gram matrix": (
        "terms",
        lambda: on_noise((2, 2), identity({"kind": "gram", "words": [[[]] * 2000] * 2, "transpose": False})),
    ),
    "long words": ("terms", long_words),
    "wide constraint": ("terms", wide_constraint),
    "tensor power": ("terms", tensor_power),
    "traces": ("terms", lambda: on_noise((16384, 1), step("semianalytic", bound="2", singular_value="1"))),
}


def repeated_theorem(count):
    """Each theorem is short, and makes the checker write out an identity of 1,024 rows."""
    short = notation.theorem(notation.one_state((32, 32), NOISE), CHSH, upper=(2, PPT))
    return encoded(notation.certificate(*[short] * count))
