"""What a file says about its numbers: plain declarations, doubtful remarks and innocent ones, in every format."""

import json

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from input_helpers import is_close, load, projector, random_matrix, saved

from certbell.errors import InputError
from certbell.inputs.files import topics
from certbell.inputs.files.detection import choose, variables_in
from certbell.inputs.files.remarks import look_for

REAL = 0.9 * projector([1, 0, 0, 1]) + 0.1 * np.diag([0.5, 0.5, 0, 0])
RHO = random_matrix(4, 2)
TABLE = [[0, -1, 0], [-2, 1, 1], [3, 1, -1]]

INNOCENT = """
from https://arxiv.org/abs/quant-ph/0103121
arxiv.org/abs/2412.10505
doi:10.1103/PhysRevA.64.052312; https://journals.aps.org/pra/abstract/10.1103/PhysRevA.64.052312
/home/ada/abs/bell_basis/transposed.csv
made by bell_basis.py
Bell-basis fidelity 0.95
fidelity in the Bell basis: 0.95
fidelity of the state in the Bell basis
fidelity (Bell basis) 0.95
heralded by a Bell basis measurement
measured in the Bell basis
the state measured in the Bell basis
weights in the Bell basis: 0.95 0.05 0 0
In the Bell basis it is diagonal
converted from the Bell basis
Bell basis to computational basis
originally in the Bell basis
see run 8 for the matrix in the Bell basis
computational basis, not the Bell basis
eigenbasis of sigma_z
overlaps with Phi+, Phi-, Psi+, Psi- are 0.9, 0.05, 0.03, 0.02
abs. error below 1e-9
absolute value of the coherence: 0.45
magnitude of the pump field unknown
one order of magnitude better than run 6
Young's modulus of the fibre
not transposed
transposed: false
the partial transpose has a negative eigenvalue
positive partial transpose
transposed from Table 2 of the paper
MATLAB is column-major, but this was written by rows
crystal dimensions 5x5x1 mm
2x2 fibre coupler
reshaped from shape (2, 2, 2, 2)
coincidences HH 480, HV 20, VV 470, VH 30
detectors were read in the sequence HH HV VV VH
runs 12 45 78 10
run 01, 02, 04, 03
settings: HH, HV, VV, VH
Partial transpose, smallest eigenvalue: -0.2
Bell basis, fidelity 0.95
Bell basis (fidelity 0.9)
dimension 4, 2 qubits
Bob's data first
A column for each of Bob's settings
Bob's settings run along the rows
each row runs over Bob's settings
Alice down the columns, Bob across the rows
2024-10-11 12:30:01
Alice rows, Bob columns
rows: Alice; columns: Bob
rows x columns = Alice x Bob
first row: Bob's marginals
Bob checked the rows
measured by Bob, Alice and Eve
Bob measures first
a sparse inequality
violated for p >= 0.7
needs an efficiency ≥ 2/3
visibility scaled by 2
measured 3 times 2024
a factor 2 better than CHSH
Table 2 of the paper multiplied by 4
scale = 1
NV centre, sample 3
NOTE! check the phase
reconstructed from coincidence counts
Pauli tomography
the state is sparse in the Bell basis
a Bell-basis state with noise
probabilities: 1/2, 1/2
magnitude 5
abs(rho[0,3])
Bob left
amplitude, phase and error bars
""".strip().split("\n")

PLAIN = """
Bell basis
in the Bell basis
basis: Bell
basis = 'bell'
Density matrix (Bell basis)
rho_bell_basis
NOTE: the entries are given in the Bell-state basis.
density matrix of the SPDC source in the Bell basis
Tomography result, run 7, expressed in the Bell basis with fidelity 0.95
Werner state in the magic basis (fidelity 0.95)
converted from the computational basis to the Bell basis
in the Bell basis, not the computational basis
Bell basis (Phi+, Phi-, Psi+, Psi-)
order: |Φ+>, |Φ->, |Ψ+>, |Ψ->
basis: phi_plus, phi_minus, psi_plus, psi_minus
singlet-triplet basis
Dichtematrix in der Bellbasis
""".strip().split("\n")


def rows(array):
    return "\n".join(" ".join(map(str, row)) for row in array)


def as_text(folder, remark, array):
    return saved(folder, f"# {remark}\n{rows(array)}")


def as_script(folder, remark, array):
    return saved(folder, f"n = 2; % {remark}\nrho = [{rows(array)}];")


def as_json(folder, remark, array):
    return saved(
        folder, json.dumps({"about": {"note": [remark]}, "real": array.real.tolist(), "imag": array.imag.tolist()})
    )


def as_commented_json(folder, remark, array):
    return saved(folder, f"// {remark}\n" + json.dumps({"re": array.real.tolist(), "im": array.imag.tolist()}))


def as_octave(folder, remark, array):
    note = f"# name: note\n# type: string\n# elements: 1\n# length: {len(remark)}\n{remark}\n\n"
    entries = rows([[f"({x.real},{x.imag})" for x in row] for row in array.tolist()])
    return saved(folder, f"{note}# name: M\n# type: complex matrix\n# rows: 4\n# columns: 4\n{entries}")


def as_market(folder, remark, array):
    scipy.io.mmwrite(folder / "a.mtx", array, comment=remark, symmetry="general")
    return folder / "a.mtx"


def as_npz(folder, remark, array):
    np.savez(folder / "a.npz", M=array, note=remark)
    return folder / "a.npz"


