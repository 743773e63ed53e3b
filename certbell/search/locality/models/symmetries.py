"""Symmetries of a state's correlators: orthogonal maps of each party's Bloch vectors, and exchanges of parties.

They need not be physical, as a reflection is not. They are looked for in a frame for each party in which
any axis of rotation is z, and the mirrors are the coordinate planes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from math import prod
from operator import ne

import numpy as np

from ....exact.arrays import Array
from .polyhedra import ICOSAHEDRAL, cyclic_rotations
from .tensors import along, marginal, on_directions, padded

NEGLIGIBLE = 1e-8
"""A smaller correlator is taken for zero. What that gets wrong only adds to a model's residual."""
WEIGHT_OF_A_PARTY = 0.6
"""In finding a frame, correlators of more parties count less, lest they cancel what those of fewer tell apart."""
TELLING_FOLD = 4
"""Frames are compared by their symmetries among the quarter turns about z."""
WERNER_SKEW, WERNER_BIAS = 4e-3, 3e-4
"""Within these, the icosahedral search gains more than it loses on a state that is not quite a Werner state."""
MOST_SHUFFLED = 5
"""Of more parties, only two are exchanged at a time."""
CHARGES = np.array([0, 1, -1, 0])
CIRCULAR = np.array([[1, 0, 0, 0], [0, 1, 1j, 0], [0, 1, -1j, 0], [0, 0, 0, 1]])
"""In this basis a turn about z multiplies each component by a phase: the angle times its charge."""


@dataclass(frozen=True)
class Symmetry:
    """Party p takes over from `parties[p]`, and its Bloch vector v stands for that party's v @ `maps[p]`."""

    parties: tuple[int, ...]
    maps: tuple[Array, ...]


Levels = list[list[Symmetry]]
"""A group, as sets over which to average in turn."""


@dataclass(frozen=True)
class Framed:
    """A state's correlators along the rows of each party's frame. Each frame maps a set around the ball to another."""

    correlators: Array
    frames: tuple[Array, ...]
    is_werner: bool = False

    def levels(self, fold: int) -> Levels:
        """With turns about z by multiples of 1/fold of a circle."""
        return _turns(self.correlators, fold) + self._other_levels

    @cached_property
    def _other_levels(self) -> Levels:
        return _mirrors(self.correlators) + _exchanges(self.correlators)


def werner_levels() -> Levels:
    """The rotations of the icosahedron, a flip of all answers, and the exchange of the parties."""
    same, flip = np.eye(3), -np.eye(3)
    rotations = [[Symmetry((0, 1), (turn, turn)) for turn in level] for level in ICOSAHEDRAL]
    others = [Symmetry((0, 1), (flip, flip)), Symmetry((1, 0), (same, same))]
    return rotations + [[Symmetry((0, 1), (same, same)), other] for other in others]


def order(levels: Levels) -> int:
    """The number of images of a strategy."""
    return prod(map(len, levels))


def _cyclic_levels(elements: Array, members: Array, modulus: int, maps: Callable[[Array], Sequence[Array]]) -> Levels:
    """Small levels that enlarge the subgroup `members` to the group `elements`, of rows of integers under addition."""
    levels, digits = [], modulus ** np.arange(elements.shape[1])
    while len(members) < len(elements):
        outside = elements[~np.isin(elements @ digits, members @ digits)]
        for steps in range(2, modulus + 1):
            if (closing := np.isin(steps * outside % modulus @ digits, members @ digits)).any():
                break
        powers = np.outer(np.arange(steps), outside[closing.argmax()]) % modulus
        members = ((members[:, None] + powers) % modulus).reshape(-1, len(digits))
        levels.append([Symmetry(tuple(range(len(images))), tuple(images)) for images in map(maps, powers)])
    return levels


def _satisfying(equations: Array, modulus: int, wanted: Array | int = 0) -> Array:
    """All rows x of integers with equations @ x = wanted, modulo `modulus`."""
    rows, values = np.zeros((1, 0), int), np.broadcast_to(wanted, len(equations))
    for known in range(1, equations.shape[1] + 1):
        rows = np.c_[rows.repeat(modulus, 0), np.tile(np.arange(modulus), len(rows))]
        for due in np.flatnonzero((equations[:, known - 1] != 0) & ~equations[:, known:].any(1)):
            rows = rows[rows @ equations[due, :known] % modulus == values[due]]
    return rows


def _charged(correlators: Array) -> tuple[Array, Array]:
    """The charges and values of the components that are not negligible, the largest first."""
    components = along([CIRCULAR] * correlators.ndim, correlators)
    present = np.argwhere(abs(components) > NEGLIGIBLE)
    values = components[tuple(present.T)]
    by_size = np.argsort(-abs(values), kind="stable")
    return CHARGES[present[by_size]], values[by_size]


