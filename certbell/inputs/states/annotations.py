"""A table that should be a state, with its labels and remarks followed."""

import re
from dataclasses import dataclass, replace
from math import isqrt, prod

import numpy as np

from ...errors import InputError
from ..files import topics
from ..files.remarks import Mention, is_mentioned, look_for, mentions, objection, quoted, unless_declared
from ..files.table import Table, checked, join_parts, to_floats
from ..parties import Dims, read_dims, written
from .basis_labels import Basis, listed, read_basis
from .counts import refuse_settings
from .pauli import from_pauli_table


@dataclass(frozen=True)
class Interpreted:
    """A ket or matrices in the product basis, with the tensor factors as the file has them."""

    table: Table
    suggested: Dims | None
    """The dimensions that labels or remarks give. They may count qubits where a party holds several."""
    bob_first: str | None
    """The remark that makes the leftmost factor Bob's."""


def interpreted(table: Table, asked: Dims | None) -> Interpreted:
    """`asked` are the dimensions that the user gave."""
    if table.bound:
        raise InputError("a table with a bound is an inequality, not a state: STATE comes first, then INEQUALITY")
    order, suggested = look_for(topics.BOB_FIRST, table.remarks), None
    if from_expectations := from_pauli_table(table):
        if 1 not in table.array.shape and not order.declaration:
            order = look_for(topics.BOB_ON_ROWS, table.remarks)
        table = from_expectations
    else:
        refuse_settings(table)
        table, suggested = _in_product_order(_with_remarks(_with_parts_joined(table)))
        if not table.dims and (stated := _stated_dims(table, asked)):
            table, suggested = (table, stated) if _is_one_state(table) else (replace(table, dims=stated), None)
    notices = tuple(dict.fromkeys(table.notices + order.notices))
    return Interpreted(replace(table, notices=notices), suggested, order.declaration)


def _is_one_state(table: Table) -> bool:
    shape = table.array.squeeze().shape
    return len(shape) <= 2 and len(set(shape)) == 1


def _with_parts_joined(table: Table) -> Table:
    """A ket may have the columns `re` and `im`."""
    heads = [label.lower()[:2] for label in table.column_labels]
    if table.array.ndim != 2 or sorted(heads) != ["im", "re"]:
        return table
    array = join_parts(table.array[:, heads.index("re")], table.array[:, heads.index("im")])
    return replace(table, array=array[:, None], column_labels=(), remarks=(*table.remarks, "imaginary part"))


def _with_remarks(table: Table) -> Table:
    array = table.array

    def has_no_phases(_: str) -> bool:
        values = to_floats(checked(array)) if _is_one_state(table) else np.zeros(1)
        return not np.iscomplexobj(values) and not (values < 0).any()

    def may_be_no_ket(word: str) -> bool:
        values, rows = to_floats(checked(array)).ravel(), isqrt(array.size)
        matrix = values[: rows**2].reshape(rows, rows)
        with np.errstate(all="ignore"):
            is_matrix = rows > 3 and np.allclose(matrix, matrix.conj().T, atol=0.01) and abs(matrix.trace() - 1) < 0.05
            return bool(is_matrix or abs(np.linalg.norm(values) - 1) > 0.01 or word.lower() == "eigenvalues")

    def is_complex(_: str) -> bool:
        return np.iscomplexobj(to_floats(checked(array)))

    table = unless_declared(
        table, topics.ENTANGLED_BASIS, "the basis is entangled", "write the state in the product basis"
    )
    table = unless_declared(
        table, topics.MODULI, "these are absolute values", "give the complex entries", has_no_phases
    )
    if array.squeeze().ndim == 1:
        table = unless_declared(
            table, topics.FLATTENED, "this vector is not a ket", "write the square matrix", may_be_no_ket
        )
        advice = "write the ket, which is its complex conjugate"
        table = unless_declared(table, topics.BRA, "this vector is a bra", advice, is_complex)
    notices = table.notices
    if is_mentioned(topics.REAL_PART, table.remarks) and not is_mentioned(topics.IMAGINARY_PART, table.remarks):
        notices += ("found a real part alone, and took the imaginary part to be 0",)
    if is_mentioned(topics.LITTLE_ENDIAN, table.remarks):
        notices += ("took the leftmost tensor factor, which is Qiskit's last qubit, for the first party",)
    return replace(table, notices=notices)


