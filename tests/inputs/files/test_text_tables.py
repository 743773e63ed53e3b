import numpy as np
import pytest
import qutip
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from input_helpers import FIXTURES, as_array, covers, is_close, load, projector, random_ket, random_matrix, saved

from certbell.errors import InputError
from certbell.inputs.files.detection import choose, variables_in
from certbell.inputs.files.text import decode
from certbell.inputs.inequalities.load_inequalities import load_inequality
from certbell.inputs.states.load_states import load_state

TABLE = [[0, -1, 0.5], [-2, 1, 1], [3, 1, -1]]


def read(text, variable=None, square=False):
    return choose(variables_in(text, square), variable, "--variable").array.astype(complex).tolist()


@pytest.mark.parametrize("path", sorted((FIXTURES / "same").iterdir()), ids=lambda path: path.name)
def test_one_state_as_many_programs_save_it(path):
    found = load(path)
    assert found.state.equals(load(FIXTURES / "clean.json").state)
    assert found.label == path.name
    assert found.distance == 0 or path.suffix in (".npy", ".mat")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("not-hermitian", "not Hermitian, as row 1, column 4 differs by 0.2"),
        ("negative-eigenvalue", "eigenvalue is -0.2"),
        ("trace-two", "trace is 2"),
        ("nan", "line 2, column 2.*NaN"),
        ("ragged", "row 2"),
        ("ambiguous-dims", "--dims, such as 2x3 or 3x2"),
    ],
)
def test_refusals_give_the_cause_and_the_figure(name, cause):
    with pytest.raises(InputError, match=cause):
        load(FIXTURES / "refuse" / f"{name}.csv")


@pytest.mark.parametrize(
    "text",
    [
        "0 -1 0,5\n-2 1 1\n3 1 -1",
        '"0","-1","0,5"\n"-2","1","1"\n"3","1","-1"',
        "sep=;\nTable 2;;\n;;\n;0;-1;0,5;\n\n;-2;1;1;\n;3;1;-1;\nSource: run 7",
        "0,\t-1,\t1/2\n# a remark\n-2,\t1,\t1 # another\n3,\t1,\t-1",
        " 0 | -1 .5\n---+------\n-2 |  1  1\n 3 |  1 -1",
        "0|-1|0.5\n-2|1|1\n3|1|-1",
        ",1,B1,B2\n1,0,-1,0.5\nA1,-2,1,1\nA2,3,1,-1",
        ",0,1,2\n0,0,-1,0.5\n1,-2,1,1\n2,3,1,-1",
        "(0,0) (-1,0) (0.5,0)\n(-2,0) (1,0) (1,0)\n(3,0) (1,0) (-1,0)",
        "M =\n\n 1.0e+01 *\n\n Columns 1 through 2\n\n 0 -0.1\n -0.2 0.1\n 0.3 0.1\n\n Column 3\n\n 0.05\n 0.1\n -0.1",
        "M = [0 -1 1/2 % first\n -2 ...\n 1 1; 3 2 - 1 -1];",
        "p = 0.3;\nM = [0 -2 3; -1 1 1; 0.5 1 -1]'",
        "M = 1/2 * [0 -2 1; -4 2 2; 6 2 -2]",
        "import numpy as np\nM = np.array([[0, -2, 1], [-4, 2, 2],\n [6, 2, -2],], dtype=float) / 2",
        "Rational{Int64}[0//1 -1//1 1//2; -2 1 1; 3 1 -1]",
        "(* table *)\nOut[3]= {{0, -1, 1/Sqrt[4]}, {-2, 1, 1}, {3, 1, -1}}",
        '[[0, -1, "1/2"], [-2, 1, 1], [3, 1, -1]]',
        repr(sympy.Matrix(TABLE)),
    ],
)
def test_layouts(text):
    assert read(text) == TABLE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",-1,0\n-1,1,1\n0,1,-1", "empty"),
        (",0,1,2\n-1,1,1,1\n0,1,1,-1\n0,1,-1,0", "empty"),
        ("0,1,2\n0,-1,0\n-1,1,1\n0,1,-1", "like a header"),
        ("n,a,b,c\n1,0,-1,0\n2,-1,1,1\n3,0,1,-1", "like an index"),
        ("O,-1,0\n-1,1,1\n0,1,-1", "cannot read 'O'"),
        ("0,a,b\n-1,1,1\n0,1,-1", "neither a row nor a heading"),
        ("0,-1,0\n-1,1,1\n0,#REF!,#REF!", "spreadsheet's error"),
        ("0;1,000;0\n1;1;1\n0;1;-1", "thousands"),
        ("0;0,5;0.5\n1;1;1", "both decimal points and commas"),
        ("0,-1,\n-1,1,\n0,1,", "column is empty"),
        ("0,(1),0\n1,1,1", "negative"),
        ("0,1/2/2024,0\n1,1,1\n1,1,1", "date"),
        ("0 -1 0 <= 0\n-1 1 1 <= 0\n0 1 -1 <= 0", "one bound"),
        ("<= 0\n0 -1 0\n-1 1 1\n0 1 -1", "one bound"),
        ("[1 -1, 2; 1 -1, 2]", "one entry or two"),
        ("M = -[\n0 1 0\n1 1 1\n];", "runs no code"),
        ("M = [1 2; 3 4];\nM = M';", "runs no code"),
        ("M = [1 2; 3 4];\nM(1,1) = 0;", "runs no code"),
        ("M = 1 + 2*[1 2; 3 4]", "runs no code"),
        ("M = [1 2; 3 4]/2 - 1", "runs no code"),
        ("np.array([[1, 2], [3, 4]]).T", "runs no code"),
        ("Choi([[1, 0],\n [0, 0]],\n input_dims=(2,))", "runs no code"),
        ("M = [1 2; 3 4];\nM = [5 6; 7 8];", "several arrays"),
        ("[[1 2]\n ...\n [3 4]]", "abbreviated"),
        ("1 2 3\n ⋮\n4 5 6", "abbreviated"),
        ("[[1, 2], [3]]", "row 2"),
        ("[" * 100 + "1" + "]" * 100, "nested"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "is_lower"),
    [
        ("0 -1 .5\n-2 1 1\n3 1 -1\n<= 1.5", False),
        ("0;-1;0,5\n-2;1;1\n3;1;-1\n\n>=;1,5;", True),
        ("0 -1 .5\n-2 1 1   ≤ 3/2\n3 1 -1", False),
        ("0,-1,.5\n-2,1,1\n3,1,-1\nI \\geq 1.5.", True),
        ("[0 -1 .5; -2 1 1; 3 1 -1] <= 1.5", False),
        ("M = [0 -1 .5; -2 1 1; 3 1 -1];\n>= 1.5", True),
    ],
)
def test_a_bound_stays_with_its_table(tmp_path, text, is_lower):
    bound = choose(variables_in(text), None, "").bound
    assert (read(text), float(bound.value), bound.is_lower) == (TABLE, 1.5, is_lower)
    with pytest.raises(InputError, match="inequality, not a state"):
        load(saved(tmp_path, text))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("identity", ["1", "I", "", "marginal"])
