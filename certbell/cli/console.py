"""What the command prints, and its exit statuses."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PROVED, REJECTED, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = 0, 1, 2, 3, 70


def printable(text: str) -> str:
    """Control characters from a user's file or name are shown, never sent to the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def one_line(text: object) -> str:
    return printable(str(text)).replace("\n", "\\n")


def say(text: str) -> None:
    print(printable(text), flush=True)


def say_json(record: object) -> None:
    print(json.dumps(record), flush=True)


def remark(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def failure_record(certificate: object, error: Exception) -> dict[str, object]:
    return {"certificate": certificate and str(certificate), "valid": False, "error": str(error), "theorems": []}


@contextmanager
def progress() -> Iterator[Callable[[str], None] | None]:
    """A spinner with the current activity on a terminal; nothing in a pipe."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as display:
        task = display.add_task("reading the input")
        yield lambda activity: display.update(task, description=one_line(activity))
