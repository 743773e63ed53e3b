"""Tables with a row to a line: CSV, spreadsheet exports, and what MATLAB, Octave and Julia display.

A line is a row or a heading by its words alone, before any separator is chosen.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...exact.number_syntax import DECIMAL, parse_number, shown
from ...exact.typed_number import Number
from .labels import STATE_LABEL
from .rows import BASIS, RowBlock, read_block
from .side_columns import is_note_heading
from .table import Array, Table, number_array
from .text import RELATION, is_numeric, is_spreadsheet_error, refuse_elision, stated_bound

_PAIR = re.compile(rf"\(([-+]?{DECIMAL}), ?([-+]?{DECIMAL})\)")
_SETTINGS = re.compile(
    r"^[IXYZHVDARL](?:[,;\t ]+[IXYZHVDARL]){1,15}(?=[,;\t ]+[-+0-9.][0-9.,eEij+-]*(?:[;\t ]+[0-9.,eE+-]+)?[;\s]*$)"
)
"""A column of labels for each party, before one value and perhaps its error."""
_CORNER = re.compile(r'[\s,;"]*[^\W\d][\w ]*\\ ?[^\W\d]')
"""A cell such as Alice\\Bob starts a header, even one of numbers."""
_TABLE_NAME = re.compile(r"(?i)^\W*+(?![ab]_?[0-9])\w+\W*$|\b(?:table|inequality|facet|name)\b")
_PAGE = re.compile(r"\s*(?:(\w*)\(:,:((?:,[0-9]{1,4})+)\)|()\[:, :((?:, [0-9]{1,4})+)\]) =\s*")
_SCALE = re.compile(rf"\s*({DECIMAL}) +\*\s*")
_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,6})(?: (?:through|and) [0-9]+)?:?\s*")
_PART = re.compile(r"(?i)(?<![a-z])(?:re|im|real|imag|imaginary|realteil|imagin.rteil)(?![a-z])")


def read_grids(text: str, square: bool) -> list[tuple[str, Table]]:
    """Each table with its heading. `square` says that a table with as many rows as columns is expected."""
    blocks = _blocks(text, square)
    if not blocks[0].rows:
        raise InputError("found no table of numbers")
    last = RowBlock() if blocks[-1].rows else blocks.pop()
    blocks[-1].comments += last.comments
    tables: list[tuple[str, Table]] = []
    pages: dict[str, dict[tuple[int, ...], Table]] = {}
    scale = None
    page_above: tuple[str, tuple[int, ...]] | None = None
    for block in blocks if square else _rejoined(blocks):
        headings = [line for _, line in block.headings]
        titles = [(number, line) for number, line in block.headings if not _is_display_line(line)]
        table = read_block(
            replace(block, headings=titles), last.headings if block.rows[-1] == blocks[-1].rows[-1] else [], square
        )
        columns = _heading(_COLUMNS, headings)
        if columns and int(columns[1]) > 1:
            name, left = tables.pop() if tables and not page_above else ("", Table(np.empty((0, 0))))
            left = pages[page_above[0]][page_above[1]] if page_above else left
            if left.array.shape != (len(table.array), int(columns[1]) - 1):
                raise InputError(f"{shown(columns[0].strip())} does not continue the table above it")
            table = _united([left, table], np.hstack([left.array, _scaled(table.array, scale)]))
            if page_above:
                pages[page_above[0]][page_above[1]] = table
            else:
                tables.append((name, table))
            continue
        factor = _heading(_SCALE, headings)
        scale = parse_number(factor[1]) if factor else None
        table = replace(table, array=_scaled(table.array, scale), notices=table.notices + _gaps(block, square))
        if page := _heading(_PAGE, headings):
            index = tuple(int(k) - 1 for k in (page[2] or page[4]).split(",")[1:])
            if index in pages.setdefault(page[1] or "", {}):
                raise InputError(f"the page {shown(page[0].strip())} occurs twice")
            pages[page[1] or ""][index] = table
            page_above = page[1] or "", index
        else:
            page_above = None
            tables.append((_name(headings or [line for _, line in block.comments[:1] if len(blocks) > 1]), table))
    return tables + [(name, _book(found)) for name, found in pages.items()]


def _rejoined(blocks: list[RowBlock]) -> list[RowBlock]:
    """A comment may also head a few rows within one table, such as those of one setting."""
    joined = blocks[:1]
    for block in blocks[1:]:
        if _continues(joined[-1], block):
            joined[-1].comments += block.comments
            joined[-1].rows += block.rows
            joined[-1].bound = block.bound
        else:
            joined.append(block)
    return joined


def _continues(above: RowBlock, block: RowBlock) -> bool:
    """Only comments lie between them, which name no table, and together they look more like a table than apart."""
    comments = [line for number, line in block.comments if number < block.rows[0][0]]
    width, own_width = (len(re.findall(r"[^\s,;|]+", own.rows[0][1])) for own in (above, block))
    is_adjacent = not block.headings and block.rows[0][0] - above.rows[-1][0] == len(comments) + 1
    if above.bound or not is_adjacent or width != own_width:
        return False
    sizes = len(above.rows), len(block.rows)
    if _TABLE_NAME.search(" ".join(comments)):
        return sum(sizes) == width and min(sizes) > 1 and not (above.comments or above.headings)
    return sum(sizes) == width or (min(sizes) < 3 and sizes != (2, 2))


def _is_display_line(line: str) -> bool:
    return any(pattern.fullmatch(line) for pattern in (_PAGE, _SCALE, _COLUMNS))


def _gaps(block: RowBlock, square: bool) -> tuple[str, ...]:
    """Two tables of coefficients, one below the other, could pass for one."""
    steps = [after - before for (before, _), (after, _) in pairwise(block.rows)]
    if square or len(set(steps)) < 2:
        return ()
    return (f"read lines {block.rows[0][0]} to {block.rows[-1][0]} as one table, though other lines split it",)


def _united(parts: list[Table], array: Array) -> Table:
    bounds = [part.bound for part in parts if part.bound]
    if len(bounds) > 1:
        raise InputError("a table can have one bound, beside or below it")
    remarks = tuple(remark for part in parts for remark in part.remarks)
    return Table(array, stack_axis=-1, remarks=remarks, bound=bounds[0] if bounds else None)


def _heading(pattern: re.Pattern[str], headings: list[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.fullmatch, headings)), None)


def _name(headings: list[str]) -> str:
    telling = [line for line in headings if _PART.search(line) or line.rstrip().endswith("=")]
    return (telling[-1] if telling else headings[0] if headings else "").strip(' \t#%=:;,"')


def _scaled(array: Array, scale: Number | None) -> Array:
    if scale is None:
        return array
    return number_array((replace(x * scale, places=x.places, figures=x.figures) for x in array.flat), array.shape)


def _book(pages: dict[tuple[int, ...], Table]) -> Table:
    """MATLAB and Julia display an array page by page, and the page numbers are its last axes."""
    order = sorted(pages)
    shape = tuple(k + 1 for k in order[-1])
    complete = len(order) == np.prod(shape) and order == list(np.ndindex(shape))
    if not complete or len({page.array.shape for page in pages.values()}) > 1:
        raise InputError("the array's pages are incomplete or differ in size")
    stacked = np.stack([pages[index].array for index in order], axis=-1)
    return _united(list(pages.values()), stacked.reshape(*stacked.shape[:2], *shape))


def has_rows(text: str) -> bool:
    """Whether any line is a row of numbers."""
    return any(map(_is_row, text.split("\n")))


def _is_row(line: str) -> bool:
    if _is_display_line(line) or _CORNER.match(line):
        return False
    label, *cells = re.split(r"[,;\t]+", line.strip(" ,;\t"))
    if len(cells) > 2 and all(is_numeric(cell.strip(' "')) for cell in cells) and re.search("[0-9]", "".join(cells)):
        line = line.replace(label, "0", 1)  # A label of several words has one vote.
    # The bar in P(0|1), or in 0|1 where there are other separators, is no rule between columns.
    line = BASIS.sub(" ", line)
    line = line.replace("|", ":") if re.search(r"\|[0-9]+[,;)]", line) else line
    found = re.findall(r"""[^\s,;|"']+""", line)
    found = [word for word in found if word not in ("+", "-", "*", "/")]
    if found and STATE_LABEL.fullmatch(found[0]):
        del found[0]
    elif len(found) > 1 and re.fullmatch("[HV]{2,}|[IXYZ]{2,}", found[-1]):
        del found[-1]
    if not re.search("[0-9]", line):  # A heading such as i, j, re, im has words that are also numbers.
        return bool(found) and all(map(is_numeric, found))
    return 2 * sum(map(is_numeric, found)) > len(found)