@pytest.mark.parametrize("place", [0, 2])
def test_labels_stay_with_their_table(separator, identity, place):
    side, top = (tuple(np.insert(np.array([x + "1", x + "2"], dtype=object), place, identity)) for x in "AB")
    lines = [("", *top), *((label, *map(str, row)) for label, row in zip(side, TABLE, strict=True))]
    table = choose(variables_in("\n".join(map(separator.join, lines))), None, "")
    assert (table.array.astype(complex).tolist(), table.row_labels, table.column_labels) == (TABLE, side, top)


def test_json_pasted_from_a_terminal_or_from_markdown(tmp_path):
    text = '```json\n// run 3\n{"dims": ["2", 2.0], \x1b[34m"ket"\x1b[0m: [0, 1, 0, 0]}\n```'
    assert is_close(load(saved(tmp_path, text)), np.diag([0, 1, 0, 0]))


def test_a_space_before_a_sign_splits_in_matlab_but_not_in_numpy():
    assert read("[0.5 -0.5j 0.5 -0.5j]") == [0.5, -0.5j, 0.5, -0.5j]
    assert read("[0.5 -0.5j 0.25-0.5j]") == [0.5 - 0.5j, 0.25 - 0.5j]


@pytest.mark.parametrize("heading", ["val(:,:,{},{}) =", "[:, :, {}, {}] ="])
def test_pages_are_the_last_axes(heading):
    array = np.arange(24).reshape(2, 2, 2, 3) - 9
    pages = [(heading.format(x + 1, y + 1), array[:, :, x, y]) for y in range(3) for x in range(2)]
    lines = [f"{title}\n\n{a} {b}\n{c} {d}\n" for title, ((a, b), (c, d)) in pages]
    assert read("\n".join(lines)) == array.tolist()
    with pytest.raises(InputError, match="incomplete"):
        read("\n".join(lines[1:]))


