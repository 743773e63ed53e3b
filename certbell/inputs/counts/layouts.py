"""Telling whether a file or an object holds counts, and in which layout."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact.counts import FIRST_BELL_LAYOUT, FIRST_LAYOUT
from ...exact.number_syntax import shown
from ...messages import Option
from ..files.detection import choose, read_file, variables_in
from ..files.objects import table_of
from ..files.table import Table, Variables
from ..files.workbook import is_workbook, read_sheets
from ..parties import read_dims
from ..states.load_states import StateOptions
from . import bell_tests, documents, kwiat
from .columns import Column
from .effects import effects_reader
from .grouping import Measured
from .listing import MOST_CELLS, Listing, listed
from .numerals import is_number
from .sheet import sheet_of
from .tables import table_reader

Reader = Callable[[], Listing | Measured]
_LONGEST_ARRAY = 32 * MOST_CELLS
"""In characters. A longer one cannot be counts."""


def reader_of(source: Any, options: StateOptions, order: list[Column] | None, is_expected: bool) -> Reader | None:
    """What reads the source, if it holds counts. `is_expected` says that nothing else would do."""
    if not isinstance(source, Path):
        return _of_object(source, options, order, is_expected)
    if _is_workbook(source):
        sheets = read_sheets(source)
        wanted = [title for title in sheets if options.variable in (None, title)]
        found = {title: reader for title in wanted if (reader := _of_text(sheets[title], options, order, is_expected))}
        if len(found) > 1:
            return partial(_fail, f"the sheets {listed(found)} all hold counts: pick one with {Option('variable')}")
        return partial(_noting_sheet, *found.popitem(), len(wanted) > 1) if found else None
    content = read_file(source)
    if isinstance(content, str):
        return _of_text(content, options, order, is_expected)
    return _of_variables(content, options, order, is_expected)


def _is_workbook(path: Path) -> bool:
    with suppress(OSError):  # `read_file` names the cause
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(4) == b"PK\3\4" and is_workbook(path)
    return False


def _fail(message: str) -> Listing:
    raise InputError(message)


def _noting_sheet(title: str, reader: Reader, has_others: bool) -> Listing | Measured:
    read = reader()
    read.notices.extend([f"read the counts of the sheet {shown(title)}"] * has_others)
    return read


def _of_text(text: str, options: StateOptions, order: list[Column] | None, is_expected: bool) -> Reader | None:
    if re.search(r'"(?:matrix|ket|real)"\s*:', text[:2000]):
        return None  # a state, which may be too long to read twice
    try:
        document = documents.parsed(text)
    except InputError as error:
        return partial(_fail, str(error))
    if document is not None:
        return _of_object(document, options, order, is_expected)
    has_four_axes = re.match(r"(?:\s*\[){4}|\s*\w*\(:,:,1,1", text) and len(text) < _LONGEST_ARRAY
    if has_four_axes or (is_expected and re.match(r"\s*\[\s*\[", text)):
        with suppress(InputError):
            if reader := _of_variables(variables_in(text), options, order, is_expected):
                return reader
    sheet = sheet_of(text)
    if reader := table_reader(sheet, order) or kwiat.text_reader(text):
        return reader
    rows = [cells for _, cells in sheet.first_rows()][-8:]
    if len(rows) == 8 and all(len(cells) == len(rows[0]) and all(map(is_number, cells)) for cells in rows):
        is_packed = len(rows[0]) <= 2 and all(len(cells[0]) in (4, 6, 8) and cells[0].isdigit() for cells in rows)
        is_packed &= all(set(cells[0]) <= set("012") for cells in rows)
        is_long = len(sheet.head) > len(rows[0]) > 3 and len({x for cells in rows for x in cells[:4]}) <= 4
        if is_expected or is_packed or (is_long and all(x.lstrip("+-") in "012" for cells in rows for x in cells[:4])):
            return _lacks_order
    words = re.findall(r"[\w.]+", " ".join(line for _, line in sheet.head))
    bases, numbers = ([word for word in words if re.fullmatch(own, word)] for own in ("[IXYZ]{2,4}", "[1-9][0-9]+"))
    if 2 < len(set(bases)) <= len(numbers) / 2 and "I" not in "".join(bases):
        return partial(
            _fail, f"these look like counts, but nothing says which outcome each is for: write {FIRST_LAYOUT}"
        )
    return None


def _lacks_order() -> Listing:
    raise InputError(
        "these look like the counts or trials of a Bell test, but nothing says which labels are settings and which "
        f"are outcomes: give `pvalue` their order, as in {Option('order', 'abxy')}, or write {FIRST_BELL_LAYOUT}"
    )


def _of_object(source: Any, options: StateOptions, order: list[Column] | None, is_expected: bool) -> Reader | None:
    if type(source).__name__ == "ExperimentData":
        source = source.data()
    reader: Reader | None = kwiat.json_reader(source) or documents.document_reader(source, order)
    if reader:
        return reader
    is_pair = isinstance(source, tuple) and len(source) == 2
    members = {"effects": source[0], "counts": source[1]} if is_pair else source
    if isinstance(members, Mapping):
        if {"matrix", "ket", "real"} & set(members):
            return None
        reader = None if is_pair else _of_table(source, None)
        reader = reader or _of_variables(_arrays(members), options, order, is_expected and not is_pair)
        if reader or not is_pair:
            return reader
    is_labelled = type(source).__name__ == "DataFrame" or (isinstance(source, np.ndarray) and source.dtype.names)
    if isinstance(source, list | tuple) and source:
        first = source[0]
        is_labelled = isinstance(first, Mapping) or (
            isinstance(first, list | tuple) and any(isinstance(x, str) for x in first)
        )
    if is_labelled and (reader := _of_table(source, order)):
        return reader
    if isinstance(source, np.ndarray | list | tuple):
        if order and isinstance(source, list | tuple) and source and _is_flat(source[0]):
            return _of_table(source, order)
        return _of_variables(_arrays({"": source}), options, order, is_expected)
    return None


def _is_flat(row: Any) -> bool:
    return isinstance(row, list | tuple) and not any(isinstance(x, list | tuple | np.ndarray) for x in row)


def _of_table(source: Any, order: list[Column] | None) -> Reader | None:
    text = documents.as_table(source)
    return table_reader(sheet_of(text), order) if text else None


def _arrays(members: Mapping[Any, Any]) -> Variables:
    """Those members that are arrays, or lists of matrices such as QuTiP's."""
    variables: Variables = {}
    for name, value in members.items():
        with suppress(InputError, ValueError):
            if isinstance(value, list | tuple) and value and hasattr(value[0], "shape"):
                value = np.array([table_of(item).array for item in value])
            table = table_of(value)
            variables[str(name)] = table.array.shape, partial(Table, table.array)
    return variables


