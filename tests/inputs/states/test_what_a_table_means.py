"""Pauli expectations, counts, labels and comments, stacks of two axes, and when a repair is advised."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
import scipy.io
from input_helpers import FIXTURES, as_array, covers, is_close, load, projector, random_ket, random_matrix, saved

from certbell.errors import InputError
from certbell.inputs.states.load_states import StateOptions, each_state

PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
RHO = random_matrix(4, 3)
BASIS = ["HH", "HV", "VH", "VV"]
BELL = "0.5 0 0 0.5\n0 0 0 0\n0 0 0 0\n0.5 0 0 0.5\n"
COUNTS = np.array([[4890, 60, 2510, 2440], [55, 4950, 2470, 2530], [2490, 2460, 4900, 2480], [2520, 2450, 2500, 70]])


def expectation(string, rho=RHO):
    return np.trace(rho @ reduce(np.kron, map(PAULI.get, string))).real


def csv(rows, side=(), top=()):
    lines = [[*side[k : k + 1], *map(str, row)] for k, row in enumerate(rows)]
    return "\n".join(map(",".join, [[*[""] * bool(side), *top]] * bool(top) + lines))


def labels(*dims):
    return ["".join(map(str, place)) for place in np.ndindex(dims)]


def pauli_rows(side, top):
    return [[expectation(a + b) for b in top] for a in side]


@pytest.mark.parametrize(("side", "top"), [("IXYZ", "IXYZ"), ("XYZI", "XYZI"), ("ZIYX", "YXIZ")])
@pytest.mark.parametrize("spell", [str, str.lower, "σ{}".format, lambda x: f"sigma_{'IXYZ'.index(x)}"])
def test_pauli_tables_in_any_order(tmp_path, side, top, spell):
    text = csv(pauli_rows(side, top), list(map(spell, side)), list(map(spell, top)))
    given = load(saved(tmp_path, text))
    assert is_close(given, RHO)
    assert "Pauli" in given.notices[0]


def test_other_layouts_of_pauli_expectations(tmp_path):
    rows, strings = pauli_rows("XYZI", "XYZI"), ["".join(pair) for pair in product("XYZI", repeat=2)]
    for text in (
        csv(rows, top=list("XYZI")),
        csv(rows, list("XYZ1"), list("XYZ1")).replace(",", " "),
        "# order: X, Y, Z, I\n" + csv(rows),
        csv(np.array(rows) / 4, list("XYZI"), list("XYZI")),
        csv(np.reshape(rows, (16, 1))[:15], strings[:15], ["value"]),
        "Alice,Bob,value\n" + csv(np.reshape(rows, (16, 1)), list(map(",".join, strings))),
        csv(rows, list("XYZ0"), list("XYZ0")),
        csv(np.reshape(rows, (1, 16)), top=strings),
    ):
        assert is_close(load(saved(tmp_path, text)), RHO), text


def test_pauli_strings_of_three_qubits(tmp_path):
    rho, strings = random_matrix(8, 2), ["".join(letters) for letters in product("IXYZ", repeat=3)]
    given = load(saved(tmp_path, csv([[expectation(x, rho)] for x in strings], strings)), parties=None)
    assert is_close(given, rho)
    assert given.state.dims == (2, 2, 2)


@pytest.mark.parametrize(("digits", "scale"), [(2, 1), (3, 1), (4, 4)])
def test_the_distance_covers_a_rounded_pauli_table(tmp_path, digits, scale):
    rho = random_matrix(4, 1)
    rows = [[round(expectation(a + b, rho) / scale, digits) for b in "IXYZ"] for a in "IXYZ"]
    assert covers(load(saved(tmp_path, csv(rows, list("IXYZ"), list("IXYZ")))), rho)


@pytest.mark.parametrize("repair", [False, True])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (csv(pauli_rows("XYZ", "XYZ"), list("XYZ"), list("XYZ")), "missing, such as IX"),
        (csv(pauli_rows("IXYZ", "IXYZ"), list("IXYZ"), list("abcd")), "a label of I, X, Y and Z"),
        (csv(pauli_rows("IXYZ", "IXYZ"), list("IXYY"), list("IXYZ")), "must all differ"),
        (csv(COUNTS, list("IXYZ"), list("IXYZ")), "4890, not 1"),
        (csv(np.diag([1, 0.9, -0.9, 0.9])), "label its rows and columns"),
        ("# Pauli expectations\n" + csv(np.diag([1, 0, 0, 0])), "label its rows and columns"),
        ((FIXTURES / "refuse/counts.csv").read_text(), "tomography"),
        (csv(COUNTS), "tomography"),
        (csv(COUNTS + COUNTS.T), "tomography"),
        (csv(COUNTS // 1000), "tomography"),
        (csv(COUNTS / COUNTS[:2, :2].sum(), list("HVDR"), list("HVDR")), "tomography"),
        ("coincidences per second\n" + csv(COUNTS / 7), "tomography"),
        (csv(COUNTS.reshape(16, 1)), "tomography"),
        (csv(COUNTS.reshape(16, 1) / 7, [a + b for a in "HVDR" for b in "HVDR"]), "tomography"),
        (csv(COUNTS.reshape(16, 1), [f"{a},{b}" for a in "HVDR" for b in "HVDR"]), "tomography"),
        (csv(np.vstack([COUNTS, COUNTS, COUNTS[:1]])), "tomography"),
        ("# in the Bell basis\n" + BELL, "basis is entangled"),
        ("% order: Phi+, Phi-, Psi+, Psi-\nrho = [" + BELL + "]", "basis is entangled"),
        ("abs(rho)\n" + BELL, "absolute values"),
        ("# transposed\n" + csv(RHO), "reordered"),
        ("# dims: 2x3\n" + BELL, "do not fit"),
        ("# the density matrix, flattened\n" + BELL.replace(" ", "\n"), "not a ket"),
        ("# the bra\n0.6 0 0 -0.8i", "is a bra"),
        ("bra = [0.6 0 0 -0.8i]", "is a bra"),
        ("1×4 adjoint(::Vector{ComplexF64}) with eltype ComplexF64:\n 0.6-0.0im  0.0im  0.0im  0.0-0.8im", "is a bra"),
        ("i,j,re,im\n0,0,0.5,0\n0,3,0.5,0\n3,0,0.5,0\n3,3,0.5,0", "by their indices"),
        ("|000>,0.5\n|011>,0.5\n|101>,0.5\n|110>,0.5", "only a part"),
        (csv(np.eye(4) / 4, list("wxyz"), list("zyxw")), "different orders"),
        (f"real\n{csv(RHO.real, BASIS)}\nimag\n{csv(RHO.imag, BASIS[::-1])}", "different orders"),
        ('{"notation": "cg", "coefficients": [[0]]}', "swapped"),
        ("A1 B1 + A1 B2 + A2 B1 - A2 B2", "swapped"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_is_not_a_state_is_refused_even_for_repair(tmp_path, text, cause, repair):
    with pytest.raises(InputError, match=cause) as refusal:
        load(saved(tmp_path, text), repair=repair)
    assert "--repair" not in str(refusal.value)


@pytest.mark.parametrize(
    "title",
    [
        "# reconstructed from coincidence counts by Pauli tomography",
        "# basis |00>, |01>, |10>, |11>; dimensions 4x4",
        "# a Bell state, 2024-10-11 12:30",
        "rho = |psi><psi|",
        "# least eigenvalue of the partial transpose: -0.5; max abs error 1e-9",
        "# diagonal in the Bell basis",
        "# measured with I, X, Y, Z",
    ],
)
def test_a_state_may_say_where_it_comes_from(tmp_path, title):
    assert is_close(load(saved(tmp_path, f"{title}\n{BELL}")), projector([1, 0, 0, 1]))


@pytest.mark.parametrize(("title", "word"), [("Real part", "imaginary part"), ("# Qiskit order", "leftmost")])
def test_titles_that_get_a_notice(tmp_path, title, word):
    assert word in load(saved(tmp_path, f"{title}\n{BELL}")).notices[0]


@pytest.mark.parametrize(
    ("source", "advised"),
    [
        (np.diag([0.6, 0.43, 0, -0.03]), True),
        (np.diag([0.5, 0.53, 0, 0]) + 0.001234, True),
        (np.array([0.7, 0, 0, 0.66]), True),
        (np.diag([1.6, 0, 0, -0.6]), False),
        (np.eye(4) / 2, False),
        (np.triu(np.ones((4, 4))) / 4, False),
        (np.array([0.25, 0.25, 0.25, 0.25]), False),
    ],
)
def test_repair_is_advised_only_next_to_a_state(source, advised):
    with pytest.raises(InputError) as refusal:
        load(source)
    assert ("--repair" in str(refusal.value)) == advised
    assert not any("radius" in notice for notice in load(source, repair=True).notices)


def test_a_multiple_of_a_state_can_still_be_repaired():
    assert is_close(load(2 * projector([1, 0, 0, 1]), repair=True), projector([1, 0, 0, 1]))


@pytest.mark.parametrize(
    ("text", "parties", "dims"),
    [
        ("# dims: [3, 2]\n" + csv(np.eye(6) / 6), 2, (3, 2)),
        ("A state of a 2⊗8 system\n" + csv(np.eye(16) / 16), 2, (2, 8)),
        (csv(np.eye(6) / 6, labels(3, 2), labels(3, 2)), 2, (3, 2)),
        (csv(np.eye(8) / 8, labels(2, 2, 2)), None, (2, 2, 2)),
        (csv(np.eye(16) / 16, labels(2, 2, 2, 2)), 2, (4, 4)),
        (csv(np.eye(4) / 4), None, (2, 2)),
        (csv(np.eye(9) / 9), None, (3, 3)),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_file_may_say_its_dimensions(tmp_path, text, parties, dims):
    assert load(saved(tmp_path, text), parties=parties).state.dims == dims


@pytest.mark.parametrize("size", [6, 8, 16])
def test_without_an_inequality_a_bare_matrix_needs_its_dimensions(size):
    with pytest.raises(InputError, match="--dims"):
        load(np.eye(size) / size, parties=None)


def test_a_ket_in_two_labelled_columns(tmp_path):
    assert is_close(load(saved(tmp_path, "re,im\n0.6,0\n0,0\n0,0\n0,0.8")), projector([3, 0, 0, 4j]))


@pytest.mark.parametrize("size", [4, 6, 9, 12, 16, 25, 36])
@pytest.mark.parametrize("digits", [4, 8])
def test_a_ket_that_numpy_wrapped(tmp_path, size, digits):
    real = random_ket(size).real
    for ket in (random_ket(size), real / np.linalg.norm(real)):
        given = load(saved(tmp_path, np.array2string(ket, precision=digits)), dims=(size, 1), parties=None)
        assert np.allclose(as_array(given.state), projector(ket), rtol=0, atol=10.0 ** (1 - digits))


def test_a_pure_matrix_over_long_lines_is_no_ket(tmp_path):
    rho = projector(random_ket(4))
    lines = "\n".join(" ".join(f"{x.real:.15f}{x.imag:+.15f}j" for x in row) for row in rho)
    assert is_close(load(saved(tmp_path, f"[{lines}]")), rho)


def test_stacks_with_two_axes(tmp_path):
    kets = np.array([random_ket(4, seed) for seed in range(6)])
    matrices = np.array([projector(ket) for ket in kets]).reshape(2, 3, 4, 4)
    scipy.io.savemat(tmp_path / "a.mat", {"rho": matrices.transpose(2, 3, 0, 1)})
    for source in (matrices, tmp_path / "a.mat", kets.reshape(2, 3, 4), kets.T.reshape(4, 2, 3)):
        found = [loader() for _, loader in each_state(source, StateOptions(parties=2))]
        assert all(is_close(given, projector(ket)) for given, ket in zip(found, kets, strict=True))
        assert "member 5 is at [1, 2] in the stack, counting from 0" in found[5].notices
    square = np.array([random_matrix(4, 2, seed) for seed in range(16)])
    assert is_close(load(square.reshape(4, 4, 4, 4), index=6), square[6])
    for source in (np.stack([square.real, square.imag]), random_matrix(16, 2).reshape(4, 4, 4, 4)):
        with pytest.raises(InputError, match="not a square matrix"):
            load(source, index=0)


@pytest.mark.parametrize(
    ("text", "last"),
    [("# the bra\n0.6 0 0 0.8", 0.8), ("# bra-ket order\n0.6 0 0 0.8i", 0.8j), ("# algebra\n0.6 0 0 0.8i", 0.8j)],
)
def test_a_ket_is_read_where_a_bra_is_not_meant_or_is_the_same(tmp_path, text, last):
    ket = np.array([0.6, 0, 0, last])
    assert is_close(load(saved(tmp_path, text)), np.outer(ket, ket.conj()))
