"""What the command prints, and its exit statuses."""

import codecs
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ..errors import InputError

PROVED, REJECTED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = 0, 1, 2, 3, 70
STANDARD_STREAM = "-"
SPELT_OUT = {"≥": ">=", "≤": "<=", "×": "x", "−": "-", "…": "...", "⟨": "<", "⟩": ">", "√": "sqrt", "°": " deg"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    import unicodedata

    def spelt(char: str) -> str:
        name = unicodedata.name(char, "")
        return name.split()[-1].lower() if name.startswith("GREEK") else SPELT_OUT.get(char, ascii(char)[1:-1])

    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(spelt, error.object[error.start : error.end])), error.end


def replace_closed_streams() -> None:
    """Else the next file to be opened would take a closed stream's number, and receive what solvers print."""
    for number, name in ((1, "stdout"), (2, "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), number)
            setattr(sys, name, os.fdopen(number, "w"))


def set_encodings() -> None:
    """Files and pipes get UTF-8, whatever the system's code page. A terminal gets in words what it cannot show."""
    codecs.register_error("certbell-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="certbell-spell-out")


def printable(text: str) -> str:
    """Control characters from a user's file or name are shown, never sent to the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def one_line(text: object) -> str:
    """Printable, and without line breaks."""
    return printable(str(text)).replace("\n", "\\n")


def _discard(stream: TextIO) -> None:
    """Or the flush at exit fails again, and changes the status."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _writing_output() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def say(text: str) -> None:
    """On standard output."""
    with _writing_output():
        print(printable(text), flush=True)


def say_json(record: object) -> None:
    say(json.dumps(record))


def say_bytes(data: bytes) -> None:
    """Line ends and all, so that a certificate keeps its hash."""
    with _writing_output():
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def remark(text: str) -> None:
    """If standard error is closed or full, the remark is lost, and nothing else is."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def flush_quietly() -> None:
    """Before the process ends by a signal, which skips Python's own flush."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()


def failure_record(certificate: object, error: Exception) -> dict[str, object]:
    """The JSON line for a file that is rejected or cannot be read."""
    return {"certificate": certificate and str(certificate), "valid": False, "error": str(error), "theorems": []}


@contextmanager
def progress() -> Iterator[Callable[[str], None] | None]:
    """A spinner with the current activity on a terminal; nothing in a pipe."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.table import Column

    text = TextColumn("{task.description}", markup=False, table_column=Column(ratio=1, no_wrap=True))
    columns, console = (SpinnerColumn(), TimeElapsedColumn(), text), Console(stderr=True)
    with Progress(
        *columns, console=console, expand=True, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as display:
        task = display.add_task("reading the input")
        yield lambda activity: display.update(task, description=one_line(activity))
