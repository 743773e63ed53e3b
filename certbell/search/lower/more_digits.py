"""The see-saw again, on one start in mpmath, to carry a witness past double precision."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import mpmath
import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.inequality import Inequality, axis
from ...checker.matrix import Matrix
from ...checker.rules.horodecki import correlations
from ...checker.state import State
from ...exact.arrays import first_indices
from ...exact.nearby_states import pure_state
from .race import LowerSearch
from .schmidt import in_schmidt_form
from .seesaw import Batch
from .strategy import Strategy, exact_povm, exact_projectors

Precise = Any
"""An mpmath matrix or number."""
MOST_SWEEPS = 2000
"""The see-saw converges linearly. If it needs more than this, it is crawling, and the settled places say so."""
CHSH_DIGITS = (30, 120, 480, 1500)
"""Tried in turn. Each costs far more than all before it, so little is wasted."""
LARGEST = 256
"""The largest total dimension for which arithmetic in Python objects is bearable."""


def _context(digits: int) -> Precise:
    """Our own, since mpmath's global precision belongs to the caller and to every thread."""
    mp = mpmath.MPContext()
    mp.dps = digits + 10
    return mp


def _number(mp: Precise, value: fmpq) -> Precise:
    return mp.mpf(int(value.p)) / int(value.q)


def _exact(matrix: Precise, bits: int) -> Matrix:
    mp = matrix.ctx

    def part(pick: Any) -> fmpq_mat:
        return fmpq_mat([[fmpq(int(mp.nint(pick(x) * 2**bits)), 2**bits) for x in row] for row in matrix.tolist()])

    return Matrix(part(mp.re), part(mp.im))


def _spectrum(matrix: Precise) -> tuple[Precise, Precise]:
    values, vectors = matrix.ctx.eighe((matrix + matrix.H) / 2)
    return values, vectors


def _function_of(matrix: Precise, function: Any) -> Precise:
    values, vectors = _spectrum(matrix)
    return vectors * matrix.ctx.diag([function(value) for value in values]) * vectors.H


