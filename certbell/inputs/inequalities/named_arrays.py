"""Inequalities made of several named arrays: games as toqito has them, and QETLAB's joint and marginal coefficients."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpq

from ...checker.inequality import Inequality
from ...errors import InputError
from ...exact.notations import Operator, from_operators
from ...exact.problem import GivenInequality
from ...messages import Option
from ..files.table import Array
from .coefficients import from_probability_array, read_notation
from .float_noise import in_both_readings
from .scenario import FLOAT_NOISE, AskedOutcomes, Notices, require_agreement, require_scenario

_QETLAB = ("joint_coe", "a_coe", "b_coe", "a_val", "b_val")
_KINDS = (("distribution", "predicate"), ("prob_mat", "pred_mat"), _QETLAB)
_OUTCOME_VALUES = {"correlator": (1, -1), "collins-gisin": (1, 0)}


def array_names(present: Collection[object]) -> tuple[str, ...]:
    """All the names of the kind that one of these belongs to, if any does."""
    return next((names for names in _KINDS if any(name in present for name in names)), ())


def from_named_arrays(
    present: Collection[object], read: Callable[[str], Array], notation: str | None, asked: AskedOutcomes
) -> GivenInequality:
    """The result is yet to be `stated`."""
    names = array_names(present)
    values = []
    if names == _QETLAB and "a_val" not in present and "b_val" not in present:
        if notation is None or read_notation(notation) not in _OUTCOME_VALUES:
            raise InputError(
                "a_val and b_val are missing: add the values of the outcomes, or give "
                f"{Option('notation', 'correlator')} "
                f"for the values 1 and -1, or {Option('notation', 'collins-gisin')} for 1 and 0"
            )
        names, values = names[:3], [np.array(_OUTCOME_VALUES[read_notation(notation)])] * 2
    for name in names:
        if name not in present:
            raise InputError(f'"{name}" is missing: {", ".join(names)} go together')
    if names[0] == _QETLAB[0]:
        return in_both_readings(partial(_joint_and_marginal, asked=asked), *map(read, names), *values)
    games: list[tuple[Array, Array]] = []
    given = in_both_readings(partial(_game, asked=asked, games=games), *map(read, names))
    return replace(given, game=games[0])


def _game(
    chances: Array, wins: Array, asked: AskedOutcomes, games: list[tuple[Array, Array]]
) -> tuple[Inequality, Notices]:
    """The chance to win, from the distribution [x, y] and the predicate [a, b, x, y], which are added to `games`."""
    notices: Notices = ()
    if wins.shape == chances.shape and wins.ndim > 1:
        if not all(parity in (0, 1) for parity in wins.flat):
            raise InputError("the predicate [x, y] of an XOR game must hold the winning parities, 0 or 1")
        require_scenario(tuple((2,) * length for length in wins.shape))
        parities = np.indices((2,) * wins.ndim).sum(axis=0) % 2
        wins = np.equal.outer(parities, wins.astype(int)).astype(int).astype(object)
        notices = ("read an XOR game: the predicate is the parity of the answers that win",)
    if wins.shape[chances.ndim :] != chances.shape or wins.ndim != 2 * chances.ndim:
        raise InputError(
            f"the distribution [x, y] has the shape {chances.shape}, but the predicate [a, b, x, y] has {wins.shape}"
        )
    if np.min(chances) < 0 or abs(np.sum(chances) - 1) > FLOAT_NOISE:
        raise InputError(
            f"the distribution must not be negative and must sum to 1; its least entry is {np.min(chances)} "
            f"and its sum {np.sum(chances)}. Write fractions such as 1/9"
        )
    games.append((chances, wins))
    return from_probability_array(wins * chances, asked)[0], notices


def _joint_and_marginal(joint: Array, *vectors: Array, asked: AskedOutcomes) -> tuple[Inequality, Notices]:
    """The coefficients of <A_x B_y>, <A_x> and <B_y>, and then the values that each party's outcomes have."""
    if any(sum(length > 1 for length in vector.shape) > 1 for vector in vectors):
        raise InputError(f"{', '.join(_QETLAB[1:])} must each be one row or one column")
    alice, bob, *values = (vector.ravel().tolist() for vector in vectors)
    if joint.shape != (len(alice), len(bob)):
        raise InputError(
            f"joint_coe has the shape {joint.shape}, but a_coe has {len(alice)} entries and b_coe {len(bob)}"
        )
    outcomes = require_scenario(tuple((len(own),) * count for own, count in zip(values, joint.shape, strict=True)))
    require_agreement(outcomes, asked)
    terms: dict[tuple[int | None, ...], fmpq] = dict(np.ndenumerate(joint))
    terms |= {(x, None): value for x, value in enumerate(alice)} | {(None, y): value for y, value in enumerate(bob)}

    def observable(party: int, x: int | None) -> Operator:
        return [(1, ())] if x is None else [(value, ((x, a),)) for a, value in enumerate(values[party])]

    return from_operators(outcomes, terms, observable), ()
