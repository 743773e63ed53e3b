"""Workbooks, plain HDF5, and .mat files that also hold objects."""

import datetime
import gzip
import struct
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
from input_helpers import edited, is_close, load, random_matrix, workbook

from certbell.errors import InputError
from certbell.inputs.inequalities.load_inequalities import load_inequality

RHO = random_matrix(4, 2)
MIXED = (np.eye(4) / 4).tolist()


def test_sheets_are_arrays(tmp_path):
    assert is_close(load(workbook(tmp_path, Re=RHO.real.tolist(), Im=RHO.imag.tolist(), Notes=[["by Ada"]])), RHO)
    spelled = [[None, None, *(f"{x.real}{x.imag:+}i" for x in row)] for row in RHO.tolist()]
    path = workbook(tmp_path, first=[["run 7; cold"], [], *spelled], second=MIXED, dims=[[2, 2]])
    assert is_close(load(path, variable="first"), RHO)
    with pytest.raises(InputError, match=r"'first' \(4x4\), 'second'"):
        load(path)
    path = workbook(tmp_path, CH=[[0, -1, 0], [-1, 1, 1], [0, 1, -1]])
    assert load_inequality(path, "cg").inequality == load_inequality("CH").inequality


def test_a_sheet_that_cannot_be_read_is_not_passed_over(tmp_path):
    path = workbook(tmp_path, good=MIXED, bad=[[1, 2], [3]])
    with pytest.raises(InputError, match="several arrays"):
        load(path)
    with pytest.raises(InputError, match="sheet 'bad': row 2"):
        load(path, variable="bad")


def test_a_formula_needs_its_saved_value(tmp_path):
    path = workbook(tmp_path, rho=[["=1/4", 0, 0, 0], *MIXED[1:]])
    with pytest.raises(InputError, match="sheet 'rho': line 1, column 1: the cell has a formula"):
        load(path)
    assert is_close(load(edited(path, lambda xml: xml.replace(b"<v />", b"<v>0.25</v>"))), MIXED)


@pytest.mark.parametrize(("cell", "cause"), [(datetime.date(2024, 1, 4), "date"), ("#DIV/0!", "DIV"), (None, "empty")])
def test_cells_that_are_no_numbers(tmp_path, cell, cause):
    with pytest.raises(InputError, match=cause):
        load(workbook(tmp_path, rho=[MIXED[0], [0, cell, 0, 0], *MIXED[2:]]))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml + b" " * 2**26, "unpack to at most"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "entities"),
        (lambda xml: xml.replace(b'<row r="4"', b'<row r="99999999999"'), "cells"),
        (lambda xml: xml[:-99], "not a readable .xlsx"),
    ],
)
def test_workbooks_keep_to_the_limits(tmp_path, monkeypatch, change, cause):
    monkeypatch.setattr("certbell.exact.input_limits.TABLE_CELLS", 1000)
    with pytest.raises(InputError, match=cause):
        load(edited(workbook(tmp_path, rho=MIXED), change))


def test_a_wrong_stated_size_hides_no_rows(tmp_path):
    assert is_close(load(edited(workbook(tmp_path, rho=MIXED), lambda xml: xml.replace(b"A1:D4", b"A1:B2"))), MIXED)


def octave_variable(parent, name, kind, value):
    """As Octave 7 lays it out. A dict stands for a group."""
    variable = parent.create_group(name)
    variable.attrs["OCTAVE_NEW_FORMAT"], variable["type"] = 1, np.bytes_(kind)
    for path, data in value.items() if isinstance(value, dict) else [("", value)]:
        variable[f"value/{path}".rstrip("/")] = data
    return variable["value"]


