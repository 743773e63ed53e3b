"""The lines of a text table of counts: its separator, and which lines are rows.

Unlike a table of numbers, its cells stay text, since `01` is a label. It may have millions of rows.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from ...errors import InputError
from ...exact.number_syntax import shown
from .listing import listed

HEAD_LINES = 200
"""A table starts within so many lines that are not blank."""
_LONGEST_LINE = 20_000
"""Of those looked at to tell the layout."""
_COMMENT = re.compile(r'\s*"?(?:#(?![A-Z/]+[0-9]?[!?]|N/A)|%|//)')
_RULE = re.compile(r'[-+=_|:\s,;"]*|\s*"?sep=."?\s*')
_TOTAL = re.compile(r"(?i)(?:grand )?(?:totals?|sums?|summe|gesamt)\b")
_SIGN = re.compile(r"(?:^|[,;\s])[-+]{1,2}(?:[,;\s]|$)")
"""A row of outcomes such as + and - is no rule."""
_MAY_BE_NO_ROW = re.compile(r"\W*+(?:\w++\W++)?(?i:tot|sum|ges|grand)|\W*$|\s*//")
_WORD = re.compile(r'"[^"]*"|(?i:singles|counts|detector) [AB12]\b|(?!=\s)[^\s"]+(?: [(\[][^\s()\[\]]{1,12}[)\]])?')
"""A unit in brackets stays with the word before it, as a party does with its singles. A lone = is no cell."""

Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class Sheet:
    """A text, split as far as is needed to tell its layout."""

    text: str
    separator: str
    """Empty for spaces."""
    head: list[tuple[int, str]]
    """The first lines that are not blank, with their numbers."""
    notices: list[str] = field(default_factory=list)

    def cells(self, line: str) -> list[str]:
        """Stripped, and without the empty ones at the end."""
        line = re.sub(r"(?<=\s)[#%] [^\W\d].*", "", line)
        if not self.separator:
            return [word.strip('"') for word in _WORD.findall(line)]
        cells = [cleaned(cell) for cell in self._quoted_cells(line)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _quoted_cells(self, line: str) -> list[str]:
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"cannot split {shown(line)}: {error}") from None

    def first_rows(self, after: int = 0) -> Iterator[Row]:
        """The lines of `head` below a line, but for comments."""
        return ((n, self.cells(line)) for n, line in self.head if n > after and not is_comment(line))

    def titles(self, first: int, header: list[str]) -> list[str]:
        """The lines above the first row, and the comments near the top, but for the header."""
        lines = [line for n, line in self.head if n < first or is_comment(line)]
        return [line.strip(' \t,;"') for line in lines if self.cells(line.lstrip("#%/")) != header]

    def rows(self, first: int, width: int, header: list[str], is_label: Callable[[str], bool]) -> Iterator[Row]:
        """From line `first` on, each with `width` cells, which may still need to be `cleaned`.

        Comments, totals, a repeated header and closing words are passed over. `is_label` tells a row that was cut
        short from such words. Any other line that does not fit is refused.
        """
        separator, closing, totals = self.separator, None, []
        corner = next(((k, name) for k, name in enumerate(header) if name), (0, None))
        for number, line in islice(enumerate(_lines(self.text), start=1), first - 1, None):
            # Most lines need no more than to be split.
            if '"' in line or "(" in line:
                cells = self._quoted_cells(line) if separator else []
            else:
                cells = line.rstrip(separator + " ").split(separator or None)
            is_plain = len(cells) == width and "#" not in line and "%" not in line and not _MAY_BE_NO_ROW.match(line)
            if not is_plain or cells[corner[0]].strip() == corner[1]:
                if _RULE.fullmatch(line) and not _SIGN.search(line.strip("| ")):
                    continue
                if is_comment(line) or (cells := self.cells(line)) == header or not cells:
                    continue
                filled = list(filter(None, cells))
                if _TOTAL.match(filled[0]) or (len(filled) > 1 and _TOTAL.fullmatch(filled[1])):
                    totals.append(str(number))
                    continue
                if len(filled) < width and re.search(r"[^\W\d]{3}", filled[0]) and not is_label(filled[0]):
                    closing = closing or (number, line)
                    continue
                if len(cells) > width:
                    raise InputError(f"line {number} has {len(cells)} cells, but the table has {width} columns")
                cells += [""] * (width - len(cells))
            if closing:
                raise InputError(
                    f"line {closing[0]} is not a row of the table: {shown(closing[1])}. "
                    "Keep one table to a file, and start a remark with #"
                )
            yield number, cells
        if totals:
            self.notices.append(f"passed over the totals in line {listed(totals)}")


def cleaned(cell: str) -> str:
    """Without spaces, or the marks that make a spreadsheet keep `01` as text."""
    cell = cell.strip()
    return cell[2:-1] if cell[:2] + cell[-1:] == '=""' else cell.removeprefix("'").strip()


def is_comment(line: str) -> bool:
    """Whether the line starts with #, % or //."""
    return bool(_COMMENT.match(line))


def sheet_of(text: str) -> Sheet:
    """It looks at the first lines only."""
    filled = ((n, line) for n, line in enumerate(_lines(text), start=1) if not _RULE.fullmatch(line))
    head = [(n, line[:_LONGEST_LINE]) for n, line in islice(filled, HEAD_LINES)]
    return Sheet(text, _separator([line for _, line in head if not is_comment(line)]), head)


def _lines(text: str) -> Iterator[str]:
    """In pieces, since a list of millions of lines takes ten times the memory of the text."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 2**16)
        stop = len(text) if stop < 0 else stop
        yield from text[start:stop].split("\n")
        start = stop + 1


def _separator(lines: list[str]) -> str:
    """The mark that splits the most lines alike."""
    bare = [re.sub(r'"[^"]*"|\|[^\s|]{1,16}[>⟩]', "0", line).strip(" ") for line in lines]
    rows = [line for line in bare if re.search("[0-9]", line)][-HEAD_LINES // 2 :] or bare
    for mark in ";\t,|":
        widths = Counter(line.rstrip(mark + " ").count(mark) for line in rows)
        if 2 * widths[0] < len(rows) and not (mark == "," and all(map(_has_decimal_commas, rows))):
            return mark
    return ""


def _has_decimal_commas(line: str) -> bool:
    words = line.split()
    return "," not in line or (len(words) > 1 and all(re.fullmatch(r"[^,]*|[-+]?[0-9]+,[0-9]+", w) for w in words))
