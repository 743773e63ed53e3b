"""Strategies in floating point, with smooth coordinates round them and the derivatives of Bell values by those.

A measurement is an isometry V whose rows are shared out among the outcomes, so that E_a = V_a^dagger V_a. It moves as
(1 - iH)^-1 (1 + iH) V for a Hermitian H (Cayley's transform). A strategy is a mixture of one or more *branches*.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...checker.state import State
from ...exact.arrays import Array, adjoint, density, first_indices
from ..lower.starts import gaussian
from .problem import Problem

NEGLIGIBLE = 1e-7
"""An eigenvalue of an effect or of a state that is taken for 0."""


@dataclass(frozen=True)
class Measurement:
    """`rows` [row, dimension] is an isometry, and `labels` has each row's outcome. A square one is projective."""

    rows: Array
    labels: Array
    outcomes: int

    @property
    def effects(self) -> Array:
        """[outcome, row, column]."""
        chosen = self.labels == np.arange(self.outcomes)[:, None]
        effects: Array = adjoint(chosen[:, :, None] * self.rows) @ self.rows
        return effects


@dataclass(frozen=True)
class Branch:
    """Measurements by party and setting, and a ket with an axis for each party and one that purifies the state.

    The ket's squared norm is the branch's weight in a mixture.
    """

    measurements: list[list[Measurement]]
    ket: Array


def _isometry(rows: Array) -> Array:
    left, _, right = np.linalg.svd(rows, full_matrices=False)
    nearest: Array = left @ right
    return nearest


def measurement_of(effects: Array, least: float = -1.0) -> Measurement:
    """From effects [outcome, row, column], with a row for each of their eigenvalues above `least`."""
    values, vectors = np.linalg.eigh(effects)
    labels, columns = np.nonzero(values > least)
    rows = np.sqrt(values[labels, columns].clip(min=0))[:, None] * vectors[labels, :, columns].conj()
    return Measurement(_isometry(rows), labels, len(effects))


def purified(state: State) -> Array:
    """A ket [dimension of each party, rank] that leaves this state when its last axis is traced out."""
    values, vectors = np.linalg.eigh(density(state))
    kept = values > np.finfo(float).eps * len(values)
    return np.reshape(vectors[:, kept] * np.sqrt(values[kept]), (*state.dims, -1))


def branch_from(problem: Problem, effects: Sequence[Sequence[Array]], tensor: Array) -> Branch:
    """With these effects by party and setting, on the given state or else on the best one for the tensor."""
    least = 0.5 if problem.projective else NEGLIGIBLE
    measurements = [[measurement_of(povm, least) for povm in party] for party in effects]
    if problem.state:
        return Branch(measurements, purified(problem.state))
    dims = [party[0].shape[-1] for party in effects]
    size = int(np.prod(dims))
    bell = applied(tensor[None], Branch(measurements, np.eye(size).reshape(*dims, size))).reshape(size, size)
    return Branch(measurements, np.linalg.eigh(bell)[1][:, -1].reshape(*dims, 1))


def random_branch(problem: Problem, dims: Sequence[int], rng: np.random.Generator, projective: bool) -> Branch:
    """Projectors of even ranks, or else effects of full rank."""

    def measurement(dim: int, count: int) -> Measurement:
        labels = np.sort((np.arange(dim if projective else dim * count) + rng.integers(count)) % count)
        return Measurement(_isometry(gaussian(rng, len(labels), dim)), labels, count)

    measurements = [[measurement(d, n) for n in counts] for d, counts in zip(dims, problem.outcomes, strict=True)]
    ket = purified(problem.state) if problem.state else gaussian(rng, *dims, 1)
    return Branch(measurements, ket / np.linalg.norm(ket))


def _operators(party: Sequence[Measurement]) -> Array:
    """[Collins-Gisin index, row, column]."""
    return np.concatenate([np.eye(party[0].rows.shape[1])[None], *(one.effects[:-1] for one in party)])


def _others_applied(tensors: Array, operators: Sequence[Array], ket: Array, party: int) -> Array:
    """[expression, this party's Collins-Gisin index, its dimension, the ket's other axes in one]."""
    images = ket[None]
    for other, stack in enumerate(operators):
        if other != party:
            before = int(np.prod(ket.shape[:other]))
            images = stack[:, None] @ images.reshape(
                -1, 1, before, ket.shape[other], ket.size // before // ket.shape[other]
            )
    images = np.moveaxis(images.reshape(-1, *ket.shape), 1 + party, 1).reshape(-1, ket.size)
    table = np.moveaxis(tensors, 1 + party, 1).reshape(-1, len(images))
    return np.reshape(table @ images, (len(tensors), len(operators[party]), ket.shape[party], -1))


