"""Of all the qubit measurements that reach the best value, those that a person would choose.

The search runs again from starts that owe nothing to the seed, with all settings held to the x-z plane and then, one
by one, to an axis. Each restriction stays if it costs nothing. This needs no list of the symmetries of the state and
of the inequality, and also finds freedom that no symmetry explains, such as CHSH has on every state.
"""

from collections import deque
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...exact.arrays import Array, adjoint, first_indices
from .gains import Dense, Steering
from .newton import polishing
from .qubits import PAULI, components, operators_of
from .seesaw import ENTRIES_AT_ONCE, Batch, Seesaw, joined, normalised
from .starts import random_starts

Z, X, Y, PLANE = np.array([[1, 0, 0, 1], [1, 1, 0, 0], [1, 0, 1, 0], [1, 1, 0, 1]], bool)
"""Which of the components 1, x, y, z an effect may have."""
NO_LOSS = 1e-13
"""A loss, relative to the largest coefficient, that is only rounding."""
TILT = np.array([0, 3, 5, 7]) / 300
"""Gives a direction to a setting that is at right angles to the axis that it is to lie along."""
FEW_STARTS, KEPT, MOST_AT_ONCE = 12, 3, 64
"""Starts: tried first, carried from one restriction to the next, and in one batch. A failure only costs tidiness."""
MOST_ROUNDS, MOST_POLISHED, POLISH_ROUNDS = 12, 3, 200
"""For one batch of restrictions, so that tidying takes about as long as the search did."""
NEARLY_SETTLED = 1e-6
"""The gain a round, relative to the largest coefficient, from which Newton's method finishes sooner."""
ON_AXIS = 1e-7
"""A component under this is zero: a maximum found to rounding error is placed to about its square root."""


class _Restriction(NamedTuple):
    party: int
    setting: int
    allowed: Array


def _span(batch: Batch, party: int, setting: int) -> slice:
    first = first_indices(batch.outcomes[party])[setting]
    return slice(first, first + batch.outcomes[party][setting] - 1)


def _renew_roots(batch: Batch, party: int, setting: int, effects: Array) -> None:
    values, vectors = np.linalg.eigh(effects)
    roots = normalised(vectors * np.sqrt(values * (values > 1e-12))[..., None, :] @ adjoint(vectors))
    batch.roots[party, setting] = roots
    batch.operators[party][:, _span(batch, party, setting)] = roots[:, :-1] @ adjoint(roots[:, :-1])


def _restricted(batch: Batch, restrictions: Sequence[_Restriction]) -> Batch:
    """A copy, in which those effects are turned the shortest way to where they may lie."""
    batch = batch.take(slice(None))
    for party, setting, allowed in restrictions:
        span, stack = _span(batch, party, setting), batch.operators[party]
        batch.axes[party][:, span] &= allowed
        parts = components(np.concatenate([stack[:, span], stack[:, :1] - stack[:, span].sum(1, keepdims=True)], 1))
        turned = (parts + (parts @ np.outer(TILT * ~allowed, TILT))) * batch.axes[party][:, span.start, None]
        before, after = (np.linalg.norm(vectors[..., 1:], axis=-1, keepdims=True) for vectors in (parts, turned))
        turned[..., 1:] *= before / (after + 1e-300)
        if (party, setting) in batch.roots:
            _renew_roots(batch, party, setting, operators_of(turned))
        else:
            stack[:, span] = operators_of(turned[:, :-1])
    return batch


