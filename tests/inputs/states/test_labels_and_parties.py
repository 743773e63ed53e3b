"""Labels in any order, spin-1 levels, and files that put Bob first. Each is held to the state that it describes."""

from itertools import permutations, product

import numpy as np
import pytest
from input_helpers import is_close, load, projector, random_ket, random_matrix, saved

from certbell.errors import InputError
from certbell.inputs.pairing import paired
from certbell.inputs.states.load_states import StateOptions, load_state

RHO, KET = random_matrix(4, 3), random_ket(4)
PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
SINGLET_OF_SPINS = projector([0, 0, 1, 0, -1, 0, 1, 0, 0])


def spelled(value):
    return f"{value.real:.17f}{value.imag:+.17f}j"


def labelled(rho, labels, rows, columns):
    lines = [["", *(labels[j] for j in columns)]] + [[labels[i], *(spelled(rho[i, j]) for j in columns)] for i in rows]
    return "\n".join(map(";".join, lines))


@pytest.mark.parametrize("order", list(permutations(range(4))))
def test_a_ket_listed_in_any_order(tmp_path, order):
    for levels in ("HV", "01", "↑↓", "ge"):
        labels = list(map("".join, product(levels, repeat=2)))
        text = "state,amplitude\n" + "\n".join(f"{labels[k]},{spelled(KET[k])}" for k in order)
        assert is_close(load(saved(tmp_path, text)), projector(KET)), text


@pytest.mark.parametrize(
    "labels",
    [
        "HH HV VH VV",
        "00 01 10 11",
        "|00> |01> |10> |11>",
        "|0,0> |0,1> |1,0> |1,1>",
        "|0> |1> |2> |3>",
        "H1H2 H1V2 V1H2 V1V2",
        "up_up up_down down_up down_down",
        "|+1/2,+1/2> |+1/2,-1/2> |-1/2,+1/2> |-1/2,-1/2>",
    ],
)
@pytest.mark.parametrize(("rows", "columns"), [("3210", "3210"), ("1032", "1032"), ("0132", "2301")])
def test_a_matrix_labelled_in_any_order(tmp_path, labels, rows, columns):
    text = labelled(RHO, labels.split(), list(map(int, rows)), list(map(int, columns)))
    assert is_close(load(saved(tmp_path, text)), RHO)


@pytest.mark.parametrize(
    ("levels", "dims"), [(["012", "01"], (3, 2)), (["+0-", "+0-"], (3, 3)), ([["1", "0", "-1"]] * 2, (3, 3))]
)
def test_the_first_label_to_change_need_not_be_the_last_party(tmp_path, levels, dims):
    labels = ["|{},{}>".format(*pair) for pair in product(*levels)]
    rho, order = random_matrix(len(labels), 2), np.arange(len(labels)).reshape(dims).T.ravel()[::-1]
    given = load(saved(tmp_path, labelled(rho, labels, order, order)))
    assert is_close(given, rho)
    assert given.state.dims == dims


def test_the_columns_of_a_ket_in_either_order(tmp_path):
    assert is_close(load(saved(tmp_path, "im,re\n0,0.6\n0,0\n0,0\n0.8,0")), projector([3, 0, 0, 4j]))


@pytest.mark.parametrize(
    ("text", "dims"),
    [
        ("|00> - |+-> - |-+>", "3x3"),
        ("# two spin-1 particles\n|00> - |+-> - |-+>", None),
        ("(|+-> + |-+> - |00>)/sqrt(3)", None),
        ("|1,-1> - |0,0> + |-1,1>", None),
        ("|+1 -1> - |0 0> + |-1 +1>", None),
    ],
)
def test_spin_one(tmp_path, text, dims):
    assert is_close(load(saved(tmp_path, text), dims=dims), SINGLET_OF_SPINS)


