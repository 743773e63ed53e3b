"""One run of printed rows becomes a table. Every row is read in full, so a damaged one is never skipped."""

import csv
import re
from dataclasses import dataclass, field

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import DECIMAL, shown
from .labels import Row, with_labels_first, without_labels
from .side_columns import without_side_columns
from .table import StatedBound, Table, number_array
from .text import is_numeric, read_cell, rejoin_numpy, words

Line = tuple[int, str]

BASIS = re.compile(r"\|([^\s|<>⟨⟩;]{1,16})[>⟩]|[<⟨]([^\s|<>⟨⟩;]{1,16})\|")
_MISSING = ("NA", "N/A", "n/a", "<NA>", "None", "null", "NULL", "missing")


@dataclass
class RowBlock:
    """Rows with no heading between them, and what stands above and among them."""

    headings: list[Line] = field(default_factory=list)
    comments: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    bound: StatedBound | None = None


def read_block(block: RowBlock, footer: list[Line], square: bool) -> Table:
    """`square` says that a table with as many rows as columns is expected."""
    separator = _separator([BASIS.sub("", line) for _, line in block.rows])
    rows = [(number, _split(line, separator)) for number, line in block.rows]
    if not separator:
        rows = list(zip((number for number, _ in rows), rejoin_numpy([cells for _, cells in rows]), strict=True))
    above = _split(block.headings[-1][1], separator) if block.headings else []
    if square:
        rows, above = with_labels_first(rows, above)
    if not above and (commented := dict(block.comments).get(block.rows[0][0] - 1)):
        rows, _, notes = without_side_columns(rows, _split(commented.lstrip(' \t"#%/'), separator), square)
    else:
        rows, above, notes = without_side_columns(rows, above, square)
    while all(cells and not cells[0] for _, cells in rows):
        rows = [(number, cells[1:]) for number, cells in rows]
    if square:  # Elsewhere an empty column might stand for zeros.
        used = {k for _, cells in rows for k, cell in enumerate(cells) if cell}
        rows = [(number, [cell for k, cell in enumerate(cells) if k in used]) for number, cells in rows]
    if sum(len(cells) for _, cells in rows) > input_limits.TABLE_CELLS:
        raise InputError(f"the table has more than {input_limits.TABLE_CELLS} entries")
    header = [cell for cell in above if cell]
    labelled_width = len(rows[-1][1])
    rows, side, top, notices = without_labels(rows, header, square)
    if not square and not side and _lacks_corner(block, rows):
        rows[0] = rows[0][0], ["0", *filter(None, rows[0][1])]
        notices += ("took the empty corner for 0",)
    width = len(rows[0][1])
    if len(header) == width - 1 > 1 and (separator or side) and len(above) <= labelled_width:
        top = [*[""] * width, *above, *[""] * (labelled_width - len(above) if separator else 0)][-width:]
    if not square and not top and (commented := dict(block.comments).get(block.rows[0][0] - 1)):
        labels = [cell for cell in _split(commented.lstrip(' \t"#%/'), separator) if cell]  # as numpy writes a header
        top = labels if len(labels) == width else []
    for position, (number, cells) in enumerate(rows, start=1):
        if not cells:
            raise InputError(f"line {number} has a label but no entries")
        if len(cells) != width:
            raise InputError(f"row {position} (line {number}) has {len(cells)} entries, but row 1 has {width}")
    edges = [(line.strip(" ")[0], line.strip(" ")[-1]) for _, line in block.rows]
    if not square and width != len(rows) and any(set(edge) == {separator} for edge in zip(*edges, strict=True)):
        raise InputError("the first or last column is empty: write its zeros, or delete the spare separators")
    names_identity = labelled_width > width and [cell for cell in header if is_numeric(cell)] in (["0"], ["1"])
    has_corner = labelled_width > width and "\\" in "".join(header[:3])
    for number, line in block.headings[: -1 if names_identity or has_corner else None] + footer:
        _refuse_damaged_row(number, line, separator, width)
    for number, line in block.comments if not side else ():
        _refuse_commented_row(number, line, separator, width)
    with_commas = _uses_decimal_commas([cell for _, cells in rows for cell in cells])
    numbers = []
    for number, cells in rows:
        for column, cell in enumerate(cells, start=1):
            try:
                numbers.append(read_cell(cell.replace(",", ".") if with_commas else cell))
            except InputError as error:
                raise InputError(f"line {number}, column {column}: {error}") from None
    return Table(
        number_array(numbers, (len(rows), width)),
        notices=notices + notes.notices,
        row_labels=tuple(side),
        column_labels=tuple(top),
        remarks=tuple(line.strip(' \t,;"') for _, line in sorted(block.headings + block.comments + footer))
        + notes.remarks,
        bound=block.bound,
    )