def _is_row_with_note(line: str, block: RowBlock, square: bool) -> bool:
    """The words of a note may outnumber a row's entries. Its column has a heading, or else the table is a state."""
    mark = next((mark for mark in ";\t," if mark in line), None)
    if mark is None:
        return False
    heading = block.headings[-1][1].split(mark) if block.headings else []
    cells = re.sub(r'"[^"]*"', lambda cell: cell[0].replace(mark, " "), line).split(mark)
    if any(map(is_note_heading, heading)) and len(cells) <= len(heading):
        return _is_row(mark.join(x for x, name in zip(cells, heading, strict=False) if not is_note_heading(name)))
    return square and len(cells) > 4 and all(is_numeric(cell.strip(' "')) for cell in cells[1:-1])


def _blocks(text: str, square: bool) -> list[RowBlock]:
    blocks = [RowBlock()]
    for number, line in enumerate(text.split("\n"), start=1):
        is_comment = bool(re.match(r'\s*"?(?:#|%|//)', line)) and not _starts_with_error(line)
        if is_comment and not _PART.search(line):
            if not square and _ends_table(line, blocks[-1]):
                blocks.append(RowBlock())
            blocks[-1].comments.append((number, line))
            continue
        if not is_comment:
            if comment := re.search(r"(?<=\s)[#%] .*", line):
                line = line[: comment.start()]
                blocks[-1].comments.append((number, comment[0]))
            if re.fullmatch(r'[-+=_|:\s,;"]*|\s*"?sep=."?\s*', line):
                continue
            if relation := re.search(RELATION, line):
                line = _without_bound(line, relation, number, blocks)
                if not line:
                    continue
        if square:
            unquoted = re.sub(r'"([IXYZHVDARL]|[-+0-9.eE]+)"', r"\1", line)
            if _SETTINGS.match(unquoted):
                line = _SETTINGS.sub(lambda found: re.sub(r"\W", "", found[0]), unquoted)
        if not is_comment and (_is_row(line) or _is_row_with_note(line, blocks[-1], square)):
            refuse_elision(line)
            if not _PAIR.sub("", line).strip():  # (real,imaginary), as C++ and Octave write them
                line = _PAIR.sub(r"(\1+\2i)", line)
            blocks[-1].rows.append((number, line))
            continue
        if not re.search(r"[^\W\d]", line):
            refuse_elision(line)
        if not is_comment and sum(map(line.count, "[{")) != sum(map(line.count, "]}")):
            raise InputError(f"line {number}: {shown(line)} is not an array of numbers, and certbell runs no code")
        if blocks[-1].rows:
            blocks.append(RowBlock())
        blocks[-1].headings.append((number, line))
    return blocks


