"""One attempt on one case, in another process. Only plain data travels, and the checker reads what comes back."""

import json
import time
from dataclasses import fields

from ...checker import limits
from ...checker.errors import Rejected
from ...checker.goal import Goal
from ...checker.reader import parse
from ...checker.state import State
from ...checker.tree import Tree
from ...exact.between_processes import pack_inequality, pack_state, unpack_inequality, unpack_state
from ...exact.encoding import Json
from ..settings import OutOfTime, Settings
from .attempt import Aim
from .method_table import ladder
from .step import Step

NO_PROOF = b"null"
GRACE_SECONDS = 0.5
"""After the time limit, for workers to hand in what they have."""
LIMITS_OF_A_PART = {"digits": 1_000, "nesting": 160}
"""Below those of a certificate, which must have room for this proof among the others."""


def task(goal: Goal, attempt: str, aim: Aim, settings: Settings) -> Json:
    """What `run` needs. Every field of the goal travels, and all but the expression and the state as they are."""
    packed = {field.name: getattr(goal, field.name) for field in fields(Goal)}
    packed["inequality"] = pack_inequality(goal.inequality)
    if isinstance(goal.states, State):
        packed["states"] = pack_state(goal.states)
    return {
        "goal": packed,
        "attempt": attempt,
        "aim": aim,
        "settings": {name: getattr(settings, name) for name in ("method", "level", "solver", "seed", "digits")},
        "seconds": settings.seconds_left,  # not a time of day, on which machines disagree
    }


def run(job: Json) -> bytes:
    """In the worker: the proof as JSON, or NO_PROOF."""
    packed = job["goal"]
    states = unpack_state(packed["states"]) if isinstance(packed["states"], dict) else packed["states"]
    goal = Goal(**packed | {"inequality": unpack_inequality(packed["inequality"]), "states": states})
    settings = Settings(**job["settings"], deadline=time.monotonic() + job["seconds"])
    attempt = next(one for one in ladder(goal, settings, by_cases=True) if one.name == job["attempt"])
    try:
        settings.checkpoint()
        step = attempt.run(job["aim"])
    except OutOfTime:
        step = None
    return json.dumps(step.proof, separators=(",", ":")).encode() if step else NO_PROOF


def accepted(answer: object, goal: Goal) -> Step | None:
    """A worker's proof, with the bound that the checker gives it for this goal. Raises `Rejected`."""
    if type(answer) is not bytes:
        raise Rejected("the answer is not a proof")
    if answer == NO_PROOF:
        return None
    with limits.changed(LIMITS_OF_A_PART), limits.metered(len(answer)):
        bound = Tree().bound(parse(answer), goal)
    return Step(bound, json.loads(answer, object_hook=_unnamed))


def _unnamed(part: Json) -> Json:
    if "name" in part:
        raise Rejected("a named step could clash with one elsewhere in the certificate")
    return part
