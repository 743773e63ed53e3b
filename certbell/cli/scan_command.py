"""`certbell scan`."""

from argparse import Namespace
from functools import partial

from ..api.count_notices import ABOUT_THE_FIT
from ..api.options import is_any
from ..api.scanning.record import BAD_INPUT, INTERNAL_ERROR, ScanRecord
from ..api.scanning.runner import scan
from ..report.sentences import scan_line
from . import console
from .prove_command import options_from

STATUSES = {INTERNAL_ERROR: console.INTERNAL_ERROR, BAD_INPUT: console.BAD_INPUT, "undecided": console.UNDECIDED}
"""From the gravest down."""
MOST_NOTICES = 10


def _line(record: ScanRecord) -> str:
    job = record.inequality if record.state is None else f"{record.state}, {record.inequality}"
    if record.result is None:
        return f"{job}: {record.verdict.replace('-', ' ').capitalize()}: {record.error}"
    if not record.result.theorems:
        return f"{job}: {record.result}"
    job += " (the most likely state)" * (ABOUT_THE_FIT in record.result.notices)
    return f"{job}: {scan_line(record.result._theorems[0], record.verdict, is_any(record.inequality), record.reused)}"


def _show(as_json: bool, seen: set[str], record: ScanRecord) -> None:
    if as_json:
        console.say_json(record.to_json())
    else:
        console.say(console.one_line(_line(record)))
    # A stack gives every member the same notice, and the index has them all.
    for notice in record.result.notices if record.result else ():
        if notice not in seen and len(seen) < MOST_NOTICES:
            seen.add(notice)
            console.remark(console.one_line(f"{record.state}: {notice}"))
            if len(seen) == MOST_NOTICES:
                console.remark("Any further notices are in the index.")
    if as_json and record.error:
        console.remark(f"certbell: {console.one_line(_line(record))}")


def run(arguments: Namespace) -> int:
    options, show = options_from(arguments), partial(_show, arguments.json, set())
    with console.progress() as options["progress"]:
        done = scan(arguments.states, arguments.inequalities, arguments.out, on_result=show, **options)
    console.remark(f"{done}. Index: {console.one_line(done.index)}")
    if done.counts["undecided"]:
        console.remark(
            "To try the undecided jobs again, repeat the scan with another --seed, --method or --time-limit. "
            "For counts, the index says what is lacking."
        )
    return next((status for verdict, status in STATUSES.items() if done.counts[verdict]), console.PROVED)
