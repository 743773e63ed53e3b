"""A first-order solver for SDPs whose affine space is easy to project onto, and on which the trace is constant.

    maximise <C, X>  subject to  X PSD,  X in centre + directions

The method is ADMM (Wen, Goldfarb and Yin, Math. Prog. Comp. 2, 203, 2010) with Anderson acceleration (Walker and Ni,
SIAM J. Numer. Anal. 49, 1715, 2011). An iteration costs one eigendecomposition and no linear solve. For any Y that is
orthogonal to the directions, <C + Y, X> differs from <C, X> by a constant and is at most the trace times the top
eigenvalue of C + Y. So every iterate gives a bound, however badly the acceleration behaves.

Every matrix is real, symmetric and block diagonal, and is held as one flat vector: see `BlockLayout`.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Protocol

import numpy as np

from ...exact.arrays import Array

FIRST_STEP = 0.4
"""The inverse of the first penalty, in units of trace / |C|."""
OVER_RELAXATION = 1.6
"""Each step goes this much further than plain ADMM would. Values from 1.5 to 1.8 are usual."""
ANDERSON_MEMORY = 10
"""The number of past steps that are mixed. Each takes the memory of two matrices."""
FIRST_TUNING, TUNING_WAIT, TUNING_GROWTH, BALANCE = 3, 10.0, 1.3, 0.4
"""The penalty moves toward BALANCE times the ratio of the dual's travel to the primal's, at growing intervals."""
LEAST_ROWS_FOR_SINGLE, LEAST_RESIDUAL_FOR_SINGLE = 200, 1e-4
"""Single precision halves the time of a large eigendecomposition, and serves until the iterates are close."""


class BlockLayout:
    """A block-diagonal matrix as one flat vector. Neighbours of equal size are handled as a stack."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes, self._runs, start = sizes, [], 0
        for size, run in groupby(sizes):
            self._runs.append((slice(start, start := start + len(list(run)) * size**2), size))
        self._length = start
        self._diagonal = np.concatenate([np.diagonal(one, 0, 1, 2).ravel() for one in self.stacks(np.arange(start))])

    def stacks(self, flat: Array) -> list[Array]:
        """Views of shape (blocks, rows, rows), one for each run of equal sizes."""
        return [flat[span].reshape(-1, size, size) for span, size in self._runs]

    def matrices(self, flat: Array) -> list[Array]:
        """A view of each block."""
        return [matrix for stack in self.stacks(flat) for matrix in stack]

    def diagonal(self, values: Array | float) -> Array:
        """The flat matrix with these values on its diagonal, block after block."""
        flat = np.zeros(self._length)
        flat[self._diagonal] = values
        return flat

    def is_definite(self, flat: Array) -> bool:
        """Whether each block is positive definite."""
        try:
            for stack in self.stacks(flat):
                np.linalg.cholesky(stack)
        except np.linalg.LinAlgError:
            return False
        return True


class AffineSpace(Protocol):
    """The matrices that meet a program's equations."""

    layout: BlockLayout
    centre: Array
    """The member that is orthogonal to the directions. If it is definite, a hopeless run is seen to be so early."""

    def project(self, matrix: Array) -> Array:
        """Onto the directions, all of which are traceless."""


class _Anderson:
    def __init__(self, length: int) -> None:
        self._moves, self._images = np.empty((2, ANDERSON_MEMORY, length))
        self._gram = np.zeros((ANDERSON_MEMORY, ANDERSON_MEMORY))
        self.forget()

    def forget(self) -> None:
        self._count = 0
        self._last: tuple[Array, Array] | None = None

    def next_point(self, point: Array, move: Array) -> Array:
        image: Array = point + move
        last, self._last = self._last, (move, image)
        if last is None:
            return image
        slot, used = self._count % ANDERSON_MEMORY, min(self._count + 1, ANDERSON_MEMORY)
        self._count += 1
        np.subtract(move, last[0], out=self._moves[slot])
        np.subtract(image, last[1], out=self._images[slot])
        moves, gram = self._moves[:used], self._gram[:used, :used]
        gram[slot] = gram[:, slot] = moves @ moves[slot]
        weights = np.linalg.solve(gram + (1e-8 * gram.trace() + 1e-300) * np.eye(used), moves @ move)
        mixed: Array = image - weights @ self._images[:used]
        return mixed


