"""Excel workbooks. Each sheet is turned into CSV, so that it is read by the rules for any printed table."""

import csv
import io
import warnings
import zipfile
from contextlib import closing
from datetime import date
from pathlib import Path
from threading import Lock
from typing import Any
from xml.etree import ElementTree

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import plain_signs
from .binary import reading
from .text import UNCALCULATED

_WARNINGS = Lock()
_FREE_ELEMENTS, _ELEMENTS_PER_BYTE = 2**17, 2
"""openpyxl makes an object of each XML element. A sheet of zeros, which packs best, has under one for each byte."""
_CHARACTERS_PER_ELEMENT = 32
"""Room for a complex number in full. It stops one long string that many cells share."""


def is_workbook(path: Path) -> bool:
    """For a zip file. Other office documents are refused."""
    with reading("zip"), zipfile.ZipFile(path) as archive:
        members = set(archive.namelist())
    if "xl/workbook.xml" not in members and members & {"[Content_Types].xml", "mimetype"}:
        raise InputError("of office documents, only .xlsx is read: save the table as .xlsx or CSV")
    return "xl/workbook.xml" in members


def read_sheets(path: Path) -> dict[str, str]:
    """The text of each sheet, by its title. A formula stands for its last saved value, or else `UNCALCULATED`."""
    from openpyxl import load_workbook

    with reading(".xlsx"), _WARNINGS, warnings.catch_warnings(), path.open("rb") as stream:
        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles and extensions.
        _require_small(path)
        is_stale = _asks_for_calculation(path)
        values, formulas = (load_workbook(stream, True, data_only=only, keep_links=False) for only in (True, False))
        sheets, room = {}, input_limits.TABLE_CELLS
        characters = min(input_limits.TEXT_BYTES, _CHARACTERS_PER_ELEMENT * _most_elements(path))
        with closing(values), closing(formulas):
            for sheet, source in zip(values.worksheets, formulas.worksheets, strict=True):
                sheets[sheet.title], room = _as_text(sheet, source, room, characters, is_stale)
                characters -= len(sheets[sheet.title])
    return sheets


def _most_elements(path: Path) -> int:
    return _FREE_ELEMENTS + _ELEMENTS_PER_BYTE * path.stat().st_size


def _require_small(path: Path) -> None:
    """zipfile unpacks no more than a member's stated size, and XML grows only through entities."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > input_limits.TEXT_BYTES:
            raise InputError(f"a workbook may unpack to at most {input_limits.TEXT_BYTES} bytes: save the table alone")
        room = _most_elements(path)
        for member in archive.infolist():
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1).replace(b"\0", b"")
            if b"<!ENTITY" in content:
                raise InputError("the workbook defines XML entities, which no spreadsheet program does")
            room -= content.count(b"<") - content.count(b"</")
            if room < 0:
                raise InputError(
                    "the workbook has far more cells or styles than its size accounts for: "
                    "copy the table into a new workbook, or save it as CSV"
                )


def _asks_for_calculation(path: Path) -> bool:
    """XlsxWriter, and so pandas, stores 0 for each formula and leaves the work to the program that opens the file."""
    with zipfile.ZipFile(path) as archive:
        book, links = (
            ElementTree.fromstring(archive.read(x)) for x in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
    targets = {link.get("Id"): link.get("Target") for link in links}
    parts = [
        targets.get(x) for sheet in book.iterfind(".//{*}sheet") for key, x in sheet.items() if key.endswith("}id")
    ]
    if len(set(parts)) < len(parts):
        raise InputError("several sheets of the workbook share their cells, which no spreadsheet program writes")
    return any(own.get("fullCalcOnLoad") in ("1", "true") for own in book.iterfind("{*}calcPr"))


def _as_text(sheet: Any, source: Any, room: int, most_characters: int, is_stale: bool) -> tuple[str, int]:
    """Also what is left of the room for cells, empty ones included."""
    for own in (sheet, source):
        own.reset_dimensions()  # The size that a sheet states may be wrong.
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    for row, typed in zip(sheet.rows, source.rows, strict=True):
        room -= max(len(row), 1)
        characters = text.tell() + sum(len(cell.value) for cell in row if isinstance(cell.value, str))
        if room < 0 or characters > most_characters:
            raise InputError(f"the workbook has more than {input_limits.TABLE_CELLS} cells, or too much text")
        cells = [
            UNCALCULATED if formula.data_type == "f" and _lacks_value(cell, is_stale) else _spelled(cell.value)
            for cell, formula in zip(row, typed, strict=True)
        ]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return plain_signs(text.getvalue()), room


def _lacks_value(cell: Any, is_stale: bool) -> bool:
    """For a formula's cell. One whose value is "" has the type of text."""
    return cell.data_type not in ("s", "str") if cell.value is None else is_stale and cell.value == 0


def _spelled(value: object) -> str:
    if isinstance(value, date):  # what Excel makes of 1/2
        return value.isoformat()[:10]
    return "" if value is None else " ".join(str(value).split())