def test_octave_sparse_array_beside_a_string(tmp_path):
    columns = {"cidx": [[0], [2], [2], [2], [4]], "ridx": [[0], [3], [0], [3]], "data": [[0.5], [0.5j], [-0.5j], [0.5]]}
    with h5py.File(tmp_path / "a.h5", "w") as file:
        octave_variable(file, "note", "sq_string", np.frombuffer(b"run 7", np.int8)[:, None])
        octave_variable(file, "rho", "sparse complex matrix", columns | {"nr": 4, "nc": 4, "nz": 4})
    ket = np.array([1, 0, 0, 1j]) / 2**0.5
    assert is_close(load(tmp_path / "a.h5"), np.outer(ket, ket.conj()))


def test_the_size_of_an_octave_cell_is_not_that_of_the_parties(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        cell = octave_variable(file, "states", "cell", {"dims": [3, 2]})
        octave_variable(cell, "_0", "complex matrix", random_matrix(6, 2).T)
    with pytest.raises(InputError, match="several ways"):
        load(tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("head", "cause"),
    [(b"Octave-1-L\0\3\0\0\0rho", "-v7"), (gzip.compress(b"1 0 0 0"), "gzip")],
    ids=["octave", "gzip"],
)
def test_a_known_format_that_is_not_read_is_named(tmp_path, head, cause):
    (tmp_path / "a.mat").write_bytes(head)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a.mat")


def test_plain_hdf5(tmp_path):
    path, rho = tmp_path / "a.h5", random_matrix(6, 2)
    with h5py.File(path, "w") as file:
        file["one/rho"], file["one/dims"], file["note"] = rho, [3, 2], "text"
        file["two/rho"] = np.rec.fromarrays([rho.real, rho.imag], names="re,im")
        file["two/rho"].attrs["dims"] = [2, 3]
        file["elsewhere"] = h5py.ExternalLink("b.h5", "/")
        file.create_dataset("huge", (10**6, 10**6), float, chunks=(9, 9))
        file.create_dataset("outside", (4, 4), float, external=[(tmp_path / "b.raw", 0, 128)])
        file.create_dataset("crumbs", (2000, 2000), float, chunks=(1, 1))
        octave_variable(file, "octave", "complex matrix", RHO.T)
    for name, dims in (("one/rho", (3, 2)), ("two/rho", (2, 3))):
        given = load(path, variable=name)
        assert is_close(given, rho)
        assert given.state.dims == dims
        assert "axes" in given.notices[0]
    assert is_close(load(path, variable="octave"), RHO)
    for name, cause in (
        ("huge", "limit"),
        ("crumbs", "chunks"),
        ("outside", "another file"),
        ("elsewhere", "no numeric"),
        (None, "several"),
    ):
        with pytest.raises(InputError, match=cause):
            load(path, variable=name)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def numeric(name, matlab_class, kind, shape, data):
    parts = (6, struct.pack("<II", matlab_class, 0)), (5, struct.pack("<ii", *shape)), (1, name), (kind, data)
    return element(14, b"".join(element(*part) for part in parts))


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", [b"string", b"table"])
def test_matlab_objects_are_passed_over(tmp_path, compressed, kind):
    """An object has the class 17, three names and no shape. Its content lies in a last array without a name."""
    names = b"".join(element(1, name) for name in (b"note", b"MCOS", kind))
    reference = numeric(b"", 13, 6, (6, 1), struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    extras = [element(14, element(6, struct.pack("<II", 17, 0)) + names + reference)]
    extras.append(numeric(b"", 9, 2, (1, 64), bytes(64)))
    if compressed:
        extras = [struct.pack("<II", 15, len(data)) + data for data in map(zlib.compress, extras)]
    scipy.io.savemat(tmp_path / "a.mat", {"rho": RHO}, do_compression=compressed)
    data = (tmp_path / "a.mat").read_bytes()
    (tmp_path / "a.mat").write_bytes(data[:128] + extras[0] + data[128:] + extras[1])
    assert is_close(load(tmp_path / "a.mat"), RHO)


def test_a_pickled_npy_is_refused_in_our_own_words(tmp_path):
    np.save(tmp_path / "a.npy", {"rho": RHO})
    with pytest.raises(InputError, match=r"a pickle can run code.*save plain numbers"):
        load(tmp_path / "a.npy")
