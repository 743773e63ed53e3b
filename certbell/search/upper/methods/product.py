"""The product relaxation: which rows to try, when to stop the solver, and how its dual becomes a proof."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from math import ceil, log2

import numpy as np
from flint import fmpq

from ....checker.goal import Goal
from ....checker.state import State
from ....exact.arrays import Array, density, packed_triangle
from ....exact.decimals import exact
from ...sdp.splitting import Splitting
from ...settings import OutOfTime, Settings
from ..attempt import (
    FULL_REACH,
    NEEDS_A_STATE,
    Aim,
    Attempt,
    BoundingMethod,
    all_projective,
    all_ranks_fixed,
    is_bloch_problem,
    needs_projectors,
)
from ..moments.case_model import too_many_coordinates
from ..step import Step, better, checked
from ..tensor.space import MomentSpace, Shape

MOST_ROWS, MOST_ENTRIES, MOST_MOMENTS = 3000, 1_300_000, 4 * 10**6
"""The entries are those inside the sign blocks. The solver holds about 40 numbers for each."""
MOST_RICHER_ROWS = 130
MOST_ITERATIONS, MOST_SECONDS, BRIEF_SECONDS, STRETCH = 6000, 40.0, 10.0, 5
"""For one case, by the estimate of `_seconds`, so that the result does not depend on the machine."""
ROUNDING_ITERATIONS = 12
"""Rounding and checking take as long as this many, and may run half a second past a time limit."""
FIRST_ROOM, ROOM_DECAY, LAST_ROOM = 0.04, 0.7, 1.5e-7
"""Early iterations soon win more room under the target, and that saves digits in the file."""
ACCURACY = 2e-8
"""Like the room, relative to the largest coefficient."""
ROUNDING_LOSS = 0.22
"""About what rounding adds to the bound, as a share of unit * rows * the sum of the factor's column lengths."""


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    return too_many_coordinates(goal) if all_projective(goal) else needs_projectors()


def _seconds(rows: float) -> float:
    """Of one iteration on a block."""
    return 5e-5 + (rows / 3200) ** 2 + (rows / 2600) ** 3


def _shapes(goal: Goal, settings: Settings) -> Iterator[tuple[str, Shape]]:
    parties = tuple(party for party, counts in enumerate(goal.inequality.outcomes) if counts)
    whole = Shape((parties,))
    groups = (group for count in range(1, len(parties)) for group in combinations(parties, count))
    cuts = (Shape((group, tuple(party for party in parties if party not in group))) for group in groups)
    # For two qubits, `fixed-trace` gives the same bound sooner.
    if len(parties) > 1 and not (settings.method == "auto" and is_bloch_problem(goal)):
        yield "two groups", min(cuts, key=lambda shape: shape.rows(goal))
    yield "full product", whole
    richer = [replace(whole, richer=party) for party in parties if len(goal.inequality.outcomes[party]) > 1]
    if richer and (shape := min(richer, key=lambda one: one.rows(goal))).most_party_rows(goal) <= MOST_RICHER_ROWS:
        yield "richer party", shape


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    state = goal.fixed_state()
    if not all_ranks_fixed(goal) or not goal.inequality.varying_terms():
        return
    # A state with many zeros tends to have sign symmetries, which cut the matrix into blocks.
    blocks = min(6.0, state.size**2 / sum(bool(x) for (i, j), pair in state.entries.items() if i <= j for x in pair))
    for rung, (name, shape) in enumerate(_shapes(goal, settings)):
        if (rows := shape.rows(goal)) <= MOST_ROWS and shape.moments(goal) <= MOST_MOMENTS:
            seconds = (20 if len(shape.groups) > 1 else 60 * rung or 60) * blocks * _seconds(rows / blocks)
            run, reach = partial(_prove, goal, shape, settings), partial(_reach, goal, shape, settings)
            yield Attempt(name, seconds, run, reach, can_be_rough=True)


