"""From floating-point measurements to exactly valid ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from flint import fmpq, fmpq_mat

from ...checker.goal import AnyDimension, Goal
from ...checker.inequality import Inequality
from ...checker.matrix import ONE, ZERO, Matrix, identity
from ...checker.psd import is_psd
from ...checker.rules.split import with_ranks
from ...checker.rules.witness import Measurements, value
from ...checker.state import State
from ...exact import encoding
from ...exact.arrays import Array, hermitian_part, rounded

BITS = 50
"""For an effect. Nearly all that a float has, since making it PSD again costs value in proportion to the error."""
FRAME_BITS = 30
"""Enough for a basis or a ket: near an optimum, the value moves by the square of their error."""
LARGEST_TESTED = 8
"""Testing larger effects exactly takes seconds, so they get enough noise to need no test before the checker's."""


@dataclass(frozen=True)
class Strategy:
    """Exact measurements, by party, setting and outcome: the witness of a lower bound."""

    measurements: Measurements
    state: State | None = None
    """For a claim about any state."""

    @property
    def on_source(self) -> Measurements:
        """The POVMs that act on the source. They differ from `measurements` only for a strategy behind channels."""
        return self.measurements

    def value(self, inequality: Inequality, state: State | None) -> fmpq:
        """The exact Bell value on this state, or without one on the strategy's own."""
        chosen = state or self.state
        if chosen is None:
            raise ValueError("a strategy without a state has no value")
        return value(inequality, chosen, self.on_source)

    def proof(self) -> encoding.Json:
        """As the rule `witness` reads it."""
        effects = [[[encoding.matrix(effect) for effect in povm] for povm in party] for party in self.measurements]
        own = {"dims": list(self.state.dims), "state": encoding.state(self.state)} if self.state else {}
        return {"rule": "witness", **own, "measurements": effects}


def unit(dim: int) -> Matrix:
    """The identity matrix."""
    return Matrix.from_entries(identity(dim), dim, dim)


def product_state(dims: tuple[int, ...]) -> State:
    """|0…0⟩."""
    return State(dims, sparse=identity(1))


def deterministic(inequality: Inequality, dims: Sequence[int]) -> Measurements:
    """Constant answers that reach the local bound on every state."""
    goal, outcomes = Goal(inequality, AnyDimension(), ZERO, True), inequality.outcomes
    measurements: list[list[list[Matrix]]] = [[] for _ in outcomes]
    # In the order in which the local bound enumerates them, each answer at least halves the work that is left.
    for party in sorted(range(len(outcomes)), key=lambda party: prod(outcomes[party])):
        for count in outcomes[party]:
            for answer in range(count):
                ranks = tuple(int(outcome == answer) for outcome in range(count))
                rest = with_ranks(goal, party, 0, ranks)  # each answered setting is removed
                if answer == count - 1 or rest.inequality.local_bound == inequality.local_bound:
                    break
            goal = rest
            measurements[party].append([unit(dims[party]).scaled(fmpq(rank)) for rank in ranks])
    return measurements


def _completed(effects: Sequence[Matrix]) -> list[Matrix]:
    return [*effects, sum((effect.scaled(-ONE) for effect in effects), unit(effects[0].shape[0]))]


def exact_povm(nearly: Sequence[Matrix], bits: int) -> list[Matrix]:
    """Complete all effects but the last, given to 2^-bits, and mix in just enough noise to make each PSD."""
    effects = _completed(nearly)
    dim, count = effects[0].shape[0], len(effects)
    noise = fmpq(1 << (count * dim).bit_length(), 2**bits)
    while not all(is_psd(effect.entries()) for effect in effects):
        effects = [effect.scaled(1 - count * noise) + unit(dim).scaled(noise) for effect in effects]
        noise = min(16 * noise, fmpq(1, count))
    return effects


def exact_projectors(basis: Matrix, ranks: Sequence[int]) -> list[Matrix]:
    """Projectors on successive groups of a basis's columns, made exactly orthogonal as by Gram and Schmidt."""
    dim = basis.shape[0]
    real, imag = basis.real.transpose().tolist(), basis.imag.transpose().tolist()
    # Over the reals, a complex column v spans the two vectors (Re v, Im v) and (-Im v, Re v).
    pairs = [([*re, *im], [*(-x for x in im), *re]) for re, im in zip(real, imag, strict=True)]
    nested = [unit(dim).scaled(ZERO)]
    for used in np.cumsum(ranks).tolist():
        if used == 0:
            nested.append(nested[0])
            continue
        span = fmpq_mat([row for pair in pairs[:used] for row in pair])
        table = (span.transpose() * (span * span.transpose()).solve(span)).tolist()
        nested.append(Matrix(*(fmpq_mat([row[:dim] for row in half]) for half in (table[:dim], table[dim:]))))
    return [nested[k + 1] + nested[k].scaled(-ONE) for k in range(len(ranks))]


def _rounded_measurement(effects: Array, projective: bool) -> list[Matrix]:
    count, dim, _ = effects.shape
    if projective and count > 2:
        labels, basis = np.linalg.eigh(np.tensordot(np.arange(count), effects, 1))
        ranks = np.bincount(np.rint(labels).clip(0, count - 1).astype(int), minlength=count)
        return exact_projectors(rounded(basis, FRAME_BITS), ranks.tolist())
    effects = hermitian_part(effects)
    if dim <= LARGEST_TESTED:
        return exact_povm([rounded(effect, BITS) for effect in effects[:-1]], BITS)
    noise = 2 * (max(0.0, -np.linalg.eigvalsh(effects).min()) + count * dim * 2.0**-BITS)
    return _completed([rounded((effect + noise * np.eye(dim)) / (1 + count * noise), BITS) for effect in effects[:-1]])


def rounded_measurements(effects: Sequence[Sequence[Array]], projective: bool) -> Measurements:
    """From effects [outcome, row, column] by party and setting. With two outcomes they need not come out projectors."""
    return [[_rounded_measurement(povm, projective) for povm in party] for party in effects]
