"""`certbell prove`, `bound` and `threshold`."""

import re
from argparse import Namespace
from pathlib import PurePath
from typing import cast

from ..api import proving
from ..api.options import Options
from ..api.result import Interrupted, Result
from ..checker.channels import KINDS
from ..errors import InputError
from ..exact.decimals import exact_number, fraction
from ..runtime.writing import safe_name
from . import console

SIGNS = {"+": "-plus", "-": "-minus"}
"""At the end of a name such as phi+, where a file name would lose them."""


def options_from(arguments: Namespace) -> Options:
    """The flags, as the functions' keyword arguments."""
    return cast(Options, {name: value for name, value in vars(arguments).items() if name in Options.__annotations__})


def _default_output(arguments: Namespace) -> str:
    def short(source: str) -> str:
        source = re.sub(r"(?<=[A-Za-z])[+-](?=:|$)", lambda sign: SIGNS[sign[0]], source)
        return safe_name(source if set(source) & set(":= |") else PurePath(source).stem)

    extras = [arguments.variable, arguments.index, arguments.keep, arguments.inequality_index]
    named = ((name, getattr(arguments, name)) for name in ("copies", *KINDS))
    extras += [f"{name}-{value}" for name, value in named if value is not None]
    extras += ["fit"] * arguments.fit + ["given"] * bool(getattr(arguments, "given", None))
    extras.append(arguments.command.removeprefix("prove") or None)
    parts = [short(arguments.state), short(arguments.inequality), *(safe_name(str(x)) for x in extras if x is not None)]
    return "_".join(parts) + ".cert.json"


def _call(arguments: Namespace, options: Options) -> Result:
    problem = arguments.state, arguments.inequality
    output = None if arguments.output == console.STANDARD_STREAM else arguments.output or _default_output(arguments)
    if arguments.command == "bound":
        return proving.bound(
            *problem, side=arguments.side, digits=arguments.digits, given=arguments.given, output=output, **options
        )
    if arguments.command == "threshold":
        return proving.threshold(*problem, tol=arguments.tol, start=arguments.start, output=output, **options)
    return proving.prove(*problem, output=output, **options)


def _is_decided(arguments: Namespace, result: Result) -> bool:
    if arguments.command == "threshold":
        tolerance = fraction(exact_number(arguments.tol, "the tolerance"))
        verdicts = (finding for finding in result.theorems if finding.verdict != "undecided")
        is_narrow = all(high - low <= tolerance for low, high in result.gaps)
        return is_narrow and all(finding._settles(arguments.projective) for finding in verdicts)
    return result._is_conclusive if arguments.command == "bound" else result._settles(arguments.projective)


def present(arguments: Namespace, result: Result) -> None:
    """The theorems on standard output, and the notices on standard error."""
    if arguments.json:
        console.say_json({**result.to_json(), "notices": list(result.notices)})
    elif arguments.output == console.STANDARD_STREAM:
        console.say_bytes(result.certificate or b"")
        console.remark(str(result))
    else:
        console.say(str(result) + f"\nCertificate: {console.one_line(result.path)}" * bool(result.path))
    for notice in (*result.notices, *(result.details if arguments.verbose else ())):
        console.remark(notice)


def require_one_output(arguments: Namespace) -> None:
    """Refuses two things for standard output."""
    if arguments.json and arguments.output == console.STANDARD_STREAM:
        raise InputError("--json and -o - would both write to standard output; pipe it to `certbell verify - --json`")


def run(arguments: Namespace) -> int:
    require_one_output(arguments)
    options = options_from(arguments)
    try:
        with console.progress() as options["progress"]:
            result = _call(arguments, options)
    except Interrupted as interruption:
        result = interruption.result
    present(arguments, result)
    return console.PROVED if _is_decided(arguments, result) else console.UNDECIDED
