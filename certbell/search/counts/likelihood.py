"""The most likely state, and the state of a confidence region that is worst for an observable.

With the shares v = n / (all counts) and the frequencies f, write for an unnormalised X >= 0

    phi(X) = sum of v ln(f / tr(X E)) + tr(X S) - 1.

This is convex, and its least value along a ray is G / (all counts). The fit minimises it. The worst state minimises
tr(X B) / tr X where phi <= t / (all counts), and so minimises phi + a tr X(B - b) for some a > 0, with b that ratio.

Both use one primal-dual interior-point iteration, in the direction of Helmberg, Kojima and Monteiro. For the worst
state each step takes b from the last point (Dinkelbach's method), and a from a quadratic model of phi.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...exact.arrays import Array, adjoint, hermitian_part
from ...exact.region_arrays import RegionArrays, coordinates, hermitian

MOST_STEPS = 80
"""Far more than convergence takes. Whatever point is reached still gives a valid proof."""
FREE_STEPS = 6
"""Newton steps that ignore positivity. A fit of full rank needs three or four."""
FIT_ERROR = 1e-4
"""In G, of which one standard error is 1/2."""
FINEST, COARSEST = 1e-14, 1e-9
"""Errors in phi: what double precision can resolve, and what is allowed however few the counts."""
SINGULAR = 1e-10
"""An eigenvalue, relative to the largest, that counts as zero."""
TO_BOUNDARY = 0.98
"""The share of the way to the edge of a cone that a step may go."""
LEAST_CENTRING = 0.02
"""After a full step, the duality gap is aimed at this share of itself. Less makes the next steps short."""
FIRST_GAP = 0.005
"""A worst state is sought from this far inside the cone, in a region that is widened by the gap and shrinks with it.
From nearer its curved edge, the steps would be tiny."""
LEAST_ROOM = 1e-9
"""In phi. A smaller region, from over 10^10 counts, is widened to this while its worst state is sought."""
LARGEST_TILT = 100.0
"""Of a, for B of unit spread. It would grow without end if the region held B's lowest eigenvector."""
LARGEST_CHANGE = 10.0
"""The factor by which a may change in a step, since the quadratic model holds only nearby."""


def _barrier_hessian(inverse: Array, dual: Array) -> Array:
    """The form Re tr(U inverse V dual) on the coordinates of U and V."""
    table = inverse[None, :, :, None] * dual.T[:, None, None, :]
    real, imag = table.real, table.imag
    doubled: Array = real.swapaxes(2, 3) + real.swapaxes(0, 1) - imag + imag.transpose(1, 0, 3, 2)
    return doubled.reshape(dual.size, dual.size) / 2


class _Likelihood:
    """phi, on the cells that are not empty."""

    def __init__(self, effects: Array, total: Array, region: RegionArrays) -> None:
        seen = region.counts > 0
        self.effects, self.total, self.all_counts = effects[seen], total, float(region.counts.sum())
        self.shares, self.frequencies = region.counts[seen] / self.all_counts, region.counts[seen] / region.trials[seen]

    def value(self, x: Array) -> float:
        return float(self.shares @ np.log(self.frequencies / (self.effects @ x)) + (self.total @ x - 1))

    def curvature(self, weights: Array) -> Array:
        scaled = self.effects * np.sqrt(weights)[:, None]
        product: Array = scaled.T @ scaled
        return product


class _Newton(NamedTuple):
    """Newton's equations for phi alone, at the point x."""

    x: Array
    gradient: Array
    matrix: Array
    right: Array
    gap: float
    """The duality gap that the step aims at."""

    def step(self) -> Array:
        return np.linalg.solve(self.matrix, self.right)


