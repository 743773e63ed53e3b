"""The p-value of a Bell test."""

import math
import time
from collections.abc import Sequence
from pathlib import Path

from flint import fmpq

from ..checker.counts.bell_test import BellTest, Game
from ..checker.theorem import PValueTheorem
from ..errors import InputError
from ..exact import encoding
from ..exact.counts import GivenBellCounts
from ..inputs.counts.games import played
from ..inputs.counts.load_counts import load_bell_counts
from ..runtime.interrupts import shielded
from ..runtime.writing import require_room_for_certificate
from ..search.bell_test.proof import analyse
from .bell_test_notices import about_questions, remarks
from .keywords import public_call
from .result import Interrupted, Result
from .run import Output, checked_own_work
from .sources import confidence_from, trials_from

DEFAULT_SECONDS = 300
"""Only tests of seven parties or more come near it. The search then keeps the best Bell expression so far."""


@public_call()
def pvalue(
    counts: object,
    *,
    game: object = None,
    order: str | Sequence[str] | None = None,
    trials: int | None = None,
    confidence: object = None,
    variable: str | None = None,
    time_limit: float | None = None,
    output: Output = None,
) -> Result:
    """Bound the p-value of a Bell test against all local models. The bound is the result's `log10_p`.

    `counts` is a file, a table, a dict or an array [a, b, x, y]; see docs/count-files.md. The verdict is "violation" if
    p <= 1 - `confidence` (0.95 by default) and the counts do not signal, and else "undecided". The trials are assumed
    to be independent and identically distributed.

    `game` is a game, or an inequality such as "CHSH". It gives the binomial tail, which allows memory, and vouches
    that the game and the number of trials were fixed beforehand, and the settings drawn with the game's distribution.

    `order` names columns, digits or axes, as in "abxy". `trials` turns frequencies into counts, with so many at each
    setting. `variable` picks an array or a sheet. `time_limit` is in seconds. The certificate is written only if
    `output` names a file.

    >>> even, odd = [[400, 100], [100, 400]], [[100, 400], [400, 100]]
    >>> pvalue([[even, even], [even, odd]], order="xyab").verdict
    'violation'
    """
    path, level = None if output is None else Path(output), confidence_from(confidence)
    if path:
        require_room_for_certificate(path)
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    given = load_bell_counts(counts, order, trials_from(trials), variable)
    notices = list(given.notices)
    test, rules = _test(given, game, notices)
    deadline, is_interrupted = time.monotonic() + (time_limit or DEFAULT_SECONDS), False

    def interrupt() -> None:
        nonlocal deadline, is_interrupted
        deadline, is_interrupted = -math.inf, True

    def conclude() -> Result:
        analysis = analyse(test, rules, level, lambda: time.monotonic() > deadline)
        if analysis.is_cut_short:
            cause = "Interrupted" if is_interrupted else "The time limit was reached"
            notices.append(f"{cause}; this is what had been proved by then.")
        result = checked_own_work(encoding.certificate([analysis.theorem], {}), notices)
        theorem = _about(result, test, rules, level)
        result.notices = (*notices, *remarks(theorem, given, analysis), *(result._write(path) if path else ()))
        return result

    result = shielded(conclude, interrupt)
    if is_interrupted:
        raise Interrupted(result)
    return result


def _test(given: GivenBellCounts, game: object, notices: list[str]) -> tuple[BellTest, Game | None]:
    if game is None:
        return given.as_test(list(given.counts)), None
    from .. import catalog
    from .options import inequality_from

    asked = inequality_from(catalog.with_parties(game, len(given.outcomes)) if isinstance(game, str) else game, {})
    test, rules, left_out = played(given, asked)
    notices += [*asked.notices, *left_out, *about_questions(test, rules, given)]
    return test, rules


def _about(result: Result, test: BellTest, game: Game | None, confidence: fmpq) -> PValueTheorem:
    (theorem,) = result._theorems
    if isinstance(theorem, PValueTheorem):
        claim = theorem.claim
        if (claim.test, claim.game, claim.confidence) == (test, game, confidence):
            return theorem
    raise RuntimeError("the search proved a theorem about another problem")