def test_named_arrays_can_be_picked_or_joined():
    text = "a = [1 2; 3 4]\nb = [5 6; 7 8]"
    assert read(text, "b") == [[5, 6], [7, 8]]
    assert read(text, "a,b")[0] == [1 + 5j, 2 + 6j]
    assert read("# imag\n1 2\n# real\n3 4") == [[3 + 1j, 4 + 2j]]


@pytest.mark.parametrize("labels", [["00", "01", "10", "11"], ["|00>", "|01>", "|10>", "|11>"], list("1234")])
def test_basis_labels_are_dropped(tmp_path, labels):
    rho = np.diag([0.1, 0.2, 0.3, 0.4])
    rows = [",".join(map(str, row)) for row in rho]
    labelled = [",".join(["", *labels]), *map(",".join, zip(labels, rows, strict=True))]
    for lines in (labelled, labelled[1:], [",".join(labels), *rows]):
        assert is_close(load(saved(tmp_path, "\n".join(lines))), rho)


def test_labels_out_of_product_order_are_followed(tmp_path):
    given = load(saved(tmp_path, "HH,HV,VV,VH\n0.5,0,0.5,0\n0,0,0,0\n0.5,0,0.5,0\n0,0,0,0"))
    assert is_close(given, projector([1, 0, 0, 1]))


@pytest.mark.parametrize("show", [str, repr, lambda array: str(qutip.Qobj(array)), lambda array: str(array.tolist())])
@pytest.mark.parametrize("array", [random_matrix(9, 2), random_ket(16), random_matrix(4, 2).real], ids=np.shape)
def test_what_python_prints(tmp_path, show, array):
    found = load(saved(tmp_path, show(array)))
    assert np.allclose(as_array(found.state), array if array.ndim == 2 else projector(array), rtol=0, atol=1e-6)
    assert float(found.distance) < 1e-5


def test_unlabelled_real_and_imaginary_parts(tmp_path):
    rho = random_matrix(4, 2)
    for layout in (np.vstack([rho.real, rho.imag]), np.hstack([rho.real, rho.imag]), rho.view(float)):
        np.savetxt(tmp_path / "rho.txt", layout)
        assert covers(load(tmp_path / "rho.txt"), rho)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    table=st.lists(st.lists(st.integers(-40, 40).map(lambda k: k / 4), min_size=3, max_size=3), min_size=2, max_size=4),
    marks=st.sampled_from([(",", "."), (", ", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), ("  ", ",")]),
    title=st.sampled_from(["", "Größe 3\n", "# made on 2024-01-02\n\n"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
)
def test_separators_decimal_marks_and_encodings_round_trip(table, marks, title, newline, encoding):
    text = title + "\n".join(marks[0].join(str(x).replace(".", marks[1]) for x in row) for row in table)
    assert read(decode(text.replace("\n", newline).encode(encoding))) == table


def _labelled_state(tmp_path, labels):
    rows = [f"{label}," + ",".join("0.25" if i == j else "0" for j in range(4)) for i, label in enumerate(labels)]
    path = tmp_path / "labelled.csv"
    path.write_text("\n".join(["," + ",".join(labels), *rows]), encoding="utf-8")
    return load_state(path)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("Phi+,Phi-,Psi+,Psi-", "entangled"),
        ("|Φ+>,|Φ->,|Ψ+>,|Ψ->", "entangled"),
        ("S,T0,T+,T-", "entangled"),
    ],
)
def test_labels_of_another_basis_are_refused(tmp_path, labels, cause):
    with pytest.raises(InputError, match=cause):
        _labelled_state(tmp_path, labels.split(","))


@pytest.mark.parametrize(("labels", "noticed"), [("H1H2,H1V2,V1H2,V1V2", False), ("red,green,blue,grey", True)])
def test_labels_that_show_no_order_get_a_notice(tmp_path, labels, noticed):
    assert any("product basis" in text for text in _labelled_state(tmp_path, labels.split(",")).notices) == noticed


def test_a_local_bound_in_a_title_is_checked(tmp_path):
    path = tmp_path / "ch.txt"
    path.write_text("local bound: 0\n0 -1 0\n-1 1 1\n0 1 -1\n")
    assert load_inequality(path, "collins-gisin").inequality.local_bound == 0
    path.write_text(path.read_text().replace("bound: 0", "bound: 5"))
    with pytest.raises(InputError, match="5"):
        load_inequality(path, "collins-gisin")


def test_lines_that_may_be_two_expressions_get_a_notice(tmp_path):
    (tmp_path / "two.txt").write_text("A1 B1 + A1 B2 + A2 B1\n-A2 B2\n")
    assert load_inequality(tmp_path / "two.txt").notices == ("read all the lines as one expression",)
