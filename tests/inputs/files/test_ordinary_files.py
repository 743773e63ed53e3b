"""What programs print and spreadsheets save, with the state that each stands for; and damaged cells."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
import qutip
import sympy
from input_helpers import (
    as_array,
    covers,
    edited,
    is_close,
    load,
    projector,
    random_ket,
    random_matrix,
    saved,
    workbook,
)
from qiskit.quantum_info import DensityMatrix, Statevector

import certbell
from certbell.errors import InputError
from certbell.inputs.files.detection import choose, read_file, variables_in

RHO = np.array([[9, 0, 2, -6j], [0, 2, 0, 0], [2, 0, 1, 0], [6j, 0, 0, 8]]) / 20 * 0.5 + np.eye(4) / 8
ROWS = [[f"{x.real:.4f}{x.imag:+.4f}j" for x in row] for row in RHO]
BASIS = ["HH", "HV", "VH", "VV"]
CHSH = [[0, 0, 0], [0, 1, 1], [0, 1, -1]]


def lines(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows)


def table_in(path):
    content = read_file(path)
    return (
        choose(variables_in(content) if isinstance(content, str) else content, None, "").array.astype(complex).tolist()
    )


@pytest.mark.parametrize(
    "text",
    [
        repr([list(row) for row in RHO]),
        repr(list(RHO)),
        repr(RHO).replace("array", "tensor")[:-1] + ", requires_grad=True)",
        repr(RHO).replace("array", "Array")[:-1] + ", dtype=complex64)",
        repr(RHO).replace("array", "tensor")[:-1]
        + ", device='cuda:0',\n dtype=torch.complex128, grad_fn=<MmBackward0>)",
        f"tf.Tensor(\n{RHO}, shape=(4, 4), dtype=complex128)",
        f"n=2; % qubits\np = 0.5; name = 'run 7';  % source\nrho = [{lines(ROWS, ' ')}];",
        f"n = 2; rho = [{lines(ROWS, ' ')}];",
        json.dumps([[{"re": x.real, "im": x.imag} for x in row] for row in RHO]),
        json.dumps({"matrix": [[{"imag": x.imag, "real": x.real} for x in row] for row in RHO]}),
        json.dumps({"matrix": {"Re": RHO.real.tolist(), "Im": RHO.imag.tolist()}}),
        json.dumps({"dims": [2, 2], "re": RHO.real.tolist(), "im": RHO.imag.tolist()}),
        lines([[f'"{x}"' for x in row] for row in ROWS]),
        lines([[f"'{x}'" for x in row] for row in ROWS]),
        lines(
            [["", *BASIS, "Notes"], *([x, *row, "seen by Ada on 3 May"] for x, row in zip(BASIS, ROWS, strict=True))]
        ),
        lines([[*BASIS, "comment"], [*ROWS[0], '"noisy, redo"'], *([*row, ""] for row in ROWS[1:])]),
        lines([[*BASIS, "Status"], *([*row, "checked twice by the two of us"] for row in ROWS)], ";"),
        lines([[*BASIS, "note"], [*ROWS[0], "noisy; redo"], *ROWS[1:]]),
        lines([BASIS[::-1], *([*row[::-1], x] for x, row in zip(BASIS, ROWS, strict=True))]),
        lines([[*row, "ok"] for row in ROWS], " "),
        lines([[f"{x} ± 0.002" for x in row] for row in ROWS], ";"),
        sympy.latex(sympy.Matrix(RHO).applyfunc(sympy.nsimplify)),
        qutip.Qobj(RHO)._repr_latex_().partition("$$")[2],
        "% run 7\n\\begin{equation}\n\\hat\\rho_{AB} = \\frac{1}{40} \\begin{pmatrix} 14 & 0 & 2 & -6\\mathrm{i} \\\\\n"
        "0 & 7 & 0 & 0 \\\\[2pt] 2 & 0 & 6 & 0 \\\\ \\phantom{-}6\\,i & 0 & 0 & 1.3\\times 10^{1} \\end{pmatrix}.\n"
        "\\end{equation}",
        "\\begin{tabular}{c|cccc}\n & HH & HV & VH & VV \\\\ \\hline\n"
        + " \\\\\n".join(" & ".join([x, *(f"${cell}$" for cell in row)]) for x, row in zip(BASIS, ROWS, strict=True))
        + "\n\\end{tabular}",
    ],
    ids=lambda text: text[:20],
)
def test_one_matrix_in_many_spellings(tmp_path, text):
    assert np.allclose(as_array(load(saved(tmp_path, text)).state), RHO, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "ket"),
    [
        (r"$|\psi\rangle = \frac{1}{\sqrt2}\begin{pmatrix}1\\0\\0\\-i\end{pmatrix}$", [1, 0, 0, -1j]),
        (r"\begin{bmatrix} \frac{\sqrt{2}}{2} & 0 & 0 & - \frac{\sqrt{2} i}{2} \\ \end{bmatrix}", [1, 0, 0, -1j]),
        (r"\begin{bmatrix} \frac35 & 0 & 0 & 0.8 e^{i\pi/2} \end{bmatrix}^\dagger", [3, 0, 0, -4j]),
        ("[np.float64(0.6), np.int64(0), np.float32(0.0), np.complex128(-0-0.8j)]", [3, 0, 0, -4j]),
        ("state,re,im,re_err,im_err\nHH,0.6,0,.1,.1\nHV,0,0,.1,.1\nVH,0,0,.1,.1\nVV,0,0.8,.1,.1", [3, 0, 0, 4j]),
        ("state,amplitude,note\nHH,0.6,the main term\nHV,0,\nVH,0,\nVV,0.8,as fitted by Ada", [3, 0, 0, 4]),
        ("amplitude,state\n0.8,VV\n0,VH\n0,HV\n0.6,HH", [3, 0, 0, 4]),
        ("n=2;% qubits\nd = 2^n; show = true; % size\nv = [0.6 0 0 0.8i];", [3, 0, 0, 4j]),
        ("A,B,amplitude\nV,V,0.8i\nV,H,0\nH,V,0\nH,H,0.6", [3, 0, 0, 4j]),
        ('{"basis": ["VV", "VH", "HV", "HH"], "ket": ["0.8i", 0, 0, 0.6]}', [3, 0, 0, 4j]),
        ('{"basis": "computational", "ket": [0.6, 0, 0, 0.8]}', [3, 0, 0, 4]),
        ('"HH","0.6"\n"HV","0"\n"VH","0"\n"VV","0.8"', [3, 0, 0, 4]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_kets_in_many_spellings(tmp_path, text, ket):
    assert is_close(load(saved(tmp_path, text)), projector(ket))


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{pmatrix}1&0\\0&0\end{pmatrix} \otimes \begin{pmatrix}1&0\\0&0\end{pmatrix}",
        r"\begin{pmatrix}0.6&0&0&0\end{pmatrix} + i \begin{pmatrix}0&0&0&0.8\end{pmatrix}",
        r"U \begin{pmatrix}0.6&0&0&0.8\end{pmatrix}",
        r"\begin{pmatrix}0.6&0&\cdots&0.8\end{pmatrix}",
        r"\begin{pmatrix}0.6&0&0&\alpha\end{pmatrix}",
        r"\begin{pmatrix}0.6&0&0&0.8",
    ],
)
def test_latex_that_is_more_than_a_matrix_is_refused(tmp_path, text):
    with pytest.raises(InputError):
        load(saved(tmp_path, text), repair=True)


@pytest.mark.parametrize("state", [Statevector(random_ket(6), (2, 3)), DensityMatrix(random_matrix(6, 2), (2, 3))])
def test_a_print_out_of_qiskit_is_read_as_the_object(tmp_path, state):
    printed, own = load(saved(tmp_path, repr(state))), load(state)
    assert printed.state.dims == own.state.dims == (2, 3)
    assert np.allclose(as_array(printed.state), as_array(own.state), rtol=0, atol=1e-7)


@pytest.mark.parametrize("defect", [1e-11, -1e-9, 5e-7])
def test_what_a_solver_leaves_goes_into_the_distance(defect):
    rho = random_matrix(4, 2) + defect * np.eye(4) / 4
    given = load(rho)
    assert covers(given, rho)
    assert float(given.distance) < 10 * abs(defect)
    assert "trace" in given.notices[0]
    assert covers(load(random_ket(4) * (1 + defect)), random_ket(4) * (1 + defect))
    with pytest.raises(InputError, match="trace"):
        load(random_matrix(4, 2) * (1 + 1e-4))


@pytest.mark.parametrize("form", ["{!s}", "{:.9g}", "{:.17g}"])
def test_single_precision_saved_as_text(tmp_path, form):
    rho = (random_matrix(4, 1).real * (1 + 3e-6)).astype(np.float32)
    body = lines([[form.format(x) for x in row] for row in rho], " ")
    for text in (body, f"# name: rho\n# type: float matrix\n# rows: 4\n# columns: 4\n{body}"):
        given = load(saved(tmp_path, text))
        assert covers(given, rho.astype(float))
        assert float(given.distance) < 2e-5


@pytest.mark.parametrize("size", [512, 4096])
def test_hdf5_with_a_user_block(tmp_path, size):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=size) as file:
        file["rho"] = RHO
    assert is_close(load(tmp_path / "a.h5"), RHO)


def test_pages_that_octave_breaks_into_columns(tmp_path):
    stack = np.array([np.diag([0.1, 0.2, 0.3, 0.4]), projector([3, 0, 0, 4])])
    text = "rho =\n\n" + "".join(
        f"ans(:,:,{k}) =\n\n Columns 1 through 3:\n\n{lines(page[:, :3], '  ')}\n\n"
        f" Column 4:\n\n{lines(page[:, 3:])}\n\n"
        for k, page in enumerate(stack, start=1)
    )
    assert all(is_close(load(saved(tmp_path, text), index=k), stack[k]) for k in (0, 1))


@pytest.mark.parametrize("separator", [";", ",", "\t", " "])
@pytest.mark.parametrize("error", ["#NV", "#N/A", "#WERT!", "#¡VALOR!", "#N/D", "#Н/Д", "#ДЕЛ/0!", "#YOK", "Err:502"])
def test_a_row_with_a_spreadsheet_error_is_not_a_comment(tmp_path, separator, error):
    for rows in ([*CHSH, [error, 1, -1]], [[error, 1, -1], *CHSH], [*CHSH, [error] * 3]):
        with pytest.raises(InputError, match="spreadsheet's error"):
            table_in(saved(tmp_path, lines(rows, separator)))


@pytest.mark.parametrize("row", ["#ÓKUNN;1;-1", "####;1;-1", "NA;NA;NA"])
def test_other_damaged_rows(tmp_path, row):
    with pytest.raises(InputError, match="line 4"):
        table_in(saved(tmp_path, f"{lines(CHSH, ';')}\n{row}"))


@pytest.mark.parametrize(
    "comment", ["#NV centre", "#NOTE!", "########", "### 3 ###", "#CHSH 2 2", "#0;1;1", "#A;#B;#C"]
)
def test_comments_that_look_like_errors(tmp_path, comment):
    assert table_in(saved(tmp_path, f"{comment}\n{lines(CHSH, ';')}")) == CHSH


def test_a_comment_may_head_the_rows_of_one_setting(tmp_path):
    text = "# the marginals of Bob\n0 0 0\n0 1 1\n# second setting of Alice\n0 1 -1"
    assert table_in(saved(tmp_path, text)) == CHSH


def with_values(path, *values):
    left = iter(values)
    return edited(path, lambda xml: re.sub(b"<v />", lambda _: b"<v>%s</v>" % next(left), xml))


def test_formulas_that_were_never_calculated(tmp_path):
    rows = [["=B1", 0, 0], [0, 1, 1], [0, 1, "=-B2"]]
    with pytest.raises(InputError, match="never calculated"):
        table_in(with_values(workbook(tmp_path, M=rows), b"0", b"0"))
    assert table_in(with_values(workbook(tmp_path, M=[CHSH[0], *rows[1:]]), b"-1")) == CHSH
    path = with_values(workbook(tmp_path, M=rows), b"0", b"-1")
    assert table_in(edited(path, lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""), "workbook.xml")) == CHSH
    assert table_in(with_values(workbook(tmp_path, M=[*CHSH, [], ["sum", "=SUM(A1:C3)"]]), b"0")) == CHSH
    with pytest.raises(InputError, match="never calculated"):
        load(with_values(workbook(tmp_path, Re=[["=A9"] * 4] * 4, Im=[[0] * 4] * 4), *[b"0"] * 16))


def test_a_formula_whose_value_is_no_text(tmp_path):
    path = workbook(tmp_path, M=[*CHSH, ['=IF(A1=0,"","check")']])
    assert table_in(edited(path, lambda xml: xml.replace(b'<c r="A4">', b'<c r="A4" t="str">'))) == CHSH


def test_a_small_workbook_cannot_ask_for_much_work(tmp_path):
    path = edited(workbook(tmp_path, M=CHSH), lambda xml: xml.replace(b"</row>", b"<c/>" * 10**5 + b"</row>"))
    with pytest.raises(InputError, match="far more cells or styles"):
        table_in(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("|" + "0" * 17 + "> + |" + "1" * 17 + ">", "16 parties"),
        (json.dumps({"dims": [2] * 17, "ket": [1, 0]}), "17 parties"),
        ("v = 1;\nv = [0.6 0 0 0.8];\nw = v/2;", "runs no code"),
        ('{"basis": "Bell", "ket": [1, 0, 0, 0]}', "product basis"),
        ("(" * 50 + "|00>" + ")" * 50, "nested"),
        *((opener * depth + "1" + closer * depth, "nested") for opener, closer in ("[]", "{}") for depth in (35, 5000)),
        ("(" * 50 + "1" + ")" * 50 + " 0 0 0", "nested"),
    ],
    ids=lambda text: text[:12],
)
def test_refusals_name_their_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(saved(tmp_path, text))


def test_a_party_too_large_for_a_certificate_is_refused_before_any_search():
    with pytest.raises(InputError, match=r"dimension 2048 is too large.*at most 2 levels"):
        load(np.eye(1, 4096)[0], dims="2x2048")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("60 0 0 80", projector([3, 0, 0, 4])),
        ("# from counts\n" + lines(500 * projector([1, 0, 0, 1])), projector([1, 0, 0, 1])),
    ],
)
def test_whole_numbers_that_are_a_multiple_of_a_state_can_be_repaired(tmp_path, text, meant):
    assert is_close(load(saved(tmp_path, text), repair=True), meant)


def test_no_pattern_has_a_possessive_group():
    """Python 3.11.0 to 3.11.4 match them wrongly. A possessive character or class is safe."""
    sources = Path(certbell.__file__).parent.rglob("*.py")
    possessive = re.compile(r"(?<!\\)\)(?:[*+?]|\{+[0-9,]+\}+)\+")
    assert [path.name for path in sources if possessive.search(path.read_text(encoding="utf-8"))] == []
