"""`certbell pvalue`. The parser imports this for every command, so the analysis is imported only in `run`."""

from argparse import ArgumentParser, Namespace
from pathlib import PurePath

SUMMARY = "bound the p-value of a Bell test against all local models"
EXAMPLES = "bell.csv", "trials.txt --order xyab --game CHSH"


def add_arguments(parser: ArgumentParser) -> None:
    """All but --json."""
    add = parser.add_argument
    add("counts", metavar="COUNTS", help="a file of counts or trials, such as a table x,y,a,b,count")
    explanation = "the certificate (default: named after the counts); - for standard output"
    add("-o", "--output", metavar="FILE", help=explanation)
    add(
        "--game",
        metavar="INEQUALITY",
        help="take this game's binomial tail, which allows memory. You vouch that the game and the number of trials "
        "were fixed beforehand, and that each trial's settings were drawn with the game's distribution",
    )
    add("--confidence", metavar="C", help="the verdict is a violation if p <= 1 - C (default 0.95)")
    add("--time-limit", type=float, metavar="SECONDS", help="then write the best that has been proved (default 300)")
    add = parser.add_argument_group("reading the input").add_argument
    add("--order", metavar="abxy", help="the columns, digits or axes: settings x, y, z and outcomes a, b, c")
    add("--trials", type=int, metavar="N", help="for frequencies: the number of trials at each setting")
    add("--variable", metavar="NAME", help="the array in a .mat or .npz file, or the sheet in a workbook")


def run(arguments: Namespace) -> int:
    from ..api.pvalue import pvalue
    from ..api.result import Interrupted
    from ..runtime.writing import safe_name
    from . import console
    from .prove_command import present, require_one_output

    require_one_output(arguments)
    game = arguments.game and (PurePath(arguments.game).stem if arguments.game.count(" ") == 0 else arguments.game)
    parts = filter(None, (PurePath(arguments.counts).stem, arguments.variable, game, "pvalue"))
    output = arguments.output or "_".join(map(safe_name, parts)) + ".cert.json"
    options = {name: getattr(arguments, name) for name in ("game", "order", "trials", "confidence", "variable")}
    try:
        with console.progress():
            path = None if output == console.STANDARD_STREAM else output
            result = pvalue(arguments.counts, time_limit=arguments.time_limit, output=path, **options)
    except Interrupted as interruption:
        result = interruption.result
    present(arguments, result)
    return console.PROVED if result.verdict == "violation" else console.UNDECIDED
