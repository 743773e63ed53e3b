"""A rough answer to a small SDP by Newton's method on the log-determinant barrier.

Most rank cases have room to spare. A few steps close them, in less time than importing a solver takes.
"""

import numpy as np

from ...exact.arrays import Array

MOST_STEPS = 50
"""A case that needs more has little room, and goes to a real solver."""
LEAST_GAP = 1e-4
"""Nearer than this to the optimum, so plain a method loses its accuracy."""
STEP_LENGTHS = 1 - 0.5 ** np.linspace(0.1, 7, 24)
"""As shares of the way to the boundary of the cone."""


def exceed(constant: Array, matrices: Array, start: Array, goal: float) -> Array | None:
    """An x with x[0] > goal and constant + sum of x[k] matrices[k] definite, as it is at `start`; or None.

    It goes on until it has most of the room that there is above the goal.
    """
    x, rows, weight = start.copy(), len(constant), 1.0
    flat, objective = matrices.reshape(len(matrices), -1), np.eye(1, len(start))[0]
    for _ in range(MOST_STEPS):
        try:
            whitener = np.linalg.inv(np.linalg.cholesky(constant + (x @ flat).reshape(rows, rows)))
            whitened = (whitener @ matrices @ whitener.T).reshape(len(matrices), -1)
            gradients = np.column_stack([whitened[:, :: rows + 1].sum(1), objective])
            directions = np.linalg.solve(whitened @ whitened.T, gradients)
        except np.linalg.LinAlgError:
            return None
        mix = np.array([1, weight])
        if (gradients @ mix) @ (directions @ mix) < 1:
            gap = rows / weight  # near the central path, about how far x[0] lies under the optimum
            if x[0] - goal > gap:
                return x
            if x[0] + 2 * gap < goal or gap < LEAST_GAP:
                break
            weight = mix[1] = 8 * weight
        step = directions @ mix
        rates = np.linalg.eigvalsh((step @ whitened).reshape(rows, rows))
        lengths = STEP_LENGTHS / max(-rates[0], 0.25)
        x += step * lengths[np.argmax(lengths * weight * step[0] + np.log1p(np.outer(lengths, rates)).sum(1))]
    return x if x[0] > goal else None