def _follow_path(
    phi: _Likelihood, start: Array, gap: float, direction: Callable[[_Newton], Array], tolerance: Callable[[], float]
) -> tuple[Array, Array]:
    """The last X [D, D] and the last y [cell seen], which is dual to tr(X E) and tends to v / tr(X E)."""
    size, effects, shares = len(start), phi.effects, phi.shares
    pair = np.array([start, gap / size * np.linalg.inv(start)])  # X, and its dual Z
    y, centring = shares / (effects @ coordinates(start)), LEAST_CENTRING**0.5
    for _ in range(MOST_STEPS):
        try:
            roots = np.linalg.inv(np.linalg.cholesky(pair))
        except np.linalg.LinAlgError:
            break
        adjoints = adjoint(roots)
        inverse, x = adjoints[0] @ roots[0], coordinates(pair[0])
        q, gap = effects @ x, float(np.vdot(pair[0], pair[1]).real)
        aim = max(centring * gap, tolerance() / 4)
        pull = aim / size * inverse
        gradient = phi.total - (shares / q) @ effects
        newton = phi.curvature(y / q) + _barrier_hessian(inverse, pair[1])
        try:
            dx = direction(_Newton(x, gradient, newton, coordinates(pull) - gradient, aim))
        except np.linalg.LinAlgError:
            break
        change, relative = hermitian(dx), effects @ dx / q
        changes = np.array([change, pull - pair[1] - hermitian_part(inverse @ change @ pair[1])])
        dy = shares / q - y * (1 + relative)
        steepest = -min(np.linalg.eigvalsh(roots @ changes @ adjoints).min(), (dy / y).min())
        step = TO_BOUNDARY / max(steepest, TO_BOUNDARY)
        pair, y = pair + step * changes, y + step * dy
        if step == 1 and aim + shares @ relative**2 < tolerance():
            break
        centring = max(LEAST_CENTRING, (1 - step) ** 2)
    return pair[0], y


def _free_fit(phi: _Likelihood, tolerance: float) -> tuple[Array | None, bool]:
    """Newton's method from weighted least squares, without X >= 0: the last X, and whether it is the fit."""
    q, x = phi.frequencies, None
    if len(q) < len(phi.total):
        return None, False
    for _ in range(FREE_STEPS):
        ratios = phi.shares / q
        curvature = phi.curvature(ratios / q)
        if x is None and (values := np.linalg.eigvalsh(curvature))[0] < SINGULAR * values[-1]:
            break
        x = np.linalg.solve(curvature, 2 * ratios @ phi.effects - phi.total)
        q, before = phi.effects @ x, q
        matrix = hermitian(x)
        if np.linalg.eigvalsh(matrix)[0] <= 0:
            return matrix, False
        if phi.shares @ (q / before - 1) ** 2 < tolerance:
            return matrix, True
    return None, False


def _whitening(region: RegionArrays) -> Array:
    """W [D, rank of S], with W^dagger S W = 1."""
    values, vectors = np.linalg.eigh(hermitian(region.total))
    kept = values > SINGULAR * values[-1]
    whitening: Array = vectors[:, kept] / np.sqrt(values[kept])
    return whitening


def most_likely(region: RegionArrays) -> Array:
    """The density matrix [D, D] of greatest likelihood. If there are many, one in the midst of them.

    It has no weight where no effect has any.
    """
    whitening, effects, total = _whitening(region), region.effects, region.total
    white = whitening @ adjoint(whitening) / whitening.shape[1]
    if is_singular := whitening.shape[1] < region.size:
        white = np.eye(whitening.shape[1]) / whitening.shape[1]
        effects, total = (coordinates(adjoint(whitening) @ hermitian(x) @ whitening) for x in (effects, total))
    phi = _Likelihood(effects, total, region)
    tolerance = max(FINEST, min(FIT_ERROR / phi.all_counts, COARSEST))
    matrix, is_fit = _free_fit(phi, tolerance)
    if matrix is None or not is_fit:
        start, gap = white, 1.0
        if matrix is not None:
            values, vectors = np.linalg.eigh(matrix)
            gap = float(np.clip(-values[0], phi.all_counts**-0.5, 1))
            start = (1 - gap) * (vectors * np.clip(values, 0, 1)) @ adjoint(vectors) + gap * white
            gap *= gap
        matrix, _ = _follow_path(phi, start, gap, _Newton.step, lambda: tolerance)
    state: Array = whitening @ matrix @ adjoint(whitening) if is_singular else matrix
    return hermitian_part(state / np.trace(state).real)