def _starts_with_error(line: str) -> bool:
    """Whether a line that looks like a comment is a row. `#NV centre`, `#NOTE!` and `####` are comments."""
    first, *others = re.findall(r"""[^\s,;|"']+""", line)
    if not is_spreadsheet_error(first) or not all(map(is_numeric, others)):
        return False
    if first.startswith("##"):
        return bool(re.match(r"\s*#+[,;\t].*[0-9]", line))
    return bool(others) or not re.match("#(?:NOTE|WARN|TODO|IMPORTANT|CAUTION|ATTENTION|ACHTUNG|NB)", first)


def _ends_table(comment: str, block: RowBlock) -> bool:
    """Words after two rows or more may be the title of another table. A row that is commented out is not."""
    has_words = re.search(r"[^\W\d_]", comment) and not _is_row(comment.lstrip(' \t"#%/'))
    return bool(has_words) and len(block.rows) > 1 and all(n <= block.rows[-2][0] for n, _ in block.comments[-1:])


def _without_bound(line: str, relation: re.Match[str], number: int, blocks: list[RowBlock]) -> str:
    """Give the last table the bound that ends this line, and return the row before it, if there is one."""
    before = line[: relation.start()].rstrip(' \t,;"')
    is_symbol = re.fullmatch(r"\s*(?:[^\W\d]\w*)?", before)
    if is_symbol and len(blocks) > 1 and not (blocks[-1].rows or blocks[-1].headings):
        comments = blocks.pop().comments  # They were no title after all.
        blocks[-1].comments += comments
    block = blocks[-1]
    try:
        if block.bound or not (block.rows if is_symbol else _is_row(before)):
            raise InputError("a table can have one bound, beside or below it")
        block.bound = stated_bound(relation[0], line[relation.end() :])
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None
    return "" if is_symbol else before