def _of_variables(
    variables: Variables, options: StateOptions, order: list[Column] | None, is_expected: bool
) -> Reader | None:
    dims = None if options.dims is None else read_dims(options.dims)
    if not is_expected and (reader := effects_reader(variables, options.variable, dims, options.parties)):
        return reader
    if options.variable in variables and options.variable != "tomo_input":
        variables = {options.variable: variables[options.variable]}
    elif options.variable not in (None, "tomo_input"):
        return partial(_fail, f"there is no array called {shown(options.variable)}") if is_expected else None
    if order is None and (rows := kwiat.rows_reader(variables)):
        return rows
    vectors = {name: read for name, (shape, read) in variables.items() if sum(n > 1 for n in shape) == 1}
    has_columns = len(vectors) > 3 and (is_expected or {"x", "y", "a", "b"} <= set(vectors))
    if has_columns and (table := _of_table({name: read().array for name, read in vectors.items()}, None)):
        return table
    shapes = [shape for shape, _ in variables.values() if prod(shape) > 1]
    has_axes = len(shapes) == 1 and len(shapes[0]) > 3 and len(shapes[0]) % 2 == 0 and prod(shapes[0]) <= MOST_CELLS
    if not is_expected and not has_axes:
        return None
    array = choose(variables, None, str(Option("variable"))).array
    if array.ndim == 2 and is_expected:
        return _of_table(array, order) if order else _lacks_order
    if array.ndim > 3 and array.ndim % 2 == 0 and (is_expected or bell_tests.looks_like_array(array)):
        return partial(bell_tests.from_array, array, order)
    return None