@pytest.mark.parametrize("text", ["|00> - |+-> - |-+>", "|+0> - |0->", "|+>|-> + |->|+> + |0>|0>"])
def test_levels_that_may_be_a_spin_or_a_qubit(text):
    with pytest.raises(InputError, match="--dims 3x3 or --dims 2x2"):
        load(text)


def test_signs_that_are_a_qubit():
    assert is_close(load("|00> - |+-> - |-+>", dims="2x2"), projector([0, 0, 0, 1]))
    assert is_close(load("|+-> - |-+>"), projector([0, 1, -1, 0]))
    assert is_close(load("(|00> + |++>)/sqrt(3)"), projector([3, 1, 1, 1]))
    assert is_close(load("0.6|0+> + 0.8|0->"), projector([7, -1, 0, 0]))


def exchanged(path):
    with pytest.raises(InputError, match=r"puts Bob first.*--keep 1,0"):
        load(path)
    return load(path, keep="1,0")


def expectation(alice, bob):
    return f"{np.trace(RHO @ np.kron(PAULI[alice], PAULI[bob])).real:.17f}"


@pytest.mark.parametrize("head", ["Bob\\Alice", "B\\A", "# rows: Bob\n", "# Bob rows, Alice columns\n"])
def test_a_pauli_table_with_bob_on_the_rows(tmp_path, head):
    lines = [",".join([bob, *(expectation(alice, bob) for alice in "IXYZ")]) for bob in "IXYZ"]
    assert is_close(exchanged(saved(tmp_path, "\n".join([f"{head},I,X,Y,Z", *lines]))), RHO)


def test_the_order_does_not_matter_to_a_symmetric_state(tmp_path):
    text = "Bob\\Alice,I,X,Y,Z\nI,1,0,0,0\nX,0,1,0,0\nY,0,0,-1,0\nZ,0,0,0,1"
    assert is_close(load(saved(tmp_path, text)), projector([1, 0, 0, 1]))


@pytest.mark.parametrize(("head", "order"), [("Alice,Bob", 1), ("Bob,Alice", -1), ('"B","A"', -1)])
def test_a_list_of_expectations_with_a_column_for_each_party(tmp_path, head, order):
    lines = [",".join([*pair[::order], expectation(*pair), "0.01"]) for pair in product("IXYZ", repeat=2)]
    path = saved(tmp_path, "\n".join([f"{head},value,error", *lines]))
    assert is_close(load(path) if order == 1 else exchanged(path), RHO)


@pytest.mark.parametrize("remark", ["order: Bob, Alice", "Bob ⊗ Alice", "the first qubit is Bob's", "H_B x H_A"])
def test_a_matrix_with_bob_first(tmp_path, remark):
    rho = random_matrix(6, 2)
    swapped = rho.reshape(2, 3, 2, 3).transpose(1, 0, 3, 2).reshape(6, 6)
    path = saved(tmp_path, f"# {remark}\n# dims: 3x2\n" + "\n".join(" ".join(map(spelled, row)) for row in swapped))
    assert is_close(exchanged(path), rho)


def test_two_qubits_are_exchanged_without_their_dimensions():
    assert is_close(load(np.diag([0, 1, 0, 0]), keep="1,0"), np.diag([0, 0, 1, 0]))


def test_all_states_of_given_dimensions():
    given = load_state("Any: dims=2,3", StateOptions(parties=2))
    assert (given.state, given.all_of_dims, given.label) == (None, (2, 3), "any:dims=2x3")
    assert paired("any:dims=2x2x2x2", "Mermin", StateOptions()) == "Mermin:n=4"
    for source, options, cause in [
        ("any:dims=2x2", StateOptions(parties=3), "has 2 parties"),
        ("any:dims=2x2", StateOptions(dims="3x3"), "contradicts"),
        ("any:dims=2x2", StateOptions(keep="0,1"), "particular state"),
        ("any:dims=2", StateOptions(), "each party's dimension"),
        ("any:dims=999x999", StateOptions(), "limits"),
    ]:
        with pytest.raises(InputError, match=cause):
            load_state(source, options)