class _Choice:
    """Tries restrictions, and keeps those under which the see-saw still reaches `goal`, the best value."""

    def __init__(self, seesaw: Seesaw, best: Batch) -> None:
        self.seesaw, self.goal = seesaw, best.values[0] - NO_LOSS * seesaw.scale
        self.settings = [(party, k) for party, counts in enumerate(best.outcomes) for k in range(len(counts))]
        self.room = max(1, min(MOST_AT_ONCE, ENTRIES_AT_ONCE // seesaw.entries))

    def _first_without_loss(self, options: Sequence[Batch]) -> tuple[Batch | None, set[int]]:
        """A few starts of the first option that reaches the goal, and the numbers of the later ones that may."""
        batch = joined(options)
        owners = np.repeat(np.arange(len(options)), [len(option.values) for option in options])
        self.seesaw.advance(batch, 1)
        gained = np.abs(self.seesaw.advance(batch, 3))
        for _ in range(MOST_ROUNDS):
            before, gained = gained, np.abs(self.seesaw.advance(batch, 3))
            to_come = gained * before / np.maximum(before - gained, 1e-3 * before + 1e-300)  # as a geometric series
            if not len(hopeful := np.flatnonzero(batch.values + 10 * to_come >= self.goal)):
                return None, set()
            batch, owners, gained = batch.take(hopeful), owners[hopeful], gained[hopeful]
            if gained[owners == owners[0]].min() < NEARLY_SETTLED * self.seesaw.scale:
                break
        for owner in np.unique(owners)[:MOST_POLISHED]:
            own = np.flatnonzero(owners == owner)
            own = own[np.argsort(-batch.values[own].round(12), kind="stable")][: min(KEPT, self.room)]
            (leader,) = deque(polishing(self.seesaw, batch.take(own[:1]), POLISH_ROUNDS), 1)
            if leader.values[0] >= self.goal:
                self.goal = max(self.goal, leader.values[0] - NO_LOSS * self.seesaw.scale)
                return joined([leader, batch.take(own[1:])]), set(owners[owners > owner].tolist())
        return None, set()

    def from_new_starts(self, best: Batch, projective: bool, try_plane: bool) -> Batch:
        """With projectors and in the plane if that is free. If no new start gets so far, the old one must serve."""
        rng, dims = np.random.default_rng(0), self.seesaw.steering.dims
        for count, sharp in ((FEW_STARTS, True), (max(FEW_STARTS, 2 * self.room), projective), (0, projective)):
            starts = random_starts(rng, best.outcomes, dims, count, sharp) if count else best.take(slice(1))
            starts.axes = [np.ones((*stack.shape[:2], 4), bool) for stack in starts.operators]
            plane = [_Restriction(*setting, PLANE) for setting in self.settings]
            if found := self._first_without_loss([_restricted(starts, plane), starts] if try_plane else [starts])[0]:
                return found
        return starts

    def along_axes(self, pool: Batch) -> Batch:
        """What is not free now will not be so after more restrictions, so each is tried until it first fails."""
        waiting = [_Restriction(*setting, allowed) for allowed in (Z, X, Y, PLANE) for setting in self.settings]
        for _ in range(6 * len(pool.outcomes)):
            while waiting and self._obeys(pool, waiting[0]):
                if self._is_open(pool, wanted := waiting.pop(0)):
                    pool = _restricted(pool, [wanted])
            waiting = [wanted for wanted in waiting if self._is_open(pool, wanted)]
            if not waiting:
                break
            count = max(1, self.room // len(pool.values))
            found, later = self._first_without_loss([_restricted(pool, [wanted]) for wanted in waiting[:count]])
            pool, waiting = found or pool, [wanted for k, wanted in enumerate(waiting) if k in later or k >= count]
        return pool.take(slice(1))

    @staticmethod
    def _is_open(pool: Batch, wanted: _Restriction) -> bool:
        """Whether it asks for something new, and leaves the setting a direction."""
        axes = pool.axes[wanted.party][0, _span(pool, wanted.party, wanted.setting).start]
        return bool((axes & wanted.allowed)[1:].any() and (axes & ~wanted.allowed).any())

    @staticmethod
    def _obeys(pool: Batch, wanted: _Restriction) -> bool:
        effects = pool.operators[wanted.party][0, _span(pool, wanted.party, wanted.setting)]
        return bool(np.abs(components(effects)[:, ~wanted.allowed]).max() < ON_AXIS)

    def upright(self, start: Batch) -> Batch:
        """Of its mirror images with the same value, the one whose first settings point most to +z, +x and +y."""
        parties = range(len(start.outcomes))
        groups = {tuple(parties), *combinations(parties, 1), *combinations(parties, 2)}
        flips = [(1, *signs) for signs in product((1, -1), repeat=3)]
        mirrors = np.array(
            [[flip if p in group else flips[0] for p in parties] for group in sorted(groups) for flip in flips]
        )
        while True:
            images = start.take(np.zeros(len(mirrors), int))
            parts = [components(stack) * mirrors[:, party, None] for party, stack in enumerate(images.operators)]
            images.operators = list(map(operators_of, parts))
            images.values = self.seesaw.values(images)
            keys = np.concatenate(parts, axis=1)[..., [3, 1, 2]].reshape(len(mirrors), -1).round(5).tolist()
            chosen = max([0, *np.flatnonzero(images.values >= self.goal)], key=keys.__getitem__)
            start = images.take(np.array([chosen]))
            if chosen == 0:
                break
        for party, setting in start.roots:
            _renew_roots(start, party, setting, start.effects()[party][setting][None])
        return start


def _knows_the_axes(source: Steering) -> bool:
    """Whether some product of Pauli matrices has mean zero. If none has, the axes mean nothing to this state."""
    if not isinstance(source, Dense):
        return True
    n, table = len(source.dims), source.states[0]
    for done in range(n):
        table = np.tensordot(table, PAULI, ((0, n - done), (2, 1)))
    return bool(np.abs(table).min() < 1e-9)


def tidied(seesaw: Seesaw, best: Batch, projective: bool) -> Batch:
    """For one start that has converged. It comes back as it is unless all parties are qubits."""
    if set(seesaw.steering.dims) != {2}:
        return best
    choice, aligned = _Choice(seesaw, best), _knows_the_axes(seesaw.steering)
    pool = choice.from_new_starts(best, projective, aligned)
    chosen = choice.upright(choice.along_axes(pool)) if aligned else pool.take(slice(1))
    chosen.axes, chosen.values = [], seesaw.values(chosen)
    return chosen if chosen.values[0] >= best.values[0] - 2 * NO_LOSS * seesaw.scale else best