@dataclass(frozen=True)
class WorstCase:
    """The solution for one observable B, and the half-space that proves it."""

    value: float
    """The least tr(rho B) that the half-space proves."""
    state: Array
    """[D, D]: where in the region that value is nearly attained."""
    weights: Array
    """[cell]: w."""
    multiplier: float
    """Of the half-space divided by the number of all counts."""


class WorstStates:
    """Minimises observables over one region, which must hold the `fit` [D, D]."""

    def __init__(self, region: RegionArrays, fit: Array) -> None:
        self.region, self._phi = region, _Likelihood(region.effects, region.total, region)
        self._level = region.threshold / self._phi.all_counts
        self._identity, self._fit = coordinates(np.eye(region.size)), coordinates(fit)
        whitening, scaled = _whitening(region), fit / (region.total @ coordinates(fit))
        self._sees_all = whitening.shape[1] == region.size
        least = self._phi.value(coordinates(scaled))
        self._target = max(self._level, least + LEAST_ROOM)
        self._room = min(self._target - least, 1.0)
        self._gap = max(FIRST_GAP, self._room / 2)
        self._start = (1 - self._gap) * scaled + self._gap * whitening @ adjoint(whitening) / region.size

    def solve(self, observable: Array, accuracy: float) -> WorstCase:
        """For a Hermitian matrix [D, D]. `accuracy` is relative to the distance from the fit's value."""
        values, vectors = np.linalg.eigh(observable)
        lowest = np.outer(vectors[:, 0], vectors[:, 0].conj())
        anywhere = WorstCase(float(values[0]), lowest, np.ones(len(self.region.counts)), 0.0)
        spread = float(values[-1] - values[0])
        # States that are almost never detected fit any counts, so with a singular S the half-space would add nothing.
        if not self._sees_all or spread <= SINGULAR * np.abs(values).max():
            return anywhere
        phi, b, a, drop = self._phi, coordinates(observable) / spread, 0.0, 0.0

        def direction(newton: _Newton) -> Array:
            nonlocal a, drop
            x, gradient = newton.x, newton.gradient
            ratio = float(b @ x / (self._identity @ x))
            tilt, drop = b - ratio * self._identity, float(b @ self._fit) - ratio
            steps = np.linalg.solve(newton.matrix, np.array([newton.right, tilt]).T)
            relative = phi.effects @ steps / (phi.effects @ x)[:, None]
            ((uu, uv), (_, vv)), (gu, gv) = ((relative.T * phi.shares) @ relative).tolist(), (gradient @ steps).tolist()
            # At x + u - a v, the model of phi less its level is vv a^2 / 2 - slope a + excess.
            slope, excess = gv + uv, phi.value(x) + gu + uu / 2 - self._target - newton.gap
            root = (slope + max(slope**2 - 2 * vv * excess, 0) ** 0.5) / max(vv, FINEST**2)
            a = min(max(root, a / LARGEST_CHANGE or self._room), a * LARGEST_CHANGE or 1.0, LARGEST_TILT)
            step: Array = steps[:, 0] - a * steps[:, 1]
            return step

        def tolerance() -> float:
            return max(FINEST, accuracy * max(self._room, a * drop))

        matrix, y = _follow_path(phi, self._start, self._gap, direction, tolerance)
        if not a:
            return anywhere
        weights = np.ones(len(self.region.counts))
        weights[self.region.counts > 0] = y / phi.shares
        level = 1 + phi.shares @ np.log(phi.frequencies * y / phi.shares) - self._level
        half_space = hermitian(y @ phi.effects - level * phi.total)
        value = float(np.linalg.eigvalsh(observable - spread / a * half_space)[0])
        found = WorstCase(value, matrix / np.trace(matrix).real, weights, spread / a)
        return found if value > anywhere.value else anywhere
