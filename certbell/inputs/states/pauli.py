"""A table of the expectations of Pauli strings is a state: the sum of <P> P over 2^n."""

import re
from dataclasses import replace
from itertools import product
from math import log10

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE
from ...errors import InputError
from ...exact.typed_number import UNIT, Number
from ..files import topics
from ..files.precision import approximate
from ..files.remarks import mentions
from ..files.table import Array, Table, checked, number_array, to_floats, to_number

MOST_QUBITS = 7
"""The 4^n expectations are summed in exact arithmetic, which takes seconds at this size."""
LABELLING = "label its rows and columns with I, X, Y and Z, and it is read as the state that it describes"
_SIGMA = re.compile(r"(?i)(?:\\?sigma|σ|\bs)[_ ]?\{?([0-3ixyz])\}?")


def from_pauli_table(table: Table) -> Table | None:
    """None unless the labels, or a comment that lists I, X, Y and Z, say that it is one."""
    rows, columns = _strings(table.row_labels), _strings(table.column_labels)
    shape = table.array.shape
    if not rows and not columns and shape == (4, 4):
        rows = _order_in_remarks(table)
    if not rows and not columns:
        return None
    notice = "read the table as the expectations of Pauli operators, with the rows for party 0"
    if 1 in shape:
        rows, columns = (own if len(own) > 1 else [""] for own in (rows, columns))
        notice = "read the numbers as the expectations of Pauli strings, with party 0 leftmost"
    elif not (rows and columns) and not (table.row_labels and table.column_labels):
        rows = columns = rows or columns
        notice += ", and took the rows and the columns to be in one order"
    if (len(rows), len(columns)) != shape:
        raise InputError("a table of Pauli expectations needs a label of I, X, Y and Z for each row and column")
    strings = [left + right for left, right in product(rows, columns)]
    matrix = _density(strings, table.array)
    return Table(matrix, (2,) * len(strings[0]), (*table.notices, notice))


def _order_in_remarks(table: Table) -> list[str]:
    """A density matrix with an entry 1 has no other, so only then does a remark have to be plain."""

    def believed(topic: topics.Topic) -> list[str]:
        found = mentions(topic, table.remarks)
        return [x.text for x in found if x.is_plain or np.count_nonzero(abs(to_floats(table.array)) > 0.1) > 1]

    for text in believed(topics.PAULI_ORDER):
        order = re.findall("[IXYZ]", text)
        if len(set(order)) == 4 and _has_unit_entry(table.array, order.index("I")):
            return order
    if believed(topics.PAULI_TABLE) and _has_unit_entry(table.array, 0, 3):
        raise InputError(f"the table is titled as one of Pauli expectations: {LABELLING}")
    return []


def looks_like_pauli_table(values: Array) -> bool:
    """For a matrix that is not a state."""
    return (
        values.shape == (4, 4) and not values.imag.any() and abs(values).max() < 1.05 and _has_unit_entry(values, 0, 3)
    )


def _has_unit_entry(array: Array, *places: int) -> bool:
    return any(abs(complex(array[k, k]) - 1) < 0.005 for k in places)


def _strings(labels: tuple[str, ...]) -> list[str]:
    """The labels as strings of I, X, Y and Z, or none."""
    names = [_SIGMA.sub(r"\1", label) for label in labels]
    has_sigma = names != list(labels)
    names = [re.sub(r"[<>⟨⟩⊗*$ _]", "", name).upper() for name in names]
    names = ["I" if label in ("1", "0", "id", "Id", "𝟙") else name for label, name in zip(labels, names, strict=True)]
    if has_sigma:
        names = [name.translate(str.maketrans("0123", "IXYZ")) for name in names]
    is_pauli = all(re.fullmatch("[IXYZ]+", name) for name in names) and len(set("".join(names)) - {"I"}) > 1
    return names if is_pauli else []


def _density(strings: list[str], array: Array) -> Array:
    qubits, array = len(strings[0]), checked(array)
    given = dict(zip(strings, map(to_number, array.flat), strict=True))
    if len(given) < len(strings) or set(map(len, strings)) != {qubits} or not 2 <= qubits <= MOST_QUBITS:
        raise InputError(f"the Pauli strings must all differ, and have one length from 2 to {MOST_QUBITS}")
    if np.iscomplexobj(to_floats(array)):
        raise InputError("the expectation of a Pauli string must be real")
    every = ["".join(letters) for letters in product("IXYZ", repeat=qubits)]
    if missing := [string for string in every[1:] if string not in given]:
        raise InputError(
            f"{len(missing)} Pauli expectations are missing, such as {missing[0]}: "
            "a state needs them all, marginals too, so write 0 where that is meant"
        )
    identity = complex(given.setdefault(every[0], Number(ONE))).real
    if abs(identity - 1) > 0.05 and abs(identity * 2**qubits - 1) > 0.05:
        raise InputError(
            f"the identity has the expectation {identity:.6g}, not 1: normalise the table. "
            "If these are counts, label each with its outcomes too, as tomography needs"
        )
    # With 1/2^n for the identity, these are the coefficients of the strings, and their errors add up.
    are_coefficients = identity < 0.5
    tensor = number_array((given[string] for string in every), (4,) * qubits)
    for _ in range(qubits):
        i, x, y, z = tensor
        tensor = np.stack([i + z, x - y * UNIT, x + y * UNIT, i - z], axis=-1)
    size = 2**qubits
    tensor = tensor.reshape((2, 2) * qubits).transpose([*range(0, 2 * qubits, 2), *range(1, 2 * qubits, 2)])
    scale = Number(ONE if are_coefficients else fmpq(1, size))
    unit = approximate(array).unit * (size if are_coefficients else 1)
    places = int(1e-9 - log10(unit)) if unit else 0
    return number_array((replace(x * scale, places=places, figures=places) for x in tensor.flat), (size, size))
