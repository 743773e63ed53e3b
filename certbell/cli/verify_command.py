"""`certbell verify`."""

import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..api.keywords import READING_KEYWORDS
from ..api.verification import UnreadableFile, is_other_json, verify
from ..checker.errors import Rejected
from ..errors import InputError
from . import console


def limits_from(arguments: Namespace) -> dict[str, int]:
    """The --limit flags, by name."""
    limits = {}
    for setting in arguments.limit:
        if not (match := re.fullmatch(r"([a-z]+)=([0-9]{1,30})(?:e([0-9]{1,2}))?", setting)):
            raise InputError(f"--limit takes a name and a whole number, such as terms=1e8, not {setting[:40]!r}")
        limits[match[1]] = int(match[2]) * 10 ** int(match[3] or 0)
    return limits


def _report_failure(path: Path | str, error: Exception, as_json: bool) -> int:
    rejected = isinstance(error, Rejected)
    if as_json:
        console.say_json(console.failure_record(path, error))
    if rejected and not as_json:
        console.say(f"{console.one_line(path)}: REJECTED: {console.one_line(error)}")
    if not rejected:
        console.remark(f"certbell: {console.one_line(error)}")
    return console.REJECTED if rejected else console.BAD_INPUT


def _check(path: Path | None, as_json: bool, options: dict[str, Any], is_found: bool = False) -> int | None:
    """No path is standard input. No status is for a file that was found in a folder and is something else."""
    name = console.STANDARD_STREAM if path is None else path
    try:
        result = verify(sys.stdin.buffer if path is None else path, **options)
    except (Rejected, UnreadableFile) as error:
        if path and is_found and is_other_json(path):
            console.remark(f"{console.one_line(path)}: passed over, as it is not a certificate")
            return None
        return _report_failure(name, error, as_json)
    if as_json:
        console.say_json(result.to_json())
    else:
        console.say(f"{console.one_line(name)}: valid\n  " + str(result).replace("\n", "\n  "))
    for notice in result.notices:
        console.remark(console.one_line(notice))
    return console.PROVED


def _check_given(given: str, as_json: bool, options: dict[str, Any]) -> set[int | None]:
    if given == console.STANDARD_STREAM:
        return {_check(None, as_json, options)}
    if not os.path.isdir(path := Path(given)):  # noqa: PTH112  (unlike Path.is_dir, it takes any text)
        return {_check(path, as_json, options)}
    found = sorted(file for file in path.rglob("*") if file.suffix.lower() == ".json" and not file.is_dir())
    statuses = {_check(file, as_json, options, is_found=True) for file in found} - {None}
    return statuses or {_report_failure(path, UnreadableFile(f"there is no certificate (*.json) in {path}"), as_json)}


def run(arguments: Namespace) -> int:
    options = {name: getattr(arguments, name) for name in ("state", "inequality", "given", "order", *READING_KEYWORDS)}
    options["limits"] = limits_from(arguments)
    statuses = {status for given in arguments.paths for status in _check_given(given, arguments.json, options)}
    return next((status for status in (console.REJECTED, console.BAD_INPUT) if status in statuses), console.PROVED)