def _lacks_corner(block: RowBlock, rows: list[Row]) -> bool:
    """Papers leave the constant of a Collins-Gisin table out. A rule or a bound shows that it is such a table."""
    first, is_ruled = rows[0][1], re.match(r"\s*\|", block.rows[0][1]) and not re.match(r"\s*\|", block.rows[-1][1])
    is_one_short = len(rows) > 2 and sum(map(bool, first)) + 1 == len(rows[1][1])
    return is_one_short and (bool(is_ruled) if all(first) else bool(block.bound) and not first[0])


def _separator(lines: list[str]) -> str:
    """The character between entries, or nothing for spaces."""
    inner = [re.sub(r'"[^"]*"', "x", line).strip().rstrip(";,\t ") for line in lines]
    for mark in ";\t":
        marked = [bool(re.search(f"(?<!,){mark}", line)) for line in inner]
        is_in_note = not all(marked) and all(line.count(",") > 1 and "." in "".join(inner[:4]) for line in inner)
        if any(marked) and not is_in_note:
            return mark
    if not any("," in line for line in inner):
        return ""
    # Commas that each stand alone within a number are decimal commas: no usable table has two columns.
    entries = [word for line in inner for word in line.replace("|", " ").split()]
    is_decimal = not any(re.search(r"\.|(?<![0-9]),|,(?![0-9])|,[0-9]+,", entry) for entry in entries)
    return "" if is_decimal and all(entry.count(",") <= 1 or entry[-1] in "ijm" for entry in entries) else ","


def _split(line: str, separator: str) -> list[str]:
    # Bars are only rules between columns, once they are not part of a ket.
    line = BASIS.sub(lambda match: f"⟨{(match[1] or match[2]).replace(',', '_')}⟩", line)
    if not separator:
        return [
            word.strip('"') if word[0] != "'" else _unquoted(word)
            for word in words(line.replace("|", " ").rstrip(";,\t "))
        ]
    try:
        cells = [
            _unquoted(cell.strip()) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"cannot split {shown(line)}: {error}") from None
    while cells and not cells[-1]:
        cells.pop()
    return [*cells[:-1], *(cell.rstrip(";") for cell in cells[-1:])]


def _unquoted(cell: str) -> str:
    """A spreadsheet marks text with one apostrophe in front, and Python puts one on each side."""
    return cell[1:].removesuffix("'").strip() if cell.startswith("'") else cell


def _refuse_commented_row(number: int, line: str, separator: str, width: int) -> None:
    """A spreadsheet's error in a language that is not known looks like a comment, but fills a cell."""
    first, *cells = _split(line, separator) or [""]
    is_error = re.fullmatch(r"#\W?[^\W\d]{2}\S*", first) and first == first.upper()
    if separator and is_error and len(cells) + 1 == width > 2 and all(map(is_numeric, cells)):
        raise InputError(f"line {number} starts with {shown(first)}, which may be a spreadsheet's error: correct it")


def _refuse_damaged_row(number: int, line: str, separator: str, width: int) -> None:
    if re.match(r'\s*"?[#%]', line):
        return
    cells = [cell for cell in _split(line, separator) if cell]
    numeric = [bool(re.fullmatch(rf"[-+]?{DECIMAL}(?:/[0-9]+)?", cell.replace(",", "."))) for cell in cells]
    is_missing = [cell in _MISSING for cell in cells[-width:]]
    if width > 1 and len(cells) in (width, width + 1) and all(is_missing):
        raise InputError(f"line {number} is a row of missing values: {shown(line)}")
    if (
        width > 1
        and len(cells) in (width, width + 1)
        and any(numeric)
        and (separator or numeric[0] or sum(numeric) > 1)
    ):
        raise InputError(f"line {number} mixes numbers and words, so it is neither a row nor a heading: {shown(line)}")


def _uses_decimal_commas(cells: list[str]) -> bool:
    marked = [cell for cell in cells if "," in cell]
    if marked and any("." in cell for cell in cells):
        raise InputError(f"the table has both decimal points and commas, as in {shown(marked[0])}: use one of them")
    if marked and all(re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", cell) for cell in marked):
        raise InputError(
            f"the comma in {shown(marked[0])} may mark decimals or thousands: use a point, or leave it out"
        )
    return bool(marked)
