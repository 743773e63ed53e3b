"""The local model T nearest to probabilities P, and the Bell expression that it gives.

    maximise  sum of q ln T  over mixtures T of deterministic strategies,  with q = P * the group's share of the trials.

At the optimum the expression with the coefficients q/T has the local bound 1, and the value of sum q ln(P/T) is the
strength of the test (van Dam, Gill and Grünwald, IEEE Trans. Inf. Theory 51, 2812 (2005)). The method is Wang's
constrained Newton method (J. R. Stat. Soc. B 69, 185 (2007)): add the strategies that exceed 1, solve a non-negative
least-squares problem for the weights, and drop those of weight 0. Best responses from many starts find the strategies.
If they miss one, the p-value is only weaker, since the checker enumerates them all.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import nnls

from ...exact.arrays import Array
from .cells import Cells

ROUNDS = 400
STARTS = 256
"""Random strategies in each round, besides those of the model."""
SWEEPS = 12
"""Of best responses by each party in turn. They seldom improve after five."""
NEW_STRATEGIES = 64
"""At least so many may join in a round. A large model may grow by half."""
MOST_ENTRIES = 2**24
"""Of the least-squares matrix, cells times strategies."""
LOSS = 1e-5
"""The search ends when it is this near to the best divergence of all the trials, or to that share of it."""
HALVINGS = 40


class _Strategies:
    """A batch of strategies is an array [strategy, party, setting] of outcomes."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.parties = cells, np.arange(cells.settings.shape[1])
        self.strides = np.cumprod(cells.shapes[:, ::-1], axis=1)[:, ::-1] // cells.shapes
        widest = max(map(len, cells.test.outcomes))
        self.outcomes = np.array([[*own, *[1] * (widest - len(own))] for own in cells.test.outcomes])

    def answered(self, batch: Array) -> Array:
        """[strategy, group]: the cell that each strategy gives."""
        answers = batch[:, self.parties, self.cells.settings]
        return np.asarray(self.cells.starts[:-1] + (answers * self.strides).sum(axis=2))

    def columns(self, batch: Array) -> Array:
        """[cell, strategy]: their probabilities."""
        matrix = np.zeros((len(self.cells.counts), len(batch)))
        matrix[self.answered(batch), np.arange(len(batch))[:, None]] = 1
        return matrix

    def improved(self, batch: Array, coefficients: Array) -> Array:
        """Each strategy after best responses to the expression, without repeats."""
        batch, chosen = batch.copy(), self.answered(batch)
        for _ in range(SWEEPS):
            before = batch.copy()
            for party in self.parties:
                settings, stride, shape = (
                    own[:, party] for own in (self.cells.settings, self.strides, self.cells.shapes)
                )
                base = chosen - batch[:, party, settings] * stride
                by_setting = np.eye(self.outcomes.shape[1])[settings]
                # An outcome that a setting lacks ties with its last one, and `argmax` takes the first.
                gains = [
                    coefficients[base + np.minimum(a, shape - 1) * stride] @ by_setting for a in range(shape.max())
                ]
                batch[:, party] = np.minimum(np.argmax(gains, axis=0), self.outcomes[party] - 1)
                chosen = base + batch[:, party, settings] * stride
            if (batch == before).all():
                break
        return np.unique(batch, axis=0)


def coefficients(cells: Cells, probabilities: Array, checkpoint: Callable[[], bool]) -> Array:
    """The best q/T that was found, [Z], for positive probabilities [Z]. It stops early once `checkpoint` is true."""
    strategies, rng, trials = _Strategies(cells), np.random.default_rng(0), cells.counts.sum()
    q = probabilities * cells.totals / trials
    model = np.zeros((0, *strategies.outcomes.shape), dtype=int)
    weights = np.ones(1)  # the first is that of random answers, which keep T positive
    local, best, strongest = cells.uniform, q / cells.uniform, -np.inf
    for _ in range(ROUNDS):
        own = q / local
        starts = rng.integers(strategies.outcomes, size=(STARTS, *strategies.outcomes.shape))
        found = strategies.improved(np.concatenate([model, starts]), own)
        values = own[strategies.answered(found)].sum(axis=1)
        divergence, excess = q @ np.log(probabilities / local), np.log(values.max())
        if divergence - excess > strongest:
            best, strongest = own, divergence - excess
        if min(excess, divergence) * trials < LOSS * max(1, divergence * trials) or checkpoint():
            break
        room = min(max(NEW_STRATEGIES, len(model) // 2), MOST_ENTRIES // len(q) - len(model))
        order = np.argsort(-values)[: max(room, 1)]
        batch = np.concatenate([model, found[order[values[order] > 1]]])
        columns = np.column_stack([cells.uniform, strategies.columns(batch)])
        stepped = _newton_step(columns, np.pad(weights, (0, len(batch) - len(model))), q)
        if stepped is None:
            break
        local, is_kept = columns @ stepped, stepped[1:] > 0
        model, weights = batch[is_kept], stepped[np.append(True, is_kept)]
    return np.asarray(best)


def _newton_step(columns: Array, weights: Array, q: Array) -> Array | None:
    """To second order, ln u = 1/2 - (u - 2)^2 / 2 for u = T'/T. The last row makes the weights add up to 1."""
    local = columns @ weights
    system = np.vstack([np.sqrt(q)[:, None] * (columns / local[:, None] - 2), np.ones(len(weights))])
    lengths = np.linalg.norm(system, axis=0)
    # The triangular factor poses the same problem in fewer rows.
    problem = np.column_stack([system / lengths, np.append(np.zeros(len(q)), 1)])
    square = np.asarray(np.linalg.qr(problem, mode="r"))
    try:
        target = nnls(square[:, :-1], square[:, -1], maxiter=30 * len(weights))[0] / lengths
    except RuntimeError:
        return None
    direction = target / target.sum() - weights
    change = columns @ direction / local
    for length in 0.5 ** np.arange(HALVINGS):
        if length * change.min() > -0.99 and q @ np.log1p(length * change) > max(0, length * (q @ change) / 4):
            return np.asarray(weights + length * direction)
    return None