def _stated_dims(table: Table, asked: Dims | None) -> Dims | None:
    """Numbers such as 4x4 may also be the shape of the array, or the size of a crystal."""
    shape = table.array.squeeze().shape
    for topic in (topics.DIMS, topics.PRODUCT_OF_DIMS) if _is_one_state(table) and not asked else (topics.DIMS,):
        for mention in mentions(topic, table.remarks):
            dims = tuple(int(n) for n in re.findall("[0-9]+", mention.text) if int(n) > 1)
            is_believed = mention.is_plain or not (asked or re.search(r"[0-9] ?[mcnµu]?m\b", mention.remark))
            if len(dims) > 1 and prod(dims) in shape and is_believed:
                return read_dims(dims)
            if topic is topics.DIMS and mention.is_plain and not set(dims) <= set(shape):
                raise objection(mention.remark, f"the dimensions are {written(dims)}, which do not fit", "correct them")
    return None


def _in_product_order(table: Table) -> tuple[Table, Dims | None]:
    """A matrix that is labelled on one side only has the same order on the other."""
    array, is_one_state, notices = table.array, _is_one_state(table), table.notices
    bases: list[Basis | None] = []
    for labels in (table.row_labels, table.column_labels):
        names = [label.strip("|⟨⟩<>") for label in labels]
        is_named = len(names) > 1 and all(names)
        bases.append(read_basis(names, is_one_state) if is_named else None)
        if is_named and not bases[-1]:
            notices += (f"ignored the labels {listed(names)}, and took the order to be that of the product basis",)
    rows, columns = table.row_labels, table.column_labels
    if is_one_state and not any(bases) and rows != columns and sorted(rows) == sorted(columns):
        raise InputError("the rows and the columns are labelled in different orders: put both in one order")
    if is_one_state:
        array = array.squeeze()
        # Plain numbers, as pandas writes them, count the rows and say nothing of the basis.
        telling = [basis if basis and not (len(basis.dims) == 1 and basis.is_in_order) else None for basis in bases]
        only = telling[0] or telling[1]
        if only is None:
            only, doubts = _listed_basis(table, len(array))
            notices += doubts
        bases = [own or only for own in telling] if array.ndim == 2 else [only]
    for axis, basis in enumerate(bases):
        if basis and (is_one_state or len(basis.dims) > 1):
            array, notices = array if basis.is_in_order else array.take(basis.order, axis), notices + basis.notices
    dims = next((basis.dims for basis in bases if basis and len(basis.dims) > 1), None)
    return replace(table, array=array, notices=notices), dims


def _is_about_order(mention: Mention, basis: Basis) -> bool:
    """A list of runs or of settings looks like a basis, and must not reorder the state."""
    words = mention.remark.replace(mention.text, "").lower()
    names_order = re.search(r"basis|\border|rows|columns|labels", words) and not re.search("run|setting", words)
    return len(basis.dims) > 1 and bool(names_order or not re.search("[a-z]", words))


def _listed_basis(table: Table, size: int) -> tuple[Basis | None, tuple[str, ...]]:
    """From a remark such as `basis: HH, HV, VH, VV`. One that is not plain gives notices if its order is unusual."""

    def basis_in(text: str, is_plain: bool = False) -> Basis | None:
        names = re.findall(topics.BASIS_STATE, text)
        fits = (
            len(set(names)) == len(names) == size and len(set(map(len, names))) == 1 and min(names)[0] not in "23456789"
        )
        return read_basis(names, is_plain) if fits else None

    usual = None
    for mention in mentions(topics.LISTED_BASIS, table.remarks):
        basis = basis_in(mention.text, mention.is_plain and "basis" in mention.remark.lower())
        if basis and mention.is_plain and (basis.is_in_order or _is_about_order(mention, basis)):
            return basis, ()
        usual = usual or (basis if basis and basis.is_in_order else None)
    said = look_for(
        topics.LISTED_BASIS, table.remarks, lambda text: bool((own := basis_in(text)) and not own.is_in_order)
    )
    doubt = f"took {topics.LISTED_BASIS.assumed}, though the file remarks {quoted(said.declaration or '')}"
    return usual, (doubt,) if said.declaration else said.notices