class _Descent:
    """Runs the solver, and keeps the best dual that it has seen. Values leave out the space's constant."""

    def __init__(self, goal: Goal, space: MomentSpace, settings: Settings, skips_costliest: bool = False) -> None:
        self.solver, self._settings = Splitting(space, space.objectives[0]), settings
        self.unit = float(max(map(abs, goal.inequality.varying_terms().values())))
        each = sum(map(_seconds, space.layout.sizes))
        allowed = (BRIEF_SECONDS if skips_costliest else MOST_SECONDS) * (1 if settings.method == "auto" else STRETCH)
        self._most, self._rounding_seconds = (
            min(MOST_ITERATIONS, ceil(allowed / each)),
            ROUNDING_ITERATIONS * each - 0.5,
        )
        self.bound, self.dual = np.inf, self.solver.dual

    def _record(self) -> None:
        if (bound := self.solver.bound()) < self.bound:
            self.bound, self.dual = bound, self.solver.dual

    def _has_converged(self, accuracy: float) -> bool:
        return self.solver.exceeds(self.bound - accuracy * self.unit)

    def toward(self, target: float, wants_best: bool, accuracy: float = ACCURACY) -> None:
        solver, self.bound = self.solver, np.inf
        if self._settings.seconds_left < self._rounding_seconds:
            raise OutOfTime
        while solver.iterations < self._most and self._settings.seconds_left > max(self._rounding_seconds, 0):
            if solver.is_under(target - self.unit * max(FIRST_ROOM * ROOM_DECAY**solver.iterations, LAST_ROOM)):
                break
            if not wants_best and solver.exceeds(target):
                break
            if solver.iterations % 8 == 7:
                self._record()
                if self._has_converged(accuracy):
                    break
            solver.advance()
        self._record()


def _rounded(goal: Goal, space: MomentSpace, slack: Array, allowance: float, most: fmpq) -> Step | None:
    """In as few digits as keep the loss from rounding within the allowance, and so the bound at `most`."""
    try:
        factors = [(names, np.linalg.cholesky(form).T) for names, form in space.in_checker_coordinates(slack)]
    except np.linalg.LinAlgError:
        return None
    loss = ROUNDING_LOSS * sum(len(factor) * float(np.linalg.norm(factor, axis=0).sum()) for _, factor in factors)
    finest, best = max(float(np.abs(factor).max()) for _, factor in factors) / 2**52, None
    for share in (1, 1 / 4, 1 / 100):
        unit = max(allowance * share / loss, finest)
        # Three significant bits, so that the weight is a short fraction.
        unit = ceil(unit * (scale := 2.0 ** (2 - int(log2(unit) // 1)))) / scale
        blocks = [{"monomials": names, "factor": packed_triangle(np.rint(factor / unit))} for names, factor in factors]
        step = checked({"rule": "product", "weight": str(exact(unit) ** 2), "blocks": blocks}, goal)
        if (best := better(best, step)) is None or best.bound <= most:
            break
    return best


def _space(goal: Goal, shape: Shape, states: list[State], settings: Settings) -> MomentSpace | None:
    most_entries = MOST_ENTRIES * (1 if settings.method == "auto" else 3)
    return MomentSpace.within(most_entries, goal, shape, [density(state) for state in states])


def _prove(goal: Goal, shape: Shape, settings: Settings, aim: Aim) -> Step | None:
    if (space := _space(goal, shape, [goal.fixed_state()], settings)) is None:
        return None
    descent, offset = _Descent(goal, space, settings, aim.skips_costliest), space.constants[0] + float(goal.margin)
    target = float(aim.target) - offset
    descent.toward(target, aim.wants_best)
    if (room := target - descent.bound) < ACCURACY * descent.unit / 100:
        room = ACCURACY * descent.unit if aim.wants_best else max(-room / 100, ACCURACY * descent.unit)
    slack = descent.solver.slack(descent.bound + room / 20, descent.dual)
    most = aim.target if target - descent.bound == room else exact(descent.bound + 2 * room + offset)
    # With so little room, the aim is probably a close bound.
    return _rounded(goal, space, slack, room * (0.9 if room > 10 * LAST_ROOM * descent.unit else 0.1), most)


def _reach(goal: Goal, shape: Shape, settings: Settings, target: fmpq, near: State) -> float | None:
    """Newton's method from the far side: the optimum is convex along the way, and each primal gives a tangent."""
    if (space := _space(goal, shape, [goal.fixed_state(), near], settings)) is None:
        return None
    descent, share = _Descent(goal, space, settings), FULL_REACH
    (far, start), (far_room, start_room) = space.objectives, (float(target - goal.margin) - c for c in space.constants)
    for accuracy in (1e-3, 1e-5, *[ACCURACY] * 6):
        settings.checkpoint()
        room = start_room + share * (far_room - start_room)
        descent.solver.restart(start + share * (far - start))
        descent.toward(room - (share < FULL_REACH) * descent.unit, wants_best=True, accuracy=accuracy)
        slope, excess = float((far - start) @ descent.solver.primal) - (far_room - start_room), descent.bound - room
        if excess < 0 and share == FULL_REACH:
            return share
        if slope <= 0 or (share := min(share - excess / slope, FULL_REACH)) < 0:
            return None
        if accuracy == ACCURACY and abs(excess) < 100 * ACCURACY * descent.unit:
            break
    return share


PRODUCT = BoundingMethod(_obstacle, _attempts)
