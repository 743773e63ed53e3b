"""The way in for text tables of labelled counts."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from ..files.text import is_numeric
from .columns import Column
from .grid import is_by_outcome, is_grid, is_one_row, read_by_outcome, read_grid, read_one_row
from .listing import Listing
from .ordered import read_in_order
from .sheet import Row, Sheet, is_comment
from .table_layout import (
    SAMPLE,
    by_contents,
    headed,
    is_data,
)
from .table_rows import read_rows

_NUMERIC_LINES = 3
"""So many lines of numbers in a row, in no layout of counts, are a table of another kind."""


def table_reader(sheet: Sheet, order: list[Column] | None) -> Callable[[], Listing] | None:
    """What reads the table, if it is one of labelled counts."""
    if order is not None:
        return partial(read_in_order, sheet, order)
    rows, numeric = list[Row](), 0
    unlabelled = None  # A title may pass for such a header, so the search goes on.
    for number, line in sheet.head:
        cells = sheet.cells(line.lstrip(" \t#%/") if is_comment(line) else line)
        if not cells:
            continue
        rows = [row for row in rows if row[0] > number]
        rows += islice(sheet.first_rows(rows[-1][0] if rows else number), SAMPLE - len(rows))
        if is_grid(cells, rows):
            return partial(read_grid, sheet, cells, rows)
        if is_one_row(cells, rows):
            return partial(read_one_row, sheet, cells, rows[0])
        if is_by_outcome(cells, rows):
            return partial(read_by_outcome, sheet, cells, rows[0][0])
        layout = headed(cells, rows)
        if layout is None and not is_comment(line) and is_data(cells):
            layout = by_contents([(number, cells), *rows])
        if layout is not None and layout.has_labels:
            return partial(read_rows, sheet, layout)
        unlabelled = layout or unlabelled
        numeric = numeric + 1 if 2 * sum(map(is_numeric, cells)) > len(cells) else 0
        if numeric == _NUMERIC_LINES:
            break
    return partial(read_rows, sheet, unlabelled) if unlabelled else None
