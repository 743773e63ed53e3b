"""Turns each measurement by a unitary, to raise the least Bell value over a convex set of states.

By Danskin's theorem the gradient of that least value is the gradient on the state that attains it. A see-saw would
not do: the best answer to the worst state moves to where the set has another bad one. Each unitary is the Cayley
transform (1 + ih)/(1 - ih) of a Hermitian h, and BFGS varies the h. It is written out here since importing
SciPy's takes longer than the rest of a proof.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...exact.arrays import Array, adjoint, first_indices, hermitian_part
from ...exact.region_arrays import coordinates, hermitian
from ..lower.gains import Dense, bell_operators

Effects = list[list[Array]]
"""By party and setting, an array [outcome, d, d]."""

SUFFICIENT_GAIN = 1e-3
"""Armijo's rule: a step must bring this share of what the slope promises."""
SHRINKING = 0.3
"""Of a step that does not."""
LONGEST_STEP = 0.5
"""In any entry of h, which is about half the angle. Further out the Cayley transform flattens."""


class BellOperator:
    """An expression on a source whose parties may pass through channels.

    `tensor` has the Collins-Gisin coefficients. A party's pull-back [d_out^2, d_in^2] takes a flattened effect to the
    one that it amounts to on the source.
    """

    def __init__(self, tensor: Array, dims: tuple[int, ...], pull_backs: Sequence[Array]) -> None:
        self.tensor, self.dims, self.pull_backs = tensor, dims, pull_backs

    def _on_source(self, stacks: Sequence[Array]) -> list[Array]:
        parts = zip(stacks, self.pull_backs, self.dims, strict=True)
        return [(stack.reshape(len(stack), -1) @ pull).reshape(1, -1, d, d) for stack, pull, d in parts]

    def matrix(self, stacks: Sequence[Array]) -> Array:
        """[D, D], for each party's operators [Collins-Gisin index, d, d]."""
        matrix: Array = bell_operators(self.tensor, self._on_source(stacks))[0]
        return matrix

    def gains(self, stacks: Sequence[Array], state: Array) -> list[Array]:
        """For each party, the G of the same shape as its operators E for which the value is the sum of tr(G E)."""
        source, operators = Dense(state[None], self.dims), self._on_source(stacks)
        return [
            (source.gains(self.tensor, party, operators).reshape(len(stack), -1) @ adjoint(pull)).reshape(stack.shape)
            for party, (stack, pull) in enumerate(zip(stacks, self.pull_backs, strict=True))
        ]


def stacks_of(effects: Effects) -> list[Array]:
    """Each party's operators in Collins-Gisin order: the identity, then each setting's effects but the last."""
    return [np.concatenate([povms[0].sum(0)[None], *(povm[:-1] for povm in povms)]) for povms in effects]


class Rotations:
    """Measurements near given ones, by a vector with the coordinates of each setting's h."""

    def __init__(self, bell: BellOperator, effects: Effects) -> None:
        self._bell, self._effects = bell, effects
        self._ends = np.cumsum([len(povms) * povms[0][0].size for povms in effects])
        self.origin = np.zeros(self._ends[-1])

    def _cayley(self, x: Array) -> Iterator[tuple[Array, Array]]:
        """For each party, 1/(1 - ih) and the unitary, both [setting, d, d]."""
        for part, povms in zip(np.split(x, self._ends[:-1]), self._effects, strict=True):
            unit = np.eye(povms[0].shape[-1])
            resolvents = np.linalg.inv(unit - 1j * hermitian(part.reshape(len(povms), -1)))
            yield resolvents, 2 * resolvents - unit

    def effects(self, x: Array) -> Effects:
        """The turned measurements."""
        return [
            [u @ povm @ adjoint(u) for u, povm in zip(unitaries, povms, strict=True)]
            for (_, unitaries), povms in zip(self._cayley(x), self._effects, strict=True)
        ]

    def gradient(self, x: Array, effects: Effects, state: Array) -> Array:
        """Of the value on a state [D, D], at x, where the measurements are `effects`."""
        stacks, slopes = stacks_of(effects), []
        for (r, u), povms, stack, gains in zip(
            self._cayley(x), effects, stacks, self._bell.gains(stacks, state), strict=True
        ):
            firsts = first_indices([len(povm) for povm in povms])
            # dU = 2i r dh r, and the value changes by 2 Re tr(dU U^dagger E G) for each turned effect E.
            products = np.add.reduceat(stack @ gains, firsts)
            slopes.append(coordinates(hermitian_part(4j * r @ adjoint(u) @ products @ r)))
        return np.concatenate(slopes, axis=None)


def ascend(
    function: Callable[[Array], tuple[float, Array]], x: Array, curvature: float, tolerance: float, most_calls: int
) -> None:
    """Maximise a function that gives its value and gradient, and that keeps its own best point.

    `curvature` is a guess at the second derivative. It ends when a step promises less than `tolerance`.
    """
    (value, gradient), inverse, length = function(x), np.eye(len(x)) / curvature, 1.0
    for _ in range(most_calls):
        step = inverse @ gradient
        step *= length * LONGEST_STEP / max(LONGEST_STEP, np.abs(step).max())
        if step @ gradient <= tolerance:
            return
        new_value, new_gradient = function(x + step)
        if new_value < value + SUFFICIENT_GAIN * (step @ gradient):
            length *= SHRINKING
            continue
        change = gradient - new_gradient
        if (bend := step @ change) > 0:
            projection = np.eye(len(x)) - np.outer(step, change) / bend
            inverse = projection @ inverse @ projection.T + np.outer(step, step) / bend
        else:
            inverse /= SHRINKING
        x, value, gradient, length = x + step, new_value, new_gradient, 1.0