def _spectra(stack: Array, roughly: bool) -> tuple[Array, Array]:
    if not roughly or stack.shape[-1] < LEAST_ROWS_FOR_SINGLE:
        return np.linalg.eigh(stack)
    from scipy.linalg import eigh  # numpy's works in double precision whatever it is given

    values, vectors = zip(*(eigh(one, driver="evd", check_finite=False) for one in stack.astype("f")), strict=True)
    return np.array(values), np.array(vectors)


def _nearest_psd(layout: BlockLayout, flat: Array, trace: float, roughly: bool) -> Array:
    spectra = [_spectra(stack, roughly) for stack in layout.stacks(flat)]
    ordered = np.sort(np.concatenate([values.ravel() for values, _ in spectra], dtype=float))[::-1]
    shift = float(((np.cumsum(ordered) - trace) / np.arange(1, len(ordered) + 1)).max())
    parts = []
    for values, vectors in spectra:
        first = int((values <= shift).sum(1).min())
        factors = vectors[:, :, first:] * np.sqrt(np.maximum(values[:, None, first:] - shift, 0))
        parts.append((factors @ factors.swapaxes(1, 2)).ravel())
    return np.concatenate(parts, dtype=float)


class Splitting:
    """The objective must lie along the space's directions, so that its value at the centre is 0."""

    def __init__(self, space: AffineSpace, objective: Array) -> None:
        self._space, self._layout = space, space.layout
        self._trace = float(space.centre @ space.layout.diagonal(1.0))
        self._anderson = _Anderson(len(objective))
        self._penalty = max(float(np.linalg.norm(objective)), 1e-12) / self._trace / FIRST_STEP
        self._point, self._residual = space.centre, np.inf
        self.restart(objective)

    def restart(self, objective: Array) -> None:
        """With another objective, from the same point."""
        self._objective, self.iterations = objective, 0
        self._tuning, self._wait = FIRST_TUNING, TUNING_WAIT
        self._tuned_at: tuple[Array, Array] | None = None
        self._anderson.forget()
        self._take_apart()

    def _take_apart(self) -> None:
        """The point is the primal, which lies in the space, plus Y / penalty."""
        centre = self._space.centre
        self.primal = self._space.project(self._point) + centre
        dual = self._objective - self._penalty * (self._point - self.primal)
        self.dual: Array = dual - self._layout.diagonal(dual @ centre / self._trace)

    def _tune(self) -> None:
        if self._tuned_at is not None:
            primal, dual = (
                np.linalg.norm(a - b) for a, b in zip((self.primal, self.dual), self._tuned_at, strict=True)
            )
            if min(primal, dual) > 1e-13:
                self._penalty = float(np.sqrt(self._penalty * BALANCE * dual / primal))
                self._point = self.primal + (self._objective - self.dual) / self._penalty
                self._anderson.forget()
        self._tuned_at = self.primal, self.dual
        self._tuning, self._wait = self._tuning + int(self._wait), self._wait * TUNING_GROWTH

    def advance(self) -> None:
        """One iteration, after which `primal` and `dual` are new."""
        if self.iterations == self._tuning:
            self._tune()
        roughly = self._residual > LEAST_RESIDUAL_FOR_SINGLE * self._trace
        move = _nearest_psd(self._layout, self.primal + self.dual / self._penalty, self._trace, roughly) - self.primal
        self._residual = float(np.linalg.norm(move))
        self._point = self._anderson.next_point(self._point, OVER_RELAXATION * move)
        self.iterations += 1
        self._take_apart()

    def slack(self, bound: float, dual: Array) -> Array:
        """S with <S, X> = bound - <C, X> on the space. If it is PSD, that proves the bound."""
        return self._layout.diagonal(bound / self._trace) - dual

    def bound(self) -> float:
        """The upper bound that the present dual gives."""
        return self._trace * max(float(np.linalg.eigvalsh(stack).max()) for stack in self._layout.stacks(self.dual))

    def is_under(self, bound: float) -> bool:
        """As `bound() < bound`, in a tenth of the time."""
        return self._layout.is_definite(self.slack(bound, self.dual))

    def value(self) -> float:
        """At the primal, which is not quite PSD."""
        return float(self._objective @ self.primal)

    def exceeds(self, value: float) -> bool:
        """Whether a PSD matrix between the centre and the primal shows the optimum to be above this value."""
        own, centre = self.value(), self._space.centre
        return value < 0 or (own > value and self._layout.is_definite(centre + value / own * (self.primal - centre)))
