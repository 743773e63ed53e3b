"""The CSV index: a row for each job of the latest run, written as it is reported."""

import csv
import hashlib
import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from pathlib import Path

from ...checker.errors import Rejected
from ...errors import InputError
from ...runtime.writing import announce, set_aside, write_atomically, writing_to
from ..finding import Finding
from ..result import Result
from ..unproved import Unproved
from ..verification import verify
from .record import ScanRecord

CHECKED = ("verdict", "lower", "upper", "local_bound", "radius", "measurements")
COLUMNS = ("state", "inequality", *CHECKED, "certificate", "reused", "error", "notices")
NOTICE_SEPARATOR = " | "
DIGITS = 15
"""As many as a spreadsheet keeps."""
CELL_LENGTH = 4_000
FORMULA = re.compile("[' ]*[-=+@＝＋－＠]")


def _as_text(text: str | None) -> str:
    """Spreadsheets run a cell that starts like a formula. A leading apostrophe keeps it text."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in (text or "")[:CELL_LENGTH])
    return f"'{shown}" if FORMULA.match(shown) else shown


def _as_given(cell: str) -> str:
    return cell[1:] if FORMULA.match(cell) else cell


def _decimal(value: Fraction | None, rounding: str) -> str:
    """Never a fraction, which a spreadsheet would take for a date."""
    return "" if value is None else str(Context(DIGITS, rounding).divide(value.numerator, value.denominator))


def _channels(finding: Finding) -> str:
    """Follows the state's name, so that a row about a lossy state does not pass for one about its source."""
    listed = []
    for kind, values in (finding.channels or {}).items():
        shown = values[:1] if len(set(values)) == 1 else values
        listed.append(f"{kind} {' and '.join(f'{float(value):.{DIGITS}g}' for value in shown)}")
    return f" with {', '.join(listed)}" if listed else ""


def _row(record: ScanRecord) -> dict[str, str]:
    row = dict.fromkeys(COLUMNS, "")
    row.update(state=_as_text(record.state), inequality=_as_text(record.inequality), verdict=record.verdict)
    row.update(reused=str(record.reused).lower(), error=_as_text(record.error))
    if result := record.result:
        row.update(notices=_as_text(NOTICE_SEPARATOR.join(result.notices)))
    if result and result.path:
        finding = result.theorems[0]
        row.update(
            state=row["state"] + _channels(finding),
            lower=_decimal(finding.lower, ROUND_FLOOR),
            upper=_decimal(finding.upper, ROUND_CEILING),
            local_bound=_decimal(finding.local_bound, ROUND_CEILING),
            radius=_decimal(finding.radius, ROUND_FLOOR),
            measurements="projective" if finding.projective else "povm",
            certificate=result.path.name,
        )
    return row


def _line(cells: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _jobs(path: Path) -> Iterator[list[int]]:
    """For each row, what tells its job: the certificate if it has one, and the sources. Hashes take little memory."""
    with path.open(encoding="utf-8", errors="surrogateescape", newline="") as file:
        for row in csv.DictReader(file):
            keys = row["certificate"], (row["state"], row["inequality"])
            yield [hash(key) for key in keys if key]


def _says_no_more(old: Path, new: Path) -> bool:
    try:
        reported = {key for keys in _jobs(new) for key in keys}
        return all(keys[0] in reported for keys in _jobs(old))
    except (OSError, csv.Error):
        return False


class Index:
    """Starts the folder's index afresh, unless a file of that name is something else.

    The old index waits as a backup, which `close` removes if this run has reported all its jobs again.
    """

    def __init__(self, folder: Path) -> None:
        self.path, header = folder / "index.csv", _line(COLUMNS)
        if os.path.lexists(self.path) and not self._starts_with(header):
            raise InputError(
                f"{self.path} is not a scan's index, so it is left alone; move it or choose another folder"
            )
        self._location, self._size, self._digest = self.path.absolute(), len(header), hashlib.sha256(header)
        with writing_to(self.path):
            has_rows = self.path.exists() and self.path.stat().st_size > len(header)
            self._backup = set_aside(self._location) if has_rows else None
        write_atomically(self.path, header)

    def close(self) -> None:
        """Removes the old index, or says where it is kept."""
        if self._backup and _says_no_more(self._backup, self._location):
            with suppress(OSError):
                self._backup.unlink()
        elif self._backup:
            announce([f"The earlier {self.path} is kept as {self.path.with_name(self._backup.name)}."])

    def _starts_with(self, header: bytes) -> bool:
        with suppress(OSError):
            if self.path.is_file() and not self.path.is_symlink():
                with self.path.open("rb") as file:
                    return file.read(len(header)) in (header, b"")
        return False

    def add(self, record: ScanRecord) -> None:
        """Appends the job's row, whole or not at all."""
        line = _line(list(_row(record).values()))
        try:
            with self._location.open("ab") as file:
                file.write(line)
        except OSError as error:
            with suppress(OSError):
                os.truncate(self._location, self._size)  # half a row could pass for another
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self._size += len(line)
        self._digest.update(line)

    def __iter__(self) -> Iterator[ScanRecord]:
        """The records again, one at a time, each with its certificate checked anew."""
        try:
            with self._location.open("rb") as file:
                if hashlib.file_digest(file, "sha256").digest() != self._digest.digest():
                    raise InputError(f"{self.path} has changed since this scan")
                file.seek(0)
                yield from map(self._record, csv.DictReader(line.decode() for line in file))
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None

    def _record(self, row: dict[str, str]) -> ScanRecord:
        state, inequality, error, notices = (
            _as_given(row[column]) for column in ("state", "inequality", "error", "notices")
        )
        if not row["certificate"] and row["verdict"] != "undecided":
            return ScanRecord(state or None, inequality, row["verdict"], error=error)
        path = self._location.parent / row["certificate"]
        with suppress(Rejected):
            result: Result = verify(path) if row["certificate"] else Unproved()
            result.notices = tuple(filter(None, notices.split(NOTICE_SEPARATOR)))
            # A projective model leaves a job about all POVMs undecided.
            is_partial = row["verdict"] == "undecided" and not result._settles(projective=False)
            verdict = "undecided" if is_partial else result.theorems[0].verdict
            state = state.removesuffix(_channels(result.theorems[0])) if result.theorems else state
            record = ScanRecord(state, inequality, verdict, result, reused=row["reused"] == "true")
            if all(cell == row[column] for column, cell in _row(record).items() if column in CHECKED):
                return record
        raise InputError(f"{path} has changed since this scan; scan again to redo it")