def applied(tensors: Array, branch: Branch) -> Array:
    """Each expression's Bell operator applied to the ket: [expression, the ket's axes]."""
    operators = list(map(_operators, branch.measurements))
    images = (operators[0] @ _others_applied(tensors, operators, branch.ket, 0)).sum(1)
    return np.reshape(images, (len(tensors), *branch.ket.shape))


def values_of(problem: Problem, branches: Sequence[Branch]) -> Array:
    """The scaled objective and slacks."""
    totals = sum(applied(problem.tensors, one).reshape(-1, one.ket.size) @ one.ket.conj().ravel() for one in branches)
    values: Array = np.asarray(totals).real / sum(np.linalg.norm(one.ket) ** 2 for one in branches)
    return values


class Chart:
    """Real coordinates round a strategy: for each branch its ket, if that is free, and then each measurement's H."""

    def __init__(self, tensors: Array, origin: Sequence[Branch], moves_state: bool) -> None:
        self.tensors, self.origin, self.moves_state = tensors, origin, moves_state
        sizes = [(-1, 2 * branch.ket.size * moves_state) for branch in origin]
        parties = [
            part
            for size, branch in zip(sizes, origin, strict=True)
            for part in (size, *((p, len(one.rows) ** 2) for p, own in enumerate(branch.measurements) for one in own))
        ]
        self.parties = np.repeat(*np.transpose(parties))
        """For each coordinate, the party whose measurement it moves, or -1."""
        self._ends = np.cumsum([size for _, size in parties])[:-1]

    def _moved(self, x: Array) -> tuple[list[Branch], list[Array]]:
        """Also (1 - iH)^-1 for each measurement."""
        parts, branches, resolvents = iter(np.split(x, self._ends)), [], []
        for branch in self.origin:
            change = next(parts)
            ket = branch.ket + change.copy().view(complex).reshape(branch.ket.shape) if len(change) else branch.ket
            measurements: list[list[Measurement]] = []
            for party in branch.measurements:
                measurements.append([])
                for one in party:
                    square = next(parts).reshape(len(one.rows), -1)
                    hermitian = (square + square.T + 1j * (square - square.T)) / 2
                    resolvents.append(np.linalg.inv(np.eye(len(square)) - 1j * hermitian))
                    measurements[-1].append(replace(one, rows=2 * resolvents[-1] @ one.rows - one.rows))
            branches.append(Branch(measurements, ket))
        return branches, resolvents

    def at(self, x: Array) -> list[Branch]:
        """The strategy at these coordinates, with kets whose squared norms add up to 1."""
        branches = self._moved(x)[0]
        norm = np.linalg.norm([np.linalg.norm(branch.ket) for branch in branches])
        return [replace(branch, ket=branch.ket / norm) for branch in branches]

    def evaluated(self, x: Array) -> tuple[Array, Array]:
        """The values [expression], and their derivatives [expression, coordinate]."""
        (branches, resolvents), count = self._moved(x), len(self.tensors)
        norm = sum(np.linalg.norm(branch.ket) ** 2 for branch in branches)
        values, slopes, left = np.zeros(count), [], iter(resolvents)
        for branch, origin in zip(branches, self.origin, strict=True):
            operators = list(map(_operators, branch.measurements))
            for party, (own, old) in enumerate(zip(branch.measurements, origin.measurements, strict=True)):
                images = _others_applied(self.tensors, operators, branch.ket, party)
                if party == 0:
                    image = (operators[0] @ images).sum(1).reshape(count, -1)
                    values += (image @ branch.ket.conj().ravel()).real / norm
                    slopes.append(2 * image.view(float) if self.moves_state else np.zeros((count, 0)))
                # The value is the sum of tr(gain * operator) over the party's Collins-Gisin index.
                gains = images @ adjoint(np.moveaxis(branch.ket, party, 0).reshape(images.shape[2:]))
                for first, one, before in zip(first_indices([m.outcomes for m in own]), own, old, strict=True):
                    counted, resolvent = one.labels < one.outcomes - 1, next(left)
                    pulls = (one.rows * counted[:, None])[:, None] @ gains[:, first + one.labels * counted]
                    k = 4j * resolvent @ before.rows @ adjoint(pulls[:, :, 0]) @ resolvent
                    turned = k.swapaxes(1, 2)
                    slopes.append(((turned + k).real - (turned - k).imag).reshape(count, -1) / 2)
        jacobian = np.concatenate(slopes, axis=1)
        if self.moves_state:
            kets = np.concatenate([branch.ket.ravel() for branch in branches]).astype(complex).view(float)
            jacobian[:, self.parties < 0] -= 2 * np.outer(values, kets)
        return values, jacobian / norm
