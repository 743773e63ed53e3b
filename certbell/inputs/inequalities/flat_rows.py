"""An inequality as one row of numbers: its notation's table, last index fastest, without the constant cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import prod

import numpy as np

from ...checker.inequality import Outcomes
from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import shown
from ...exact.problem import GivenInequality
from ...messages import Option
from ..files.table import Array, StatedBound, Table, checked, to_number
from .coefficients import from_table, read_notation, require_notation, with_bound
from .irrationals import real_value
from .scenario import AskedOutcomes, Loader, Notices, written

_TERM_NAME = re.compile(r"(?P<kind>[PpE](?![0-9])|[<⟨])?_?\(?(?P<factors>(?:[A-Ha-h]_?[0-9]{1,3}[_*, ]?)+)[)>⟩]?")
_CONSTANT_NAME = re.compile(r"(?i:const(?:ant)?|id(?:entity)?|I)")
_EXTRA_NAME = re.compile(rf"(?i:(?:local|classical)?[ _-]?bound|rhs|beta|β|L)|{_CONSTANT_NAME.pattern}")


class RowLayout:
    """Which cell of the table each entry of a row is. `names` are those of the entries, if the file has any."""

    def __init__(self, notation: str | None, asked: AskedOutcomes, names: Sequence[str] = ()) -> None:
        if notation is None or not isinstance(asked, tuple):
            raise InputError(
                f"flat rows do not say what their numbers mean: give {Option('notation')}, and {Option('outcomes')} "
                "with a list "
                f"for each party, as in {Option('notation', 'collins-gisin')} {Option('outcomes', '2,2;2,2')}"
            )
        self.notation, self.outcomes, self.names = read_notation(notation), asked, names
        self.shape = _shape(self.notation, asked)
        if prod(self.shape) > input_limits.TABLE_CELLS:
            raise InputError(f"the table has {prod(self.shape)} entries; the limit is {input_limits.TABLE_CELLS}")
        self.named_cells = self._named_cells()

    @property
    def widths(self) -> tuple[int, ...]:
        """How many coefficients a row may have. Correlators may come without their marginals."""
        if self.named_cells:
            return (len(self.named_cells),)
        full = prod(self.shape) - (self.notation != "probability")
        return (full, prod(map(len, self.outcomes))) if self.notation == "correlator" else (full,)

    def read(self, row: Array, bound: StatedBound | None) -> GivenInequality:
        """A row without a bound may end in a constant c, as in PANDA, where it means a.x + c <= 0."""
        row = checked(row)
        if bound is None and len(row) - 1 in self.widths:
            row, bound = row[:-1], StatedBound(-real_value(to_number(row[-1])), is_lower=False)
        if len(row) not in self.widths:
            raise InputError(
                f"in the notation {self.notation}, the outcomes {written(self.outcomes)} need rows of "
                f"{' or '.join(map(str, self.widths))} coefficients, not {len(row)}"
            )
        notices: Notices = ()
        if self.named_cells:
            array = np.zeros(self.shape, dtype=row.dtype)
            array[tuple(zip(*self.named_cells, strict=True))] = row
        else:
            if not _are_counted(self.names):
                notices = (f"took the names {shown(' '.join(self.names))} to be in the order of the table",)
            if len(row) != self.widths[0]:
                array = row.reshape([length - 1 for length in self.shape])
            else:
                array = (row if self.notation == "probability" else np.insert(row, 0, 0)).reshape(self.shape)
        return from_table(Table(array, notices=notices, bound=bound), self.notation, self.outcomes)

    def _named_cells(self) -> list[tuple[int, ...]]:
        """Names such as A1, B2 and A1B2 are followed, in whatever order they come."""
        matches = list(filter(None, map(_TERM_NAME.fullmatch, self.names)))
        terms = [re.findall("([A-H])_?([0-9]+)", match["factors"].upper()) for match in matches]
        if len(matches) < len(self.names) or not any(len(term) > 1 for term in terms):
            return []
        others = ("P", "p") if self.notation == "correlator" else ("E", "<", "⟨")
        if self.notation == "probability" or max(map(max, self.outcomes)) > 2:
            raise InputError(
                f"the names show no outcomes, so they need two for each setting, and {Option('notation', 'cg')} or fc"
            )
        first = min(1, *(int(setting) for term in terms for _, setting in term))
        cells: dict[tuple[int, ...], None] = {}
        for match, term in zip(matches, terms, strict=True):
            places = {ord(letter) - ord("A"): 1 + int(setting) - first for letter, setting in term}
            cell = tuple(places.get(party, 0) for party in range(len(self.shape)))
            fits = np.count_nonzero(cell) == len(term) and all(np.less(cell, self.shape))
            if not fits or cell in cells or match["kind"] in others:
                raise InputError(
                    f"the name {shown(match[0])} occurs twice, or does not fit the notation {self.notation} "
                    f"with the outcomes {written(self.outcomes)}"
                )
            cells[cell] = None
        return list(cells)


def _are_counted(names: Sequence[str]) -> bool:
    """Names such as x1, x2, x3 say nothing against the usual order, but p0011 might."""
    numbers = [re.sub("^[A-Za-z]*_?", "", name) for name in names]
    return any(numbers == [str(first + k) for k in range(len(names))] for first in (0, 1))


def _shape(notation: str, outcomes: Outcomes) -> tuple[int, ...]:
    if notation == "probability":
        return (*map(max, outcomes), *map(len, outcomes))
    return tuple(1 + (len(counts) if notation == "correlator" else sum(counts) - len(counts)) for counts in outcomes)


def members_of_table(table: Table, notation: str | None, asked: AskedOutcomes) -> list[Loader]:
    """The table itself; or its rows or pages, if they have the size of this scenario's flat rows or tables."""
    whole: list[Loader] = [partial(from_table, table, notation, asked)]
    if notation is None or not isinstance(asked, tuple) or not table.array.ndim or not table.array.size:
        return whole
    shape = _shape(read_notation(notation), asked)
    if table.array.ndim > 2:
        stacks = (np.moveaxis(table.array, axis, 0) for axis in (table.stack_axis, -1 - table.stack_axis))
        pages = next((stack for stack in stacks if stack.shape[1:] == shape), [table.array])
        return [partial(from_table, replace(table, array=page), notation, asked) for page in pages]
    rows = table.array if min(table.array.shape) > 1 and table.array.ndim == 2 else table.array.reshape(1, -1)
    parties_above = {name[0] for name in table.column_labels if re.fullmatch("[AB]_?[0-9]+", name)}
    is_labelled_table = bool(table.row_labels) and len(parties_above) == 1
    if len(shape) == 2 and len(rows) > 1 and (rows.shape[1] <= max(shape) or is_labelled_table):
        return whole
    names = table.column_labels if len(table.column_labels) == rows.shape[1] else ()
    # A column of bounds or constants goes to the end.
    extra = next((k for k, name in enumerate(names) if _EXTRA_NAME.fullmatch(name)), None)
    has_bounds = extra is not None and not _CONSTANT_NAME.fullmatch(names[extra])
    if extra is not None:
        if not has_bounds and extra < len(names) - 1:
            raise InputError("the labels put the constant before the end, but a flat row `a... c` has it last")
        order = [k for k in range(len(names)) if k != extra]
        rows, names = rows[:, [*order, extra]], tuple(names[k] for k in order)
    layout = RowLayout(notation, asked, names)
    if len(rows) > 1 and not {rows.shape[1], rows.shape[1] - 1} & set(layout.widths):
        return whole
    notices = table.notices + require_notation(table.remarks, layout.notation)
    if table.bound and len(rows) > 1:
        raise InputError("each of several flat rows needs its own bound")

    def member(row: Array) -> GivenInequality:
        given = read(row)
        return replace(given, notices=notices + given.notices)

    def read(row: Array) -> GivenInequality:
        if has_bounds:
            return layout.read(row[:-1], StatedBound(real_value(to_number(checked(row)[-1])), is_lower=False))
        given = layout.read(row, table.bound)
        if table.bound is None and len(row) not in layout.widths:
            return replace(given, notices=(*given.notices, "read the row `a... c` as a.x + c <= 0"))
        return with_bound(given, table) if len(rows) == 1 and table.bound is None else given

    return [partial(member, row) for row in rows]