def as_mat(folder, remark, array):
    scipy.io.savemat(folder / "a.mat", {"M": array, "note": remark})
    return folder / "a.mat"


def as_root_attribute(folder, remark, array):
    with h5py.File(folder / "a.h5", "w") as file:
        file["run/M"], file.attrs["comment"] = array, remark
    return folder / "a.h5"


def as_hdf5_string(folder, remark, array):
    with h5py.File(folder / "a.h5", "w") as file:
        file["run/M"], file["run/note"] = array, remark
    return folder / "a.h5"


def as_sheet_of_notes(folder, remark, array):
    book = openpyxl.Workbook()
    for row in array.tolist():
        book.active.append(list(map(str, row)))
    book.create_sheet("About").append(["note", remark])
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


FORMATS = [
    as_text,
    as_script,
    as_json,
    as_commented_json,
    as_octave,
    as_market,
    as_npz,
    as_mat,
    as_root_attribute,
    as_hdf5_string,
    as_sheet_of_notes,
]


@pytest.mark.parametrize("remark", INNOCENT)
def test_innocent_remarks_change_nothing(tmp_path, remark):
    for array in (REAL, RHO, np.diag([1, 0, 0, 0])):
        assert is_close(load(as_text(tmp_path, remark, array)), array)
    assert is_close(load(as_text(tmp_path, remark, [[0, 0.6, 0.8j, 0]])), projector([0, 3, 4j, 0]))
    table = choose(variables_in(f"# {remark}\n{rows(TABLE)}"), None, "")
    assert table.array.astype(complex).tolist() == TABLE
    assert look_for(topics.BOB_ON_ROWS, table.remarks).declaration is None


@pytest.mark.parametrize("remark", PLAIN)
def test_an_entangled_basis_is_refused(tmp_path, remark):
    with pytest.raises(InputError, match="basis is entangled"):
        load(as_text(tmp_path, remark, REAL))


@pytest.mark.parametrize("save", FORMATS)
def test_every_format_is_heard_alike(tmp_path, save):
    for remark, cause in (("in the Bell basis", "basis is entangled"), ("stored transposed", "reordered")):
        with pytest.raises(InputError, match=cause):
            load(save(tmp_path, remark, RHO))
    doubted = load(save(tmp_path, "Bell-basis fidelity 0.95", RHO))
    assert is_close(doubted, RHO)
    assert any("Bell-basis fidelity 0.95" in notice for notice in doubted.notices)
    assert is_close(load(save(tmp_path, "basis: VV, VH, HV, HH", RHO)), RHO[::-1, ::-1])


def test_attributes_that_are_lists_or_switches(tmp_path):
    def with_attribute(key, value):
        with h5py.File(tmp_path / "a.h5", "w") as file:
            file["rho"], file.attrs[key] = RHO, value
        return load(tmp_path / "a.h5")

    assert is_close(with_attribute("labels", ["11", "10", "01", "00"]), RHO[::-1, ::-1])
    assert is_close(with_attribute("bell_basis", False), RHO)
    with pytest.raises(InputError, match="basis is entangled"):
        with_attribute("bell_basis", True)


def test_a_remark_that_the_numbers_rule_out_or_do_not_need(tmp_path):
    for remark, array in (("transposed", REAL), ("abs", RHO), ("shape: (2, 2, 2, 2)", RHO)):
        given = load(as_text(tmp_path, remark, array))
        assert is_close(given, array)
        assert not given.notices


def test_an_opening_comment_is_about_the_state_and_not_its_dimensions(tmp_path):
    with pytest.raises(InputError, match="basis is entangled"):
        load(saved(tmp_path, f"% in the Bell basis\ndims = [2 2];\nrho = [{rows(REAL)}];"))


def test_a_corner_above_numbered_settings():
    table = choose(variables_in("Bob\\Alice,0,1,2\n0,0,-1,0\n1,-2,1,1\n2,3,1,-1"), None, "")
    assert table.array.astype(complex).tolist() == TABLE
    assert look_for(topics.BOB_ON_ROWS, table.remarks).declaration


def test_a_link_is_not_even_doubtful(tmp_path):
    assert load(as_text(tmp_path, INNOCENT[0], REAL)).notices == ()


@pytest.mark.parametrize(
    "remark",
    [
        "Bob\\Alice,I,X,Y,Z",
        "B \\ A  I X Y Z",
        '"Bob/Alice";I;X',
        "# rows: Bob",
        "# Bob rows, Alice columns",
        "# columns are Alice's settings",
        "# Bob's operators on the rows",
        "# rows x columns = Bob x Alice",
        "# row index = second qubit, column index = first qubit",
    ],
)
def test_bob_on_the_rows(remark):
    assert look_for(topics.BOB_ON_ROWS, [remark]).declaration == remark


@pytest.mark.parametrize(
    ("topic", "plain", "doubtful"),
    [
        (topics.MARGINALS_LAST, "# marginals in the last row and column", "# in the paper the marginals come last"),
        (topics.NO_MARGINALS, "no marginals", "# no marginals were measured"),
        (topics.NOTATIONS["collins-gisin"], "% Collins-Gisin notation", "% converted from Collins-Gisin notation"),
        (topics.NOTATIONS["correlator"], "notation: fc", "see the appendix for the correlator form"),
    ],
)
def test_remarks_on_inequalities(topic, plain, doubtful):
    assert look_for(topic, [plain]).declaration == plain
    said = look_for(topic, [doubtful])
    assert said.declaration is None
    assert doubtful.strip("#% ") in said.notices[0]