class _Refinement:
    """One start of the see-saw, with mpmath matrices in place of the arrays of a `Batch`."""

    def __init__(self, mp: Precise, inequality: Inequality, state: State | None, start: Batch) -> None:
        self.mp, self.outcomes, self.varies = mp, inequality.outcomes, state is None
        self.dims = tuple(stack.shape[-1] for stack in start.operators)
        self.operators = [[mp.matrix(matrix.tolist()) for matrix in stack[0]] for stack in start.operators]
        self.roots = {key: [mp.matrix(root.tolist()) for root in roots[0]] for key, roots in start.roots.items()}
        axes = [axis(counts) for counts in self.outcomes]
        self.terms = [
            (_number(mp, coefficient), [words.index(word) for words, word in zip(axes, event, strict=True)])
            for event, coefficient in inequality.terms.items()
        ]
        entries = state.entries.items() if state else ()
        self.entries = [self._entry(i, j, mp.mpc(*(_number(mp, x) for x in value))) for (i, j), value in entries]
        self.ket: Precise = None

    def _entry(self, row: int, column: int, value: Precise) -> tuple[list[int], list[int], Precise]:
        rows, columns = np.transpose(np.unravel_index([row, column], self.dims)).tolist()
        return rows, columns, value

    def _choose_state(self) -> None:
        tables = [[np.array(matrix.tolist()) for matrix in stack] for stack in self.operators]
        bell = sum(reduce(np.kron, [tables[p][k] for p, k in enumerate(at)]) * c for c, at in self.terms)
        bell = np.asarray(bell)
        # Two parties stay in Schmidt form, which loses nothing: their measurements can turn instead.
        is_pair = len(self.dims) == 2
        span = [i * (self.dims[1] + 1) for i in range(min(self.dims))] if is_pair else list(range(len(bell)))
        block = self.mp.matrix(bell[np.ix_(span, span)].tolist())
        top = _spectrum(block.apply(self.mp.re) if is_pair else block)[1][:, len(span) - 1]
        self.ket = self.mp.zeros(len(bell), 1)
        for place, amplitude in zip(span, top / (self.mp.sign(top[0]) or 1), strict=True):
            self.ket[place] = amplitude
        self.entries = [self._entry(i, j, self.ket[i] * self.mp.conj(self.ket[j])) for i in span for j in span]

    def _gains(self, party: int) -> list[Precise]:
        gains = [self.mp.zeros(self.dims[party]) for _ in self.operators[party]]
        for coefficient, at in self.terms:
            for rows, columns, value in self.entries:
                others = (self.operators[p][k][columns[p], rows[p]] for p, k in enumerate(at) if p != party)
                gains[at[party]][rows[party], columns[party]] += coefficient * value * self.mp.fprod(others)
        return gains

    def _improve_povm(self, key: tuple[int, int], gains: Sequence[Precise]) -> list[Precise]:
        gains = [*gains, 0 * gains[0]]
        mean = sum(gains[1:], gains[0]) / len(gains)
        depth = max(self.mp.mnorm(gain - mean, "f") for gain in gains) or 1
        roots = [root + (gain - mean) * root / depth for gain, root in zip(gains, self.roots[key], strict=True)]
        total = sum((root * root.H for root in roots), 0 * mean)
        normaliser = _function_of(total, lambda value: 1 / self.mp.sqrt(value))
        self.roots[key] = [normaliser * root for root in roots]
        return [root * root.H for root in self.roots[key][:-1]]

    def sweep(self) -> Precise:
        """Each party answers once. Returns the Bell value."""
        if self.varies:
            self._choose_state()
        for party, counts in enumerate(self.outcomes):
            gains, stack = self._gains(party), self.operators[party]
            for setting, first in enumerate(first_indices(counts)):
                span = slice(first, first + counts[setting] - 1)
                if counts[setting] == 2:
                    stack[first] = _function_of(gains[first], lambda value: int(value > 0))
                else:
                    stack[span] = self._improve_povm((party, setting), gains[span])
        products = [gain * operator for gain, operator in zip(gains, stack, strict=True)]
        return self.mp.re(sum(product[i, i] for product in products for i in range(product.rows)))

    def _measurement(self, effects: Sequence[Precise], projective: bool, bits: int) -> list[Matrix]:
        if not projective or len(effects) == 1:
            return exact_povm([_exact((effect + effect.H) / 2, bits) for effect in effects], bits)
        last = len(effects)
        labels, basis = _spectrum(sum(((k - last) * effect for k, effect in enumerate(effects)), 0 * effects[0]))
        ranks = [sum(self.mp.nint(label) + last == k for label in labels) for k in range(last + 1)]
        return exact_projectors(_exact(basis, bits), ranks)

    def strategy(self, projective: bool, bits: int) -> Strategy:
        """Exact, with entries of so many bits."""
        measurements = [
            [
                self._measurement(stack[first : first + count - 1], projective, bits)
                for first, count in zip(first_indices(counts), counts, strict=True)
            ]
            for stack, counts in zip(self.operators, self.outcomes, strict=True)
        ]
        return Strategy(measurements, pure_state(_exact(self.ket.T, bits), self.dims) if self.varies else None)


def _bits(digits: int) -> int:
    return int(10**digits).bit_length() + 8


def chsh_violation(inequality: Inequality, state: State, start: Batch) -> Strategy | None:
    """Horodecki's optimal measurements for two qubits, in as many digits as it takes to see a violation."""
    for digits in CHSH_DIGITS:
        mp = _context(digits)
        table = mp.matrix([[_number(mp, x) for x in row] for row in correlations(state).tolist()])
        _, values, directions = mp.svd_r(table)
        refinement = _Refinement(mp, inequality, state, start)
        for slot, sign in ((1, 1), (2, -1)):
            bloch = values[0] * directions[0, :] + sign * values[1] * directions[1, :]
            x, y, z = bloch / (mp.norm(bloch) or 1)
            refinement.operators[1][slot] = mp.matrix([[1 + z, x - 1j * y], [x + 1j * y, 1 - z]]) / 2
        refinement.sweep()
        strategy = refinement.strategy(False, _bits(digits))
        if strategy.value(inequality, state) > inequality.local_bound:
            return strategy
    return None


def refined(search: LowerSearch, state: State | None, start: Batch) -> tuple[Strategy, int]:
    """Sweep until the value stops moving, or time or patience runs out. Also gives the places that have settled."""
    settings = search.settings
    digits = (settings.digits or 0) + 6
    mp = _context(digits)
    if state is None and len(search.dims) == 2:
        start = in_schmidt_form(search.seesaw.tensor, start)[1]
    refinement = _Refinement(mp, search.inequality, state, start)
    value = refinement.sweep()
    for sweep in range(MOST_SWEEPS):
        before, value = value, refinement.sweep()
        if abs(value - before) < mp.mpf(10) ** -digits or settings.seconds_left <= 0:
            break
        settings.progress(f"refining the witness: sweep {sweep + 1}")
    settled = int(-mp.log10(abs(value - before) + mp.mpf(10) ** -digits)) - 3
    return refinement.strategy(search.projective, _bits(digits)), settled
