"""Narrows a checked certificate to the p-values of a reader's Bell test and game."""

from contextlib import suppress
from dataclasses import replace

from .. import catalog
from ..checker.channels import KINDS
from ..checker.errors import Rejected
from ..checker.theorem import AnyTheorem, PValueTheorem
from ..errors import InputError
from ..exact.counts import GivenBellCounts
from ..inputs.counts.games import rules_of
from ..inputs.counts.load_counts import load_bell_counts
from .options import Options, inequality_from, is_any
from .result import Result
from .sources import confidence_from, load_source, trials_from


def _bell_counts(source: object, order: object, reading: Options) -> GivenBellCounts:
    """A state is no bad input: in a folder of certificates, it is meant for the others."""
    try:
        return load_bell_counts(source, order, trials_from(reading.get("trials")), reading.get("variable"))
    except InputError:
        with suppress(InputError):
            load_source(source, reading, None)
            raise Rejected("the theorem is the p-value of a Bell test, and is about no state") from None
        raise


def narrowed(result: Result, counts: object, game: object, order: object, reading: Options) -> Result:
    """Rejects the result if no theorem is about all that was named. The game "any" keeps the violations."""
    if any(reading.get(kind) is not None for kind in KINDS):
        raise Rejected("the theorem is the p-value of a Bell test, and is about no channels")
    given = None if counts is None else _bell_counts(counts, order, reading)
    matching, reasons, notices = [], [], list(given.notices if given else ())
    for finding in result.theorems:
        try:
            notices += _require_match(finding._theorem, given, game, reading)
            matching.append(finding)
        except Rejected as error:
            reasons.append(error)
    if not matching:
        raise reasons[0]
    result.theorems, result.notices = tuple(matching), tuple(dict.fromkeys(notices))
    return result


def _require_match(theorem: AnyTheorem, given: GivenBellCounts | None, game: object, reading: Options) -> list[str]:
    if not isinstance(theorem, PValueTheorem):
        raise Rejected("the theorem is about a state, and not about a Bell test")
    if reading.get("confidence") is not None and theorem.claim.confidence < confidence_from(reading.get("confidence")):
        raise Rejected("the theorem does not have that confidence")
    if is_any(game):
        if theorem.verdict != "violation":
            raise Rejected("the theorem is not a violation")
    elif game is not None:
        _require_game(theorem, game, reading)
    return _require_counts(theorem, given) if given else []


def _require_game(theorem: PValueTheorem, source: object, reading: Options) -> None:
    test, game = theorem.claim.test, theorem.claim.game
    if game is None:
        raise Rejected("the theorem is against every Bell inequality, and not about one game")
    asked = inequality_from(
        catalog.with_parties(source, len(test.outcomes)) if isinstance(source, str) else source, reading
    )
    rules = dict(zip(test.settings, zip(game.distribution, game.predicate, strict=True), strict=True))
    with suppress(InputError):  # from an inequality that is no game at all
        if asked.inequality.outcomes == test.outcomes and rules_of(asked) == rules:
            return
    raise Rejected("the theorem is about another game")


def _require_counts(theorem: PValueTheorem, given: GivenBellCounts) -> list[str]:
    """Only a game may leave out settings, or have other numbers of outcomes than the file shows."""
    test, is_game = theorem.claim.test, theorem.claim.game is not None
    kept = sum(sum(given.counts.get(x, {}).values()) for x in test.settings)
    others = sum(sum(own.values()) for own in given.counts.values()) - kept
    is_alike = len(given.outcomes) == len(test.outcomes) if is_game else given.outcomes == test.outcomes and not others
    if not is_alike or kept != test.trials or replace(given, outcomes=test.outcomes).as_test(test.settings) != test:
        raise Rejected("the theorem is about other counts")
    return [f"the theorem leaves out {others} trials, at settings that its game never asks"] * bool(others)