def _turns(correlators: Array, fold: int) -> Levels:
    steps = _satisfying(np.unique(_charged(correlators)[0], axis=0), fold)
    return _cyclic_levels(steps, steps[:1], fold, cyclic_rotations((0, 0, 1), fold).__getitem__)


def _sign_changes(correlators: Array, wanted: Array) -> Array:
    """The changes of sign, as three bits for each party, that turn one tensor into the other."""
    if not np.allclose(abs(correlators), abs(wanted), rtol=0, atol=NEGLIGIBLE):
        return np.zeros((0, 3 * correlators.ndim), int)
    present = abs(correlators) > NEGLIGIBLE
    equations = np.eye(4, dtype=int)[np.argwhere(present), 1:].reshape(-1, 3 * correlators.ndim)
    return _satisfying(equations, 2, (correlators * wanted)[present] < 0)


def _reflections(bits: Array) -> tuple[Array, ...]:
    return tuple(np.diag(1.0 - 2 * own) for own in bits.reshape(-1, 3))


def _mirrors(correlators: Array) -> Levels:
    """The half turns about z are left to `_turns`."""
    changes = _sign_changes(correlators, correlators)
    half_turns = changes[(changes[:, 0::3] == changes[:, 1::3]).all(1) & ~changes[:, 2::3].any(1)]
    return _cyclic_levels(changes, half_turns, 2, _reflections)


def _exchanges(correlators: Array) -> Levels:
    """For each party in turn, one exchange for each place to which it can move while the later ones stay."""
    n, levels = correlators.ndim, []
    for last in range(1, n):
        found = {last: Symmetry(tuple(range(n)), (np.eye(3),) * n)}
        for parties in ((*first, *range(last + 1, n)) for first in permutations(range(last + 1))):
            if n > MOST_SHUFFLED and sum(map(ne, parties, range(n))) > 2:
                continue
            if parties.index(last) not in found:
                for bits in _sign_changes(correlators.transpose(parties), correlators)[:1]:
                    found[parties.index(last)] = Symmetry(parties, _reflections(bits))
        levels += [list(found.values())] * (len(found) > 1)
    return levels


def _principal_frame(correlators: Array, party: int) -> tuple[Array, bool]:
    """The axes of the party's correlators, with z the one that stands out, and whether x and y are alike."""
    weighted = along([padded(WEIGHT_OF_A_PARTY * np.eye(3))] * correlators.ndim, correlators)
    rows = np.moveaxis(weighted, party, 0).reshape(4, -1)[1:]
    sizes, axes = np.linalg.eigh(rows @ rows.T)
    low, high = np.diff(sizes)
    return axes.T[[0, 1, 2] if low < high else [1, 2, 0]], min(low, high) < NEGLIGIBLE


def _principal_frames(correlators: Array) -> tuple[Array, ...]:
    """Where x and y are alike, they are turned to make the largest components real."""
    frames, free = zip(*(_principal_frame(correlators, party) for party in range(correlators.ndim)), strict=True)
    equations, phases = np.zeros((0, correlators.ndim)), []
    for charges, value in zip(*_charged(on_directions(correlators, frames)), strict=True):
        if np.linalg.matrix_rank(extended := np.vstack([equations, charges * free])) > len(equations):
            equations = extended
            phases.append(np.angle(value))
        if len(equations) == sum(free):
            break
    angles = np.linalg.lstsq(equations, phases)[0]
    turned = (np.array([[np.cos(a), np.sin(a), 0], [-np.sin(a), np.cos(a), 0], [0, 0, 1]]) for a in angles)
    return tuple(turn @ frame for turn, frame in zip(turned, frames, strict=True))


def _as_werner(correlators: Array) -> Framed | None:
    """Any skew goes into the second frame, which stretches the ball."""
    if correlators.ndim != 2 or max(np.linalg.norm(marginal(correlators, party)) for party in (0, 1)) > WERNER_BIAS:
        return None
    left, sizes, right = np.linalg.svd(correlators[1:, 1:])
    if sizes[2] <= sizes[0] * (1 - WERNER_SKEW):
        return None
    return Framed(padded(sizes[0] * np.eye(3)), (left.T, right * (sizes[0] / sizes)[:, None]), is_werner=True)


def framed(correlators: Array) -> Framed:
    """These Pauli correlators, in the frames that show the most symmetry."""
    choices = [(np.eye(3),) * correlators.ndim, _principal_frames(correlators)]
    candidates = (Framed(on_directions(correlators, frames), frames) for frames in choices)
    return _as_werner(correlators) or max(candidates, key=lambda candidate: order(candidate.levels(TELLING_FOLD)))
