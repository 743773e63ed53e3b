"""The command line's grammar and help."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from ..version import VERSION

STATE = (
    "a file with a state or with counts, a ket such as '0.6|00> + 0.8|11>', or a name such as collins-gisin:p=0.85 "
    "(see certbell list)"
)
INEQUALITY = "a file, an expression, or a name such as I3322"
OR_ANY = f"{INEQUALITY}; by default any, to find a violated inequality or a local model"
STATUSES = "exit status: 0 proved or valid, 1 rejected, 2 bad input, 3 undecided, 70 internal error"


def _command(commands: Any, name: str, summary: str, *examples: str) -> argparse.ArgumentParser:
    epilog = "examples:\n" + "".join(f"  certbell {name} {example}\n" for example in examples) + f"\n{STATUSES}"
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    return parser


def _reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the input").add_argument
    add("--dims", metavar="3x3", help="the parties' dimensions; for any state, where to look for one")
    add("--variable", metavar="NAME", help="the state's variable in a .mat or .npz file")
    add("--index", type=int, metavar="K", help="the member of a stack of states, from 0")
    add("--keep", metavar="0,2", help="the parties to keep of a larger state, from 0")
    add("--repair", action="store_true", help="take the nearest state if the input is not one")
    add("--notation", metavar="N", help="of a bare table: collins-gisin, probability or correlator")
    add("--outcomes", metavar="N", help="of a bare Collins-Gisin table, if not all two")
    add("--inequality-variable", metavar="NAME", help="the inequality's variable in a .mat or .npz file")
    add("--inequality-index", type=int, metavar="K", help="the member of a list of inequalities, from 0")
    add("--copies", type=int, metavar="K", help="take K copies of the state")

    add = parser.add_argument_group("counts in place of a state").add_argument
    add("--confidence", metavar="C", help="of the theorem (default 0.95)")
    add("--fit", action="store_true", help="take the most likely state, as an ordinary one")
    add("--trials", type=int, metavar="N", help="for frequencies: the number of trials in each group")

    each = "Each takes one number, or one for each party as in 1,0.8. For threshold, one of them may hold p."
    add = parser.add_argument_group("lossy detectors and local noise", each).add_argument
    add("--efficiency", metavar="E", help="the chance that a detector clicks")
    add("--damping", metavar="G", help="the chance that |1> decays to |0>, for qubits")
    add("--dephasing", metavar="Q", help="the share by which the entries off the diagonal shrink")
    add("--depolarising", "--depolarizing", metavar="Q", help="the chance of white noise")


def _search_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the proof").add_argument
    from ..search.upper.method_table import LEVELS, METHODS

    add("--method", default="auto", metavar="M", help=f"for the upper bound: auto (default), {', '.join(METHODS)}")
    add("--level", metavar="L", help="of " + ", ".join(f"{name} ({meaning})" for name, meaning in LEVELS.items()))
    add("--projective", action="store_true", help="a theorem about projective measurements only")
    add("--radius", metavar="R", help="cover every state within this trace-norm distance")
    add("--settings", type=int, metavar="M", help="for any inequality: at most M settings or directions for a party")
    add("--solver", metavar="NAME", help="a solver that CVXPY has, such as MOSEK or SCS")
    add("--seed", type=int, default=0, metavar="N", help="of the random starts (default 0)")
    add("--time-limit", type=float, metavar="SECONDS", help="then write the best that has been proved")
    add("--jobs", type=int, metavar="N", help="processes for large work (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")
    _reading_options(parser)
    _json_option(parser)
    parser.add_argument("--verbose", action="store_true", help="print the technical detail behind the notices")


def _given_option(parser: argparse.ArgumentParser, explanation: str) -> None:
    parser.add_argument("--given", action="append", metavar="CONDITION", help=explanation)


def _json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one line of JSON for each certificate")


def _problem(
    parser: argparse.ArgumentParser, subject: str = "STATE", explanation: str = STATE, *, or_any: bool = True
) -> None:
    add = parser.add_argument
    add("state", metavar=subject, help=explanation)
    if or_any:
        # With nargs="?", an option between the two would leave the inequality unrecognised.
        add("inequality", metavar="[INEQUALITY]", default="any", help=OR_ANY).required = False
    else:
        add("inequality", metavar="INEQUALITY", help=INEQUALITY)
    explanation = "the certificate (default: named after the problem); - for standard output"
    add("-o", "--output", metavar="FILE", help=explanation)
    _search_options(parser)


def _proving_commands(commands: Any) -> None:
    examples: tuple[str, ...] = (
        "counts.csv CHSH",
        "rho.npy",
        "collins-gisin:p=0.85 I3322",
        "rho.npy CHSH --radius 0.01 -o proof.json",
    )
    _problem(_command(commands, "prove", "prove violation or no violation", *examples))

    examples = "singlet CHSH --digits 30", "any I3322 --method npa --level 3"
    bound = _command(commands, "bound", "prove bounds on the largest value", *examples)
    _problem(bound, or_any=False)
    bound.add_argument("--side", choices=("lower", "upper", "both"), default="both")
    bound.add_argument("--digits", type=int, metavar="N", help="aim at this many decimal places")
    _given_option(bound, "count only strategies that meet this, as in 'CHSH >= 2.5'; may be repeated")

    examples = "collins-gisin I3322", "rho.npy CH --efficiency p", "werner:d=2 --projective"
    threshold = _command(commands, "threshold", "prove where a family of states starts to violate", *examples)
    _problem(
        threshold, "FAMILY", "a name with p left out, or a state: to be mixed with weight p, or sent through a channel"
    )
    threshold.add_argument("--tol", default="1e-6", metavar="T", help="the widest gap to leave (default 1e-6)")
    threshold.add_argument("--from", dest="start", metavar="STATE", help="the state at p = 0 (default: white noise)")

    from . import pvalue_command

    pvalue = _command(commands, "pvalue", pvalue_command.SUMMARY, *pvalue_command.EXAMPLES)
    pvalue_command.add_arguments(pvalue)
    _json_option(pvalue)
    pvalue.set_defaults(verbose=False)

    example = "--states runs/ stack.npy --inequalities CHSH I3322 --out results"
    scan = _command(commands, "scan", "decide many states against many inequalities", example)
    scan.add_argument("--states", nargs="+", required=True, metavar="STATE", help="names, files, folders or stacks")
    scan.add_argument("--inequalities", nargs="+", default=["any"], metavar="INEQUALITY", help=OR_ANY)
    scan.add_argument("--out", required=True, metavar="DIR", help="the folder for the certificates and their index")
    _search_options(scan)


def _limit_option(parser: argparse.ArgumentParser) -> None:
    explanation = "change one of the checker's limits, such as terms=100000000"
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=N", help=explanation)


def _reading_commands(commands: Any) -> None:
    examples = "proof.json --state rho.npy --inequality CHSH", "certificates/"
    verify = _command(commands, "verify", "check certificates in exact arithmetic", *examples)
    verify.add_argument(
        "paths", nargs="+", metavar="PATH", help="certificates, folders of them, or - for standard input"
    )
    verify.add_argument("--state", help="reject a certificate that does not cover this state, or these counts")
    verify.add_argument("--order", metavar="abxy", help="the columns of a Bell test's counts, as for pvalue")
    explanation = "reject a certificate about another inequality; any keeps local models and violations"
    verify.add_argument("--inequality", help=explanation)
    _given_option(verify, "the conditions under which --inequality is bounded")
    _limit_option(verify)
    _json_option(verify)
    _reading_options(verify)

    examples = "proof.json --format latex", "proof.json --measurements angles.json --plot directions.pdf"
    show = _command(commands, "show", "check a certificate, then present it", *examples)
    show.add_argument("path", metavar="FILE")
    show.add_argument("--format", choices=("text", "markdown", "latex"), help="default: as -o ends, else text")
    show.add_argument("-o", "--output", metavar="FILE", help="write the report here, not to standard output")
    show.add_argument("--plot", metavar="FILE", help="draw the bounds or the measurement directions")
    show.add_argument("--measurements", metavar="FILE", help="write the witness as .npz, .mat or .json")
    show.add_argument("--probabilities", metavar="FILE", help="write what it predicts as .npz, .mat, .csv or .json")
    show.add_argument("--state", metavar="FILE", help="write the stored or fitted state as .npy, .mat or .json")
    show.add_argument("--inequality", metavar="FILE", help="write the inequality as JSON that certbell reads")
    _limit_option(show)

    _json_option(_command(commands, "list", "list the named states and inequalities", ""))


def build(with_proving: bool = True) -> argparse.ArgumentParser:
    """Without the proving commands it imports nothing of the search."""
    parser = argparse.ArgumentParser(
        prog="certbell",
        description="Prove whether a quantum state violates a Bell inequality, and check such proofs.",
        epilog="examples:\n  certbell prove rho.npy\n  certbell prove collins-gisin:p=0.85 I3322 -o proof.json\n"
        f"  certbell verify proof.json\n\n{STATUSES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"certbell {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    if with_proving:
        _proving_commands(commands)
    _reading_commands(commands)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    """A formula with a leading minus would pass for a flag, so it goes through with a space in front."""
    padded = {f" {word}": word for word in words if re.match(r"-[^-oh].*[0-9|(<]|-[0-9|(<]", word)}

    def restored(value: Any) -> Any:
        return list(map(restored, value)) if isinstance(value, list) else padded.get(value, value)

    parser = build(with_proving=list(words[:1]) != ["verify"])  # which is to start quickly
    arguments = parser.parse_args([f" {word}" if f" {word}" in padded else word for word in words])
    return argparse.Namespace(**{name: restored(value) for name, value in vars(arguments).items()})
