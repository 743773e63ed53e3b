"""Bytes to text, and the rules that printed tables and bracketed literals share."""

import codecs
import re

from ...errors import InputError
from ...exact.number_syntax import DECIMAL, parse_number, plain_signs, shown
from ...exact.typed_number import Number
from .table import StatedBound

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
RELATION = r"<=|>=|=<|[≤≥⩽⩾]|\\[lg]eq?\b"
_REAL = re.compile(rf"[+-]?{DECIMAL}")
_SIGNED_IMAGINARY = re.compile(rf"[+-]{DECIMAL}j")
_NUMPY_COMPLEX = re.compile(rf"[+-]?{DECIMAL}[+-]{DECIMAL}j")
_DATE = re.compile(r"[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\2[0-9]{2,4}")
_NUMERIC = re.compile(
    r"[-+(]*(?:\.?[0-9]|√|(?i:sqrt|exp|cos|sin)[(\[]|[eE]\^|[ij]\.?[0-9][0-9.e]*(?:$|[-+])"
    r"|(?:(?i:nan|inf)|[ijI]|im|pi)(?![\w']))"
)
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/]{1,24}[!?]|#[^\W\d]{1,4}/[^\W\d]{1,4}|#{3,}|Err:[0-9]{3}"
    r"|#(?:NV|YOK|HI.NYZIK|NEN._K_DISPOZICI|NEDOSTUPN.|GETTING_DATA)"
)
"""#VALUE! and #N/A in the languages of Excel and LibreOffice, and the #### of a column that is too narrow."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a workbook's formula that has no value."""
_JULIA_ZEROS = re.compile(r"(?m)^[ \t]*[⋅·][ \t]+[-⋅·0-9]|[⋅·][ \t]+[⋅·]|^[0-9]+×[0-9]+ [A-Za-z]")
_NOT_NUMERIC = re.compile(rf"[0-9]+(?:(?:[×x:|][0-9]+)+|-(?:element|qubit|qutrit)s?)|{_DATE.pattern}")


def decode(data: bytes) -> str:
    """Numbers are ASCII in every legacy code page, so a wrong guess among those can spoil only a title."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200].rstrip(b"\0"):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file is not text, or is damaged {encoding.upper()}") from None
        text = data.decode("cp1252", errors="replace")
    text = plain_signs(_with_zeros(re.sub(r"\r++\n?", "\n", text))).rstrip("\x1a\0")
    text = re.sub(r"(?m)\x1b\[[0-9;]*m|^```\w*$", "", text)  # pasted along from a terminal or from Markdown
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise InputError("the file is not text, .npy, .npz, .mat, .xlsx or HDF5")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _with_zeros(text: str) -> str:
    """Julia prints the zeros of a sparse or diagonal matrix as dots. Anywhere else such a dot is a product."""
    if text.isascii() or not _JULIA_ZEROS.search(text):
        return text
    return re.sub(r"(?m)^[-+−0-9.e/im⋅· \t\xa0]+$", lambda row: re.sub(r"(?<!\S)[⋅·](?!\S)", "0", row[0]), text)


def is_numeric(word: str) -> bool:
    """Whether the word is meant as a number, even a damaged one."""
    if word.startswith(("#", "Err:")):
        return is_spreadsheet_error(word)
    return bool(_NUMERIC.match(word)) and not _NOT_NUMERIC.fullmatch(word)


def is_spreadsheet_error(cell: str) -> bool:
    """Whether a spreadsheet program wrote this in place of a value."""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell)) and (cell == cell.upper() or cell.startswith("Err:"))


def stated_bound(relation: str, value: str) -> StatedBound:
    """From a match of `RELATION` and what follows it. An irrational bound is rounded."""
    number = re.sub(r"(?<=[0-9]),(?=[0-9]{1,2}$)", ".", value.strip(' \t,;"').removesuffix("."))
    bound = parse_number(number)
    if bound.imag:
        raise InputError(f"the bound {shown(number)} is not real")
    return StatedBound(bound.enclosed().real, is_lower=relation[0] in ">≥⩾" or "g" in relation)


def refuse_elision(text: str) -> None:
    """Programs print only the corners of a large array."""
    if re.search(r"[⋮⋱…⋯]|\.\.\.", text):
        raise InputError("the table is abbreviated with dots: print it in full, or save it to a file")


def words(row: str) -> list[str]:
    """Split at spaces as MATLAB does: `1 - 2i` and `(1 -2i)` are one entry each, and `1 -2i` is two."""
    cells: list[list[str]] = []
    depth, joining = 0, False
    for word in row.split():
        is_operator = word in ("+", "-") or word[0] in "*/^"
        if cells and (depth > 0 or joining or is_operator):
            cells[-1].append(word)
        else:
            cells.append([word])
        depth += word.count("(") - word.count(")")
        joining = word[-1] in "+-*/^"
    return [" ".join(cell) for cell in cells]


def rejoin_numpy(rows: list[list[str]]) -> list[list[str]]:
    """numpy pads real parts, as in `0.5  -0.25j`. Then every entry is complex, and the widest is unpadded."""
    if not any(_NUMPY_COMPLEX.fullmatch(cell) for row in rows for cell in row):
        return rows
    joined: list[list[str]] = []
    for row in rows:
        joined.append([])
        for cell in row:
            if joined[-1] and _SIGNED_IMAGINARY.fullmatch(cell) and _REAL.fullmatch(joined[-1][-1]):
                joined[-1][-1] += cell
            else:
                joined[-1].append(cell)
    return joined if all(_NUMPY_COMPLEX.fullmatch(cell) for row in joined for cell in row) else rows


def read_cell(cell: str) -> Number:
    """Refuses what would pass as arithmetic but was more likely meant otherwise."""
    if not cell:
        raise InputError("an entry is empty; write 0 if that is meant")
    if cell == UNCALCULATED:
        raise InputError(
            "the cell has a formula that was never calculated: open the workbook in a spreadsheet program, "
            "recalculate it and save it, or put a value there"
        )
    if is_spreadsheet_error(cell):
        raise InputError(f"the spreadsheet's error {shown(cell)} stands in place of a number: correct that cell")
    if _DATE.fullmatch(cell):
        raise InputError(f"{shown(cell)} looks like a date")
    if re.fullmatch(rf"\({DECIMAL}\)|{DECIMAL}-", cell):
        raise InputError(f"{shown(cell)} may be an accountant's negative number: write its sign in front")
    number = parse_number(cell)
    if not number.imag and re.search(r"[0-9.] +[+-][0-9.]+$", cell):
        raise InputError(f"{shown(cell)} may be one entry or two: use one kind of separator")
    return number
