"""Climbing one case in another process. Only plain data travels, and the caller checks what comes back."""

import time
from collections.abc import Sequence

from flint import fmpq

from .. import encoding
from ..checker.claim import read_state
from ..checker.goal import Goal
from ..checker.inequality import Inequality
from ..checker.reader import Node
from .ladder import climb
from .settings import Settings


def task(goal: Goal, rungs: Sequence[str], target: fmpq, settings: Settings) -> encoding.Json:
    state = goal.fixed_state()
    return {
        "outcomes": goal.inequality.outcomes,
        "terms": [(event, str(coefficient)) for event, coefficient in goal.inequality.terms.items()],
        "dims": state.dims,
        "state": encoding.state(state),
        "radius": str(goal.radius),
        "projective": goal.projective,
        "ranks": list(goal.ranks.items()),
        "rungs": list(rungs),
        "target": str(target),
        "settings": {"method": settings.method, "level": settings.level, "solver": settings.solver},
        "until": time.time() + settings.seconds_left,
    }


def run(job: encoding.Json) -> encoding.Json | None:
    inequality = Inequality(job["outcomes"], {event: fmpq(coefficient) for event, coefficient in job["terms"]})
    state = read_state(Node(job["state"]), job["dims"])
    goal = Goal(inequality, state, fmpq(job["radius"]), job["projective"], dict(job["ranks"]))
    settings = Settings(**job["settings"], deadline=time.monotonic() + job["until"] - time.time())
    step = climb(goal, job["rungs"], fmpq(job["target"]), settings)
    return step.proof if step else None
