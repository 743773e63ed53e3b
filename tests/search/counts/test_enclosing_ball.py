"""The checker accepts the ball around a region, which holds its outermost states and is not much larger."""

import numpy as np
import pytest
from counts_kit import divergence, fitted, ghz, in_bases, noisy, of_qutrits, random_state, sixteen_projectors

from certbell.checker.counts import region
from certbell.checker.errors import Rejected
from certbell.checker.reader import Node
from certbell.exact.arrays import density
from certbell.search.counts.ball import ball_around

CASES = {
    "Pauli bases": lambda rng: in_bases(ghz(2, 0.6), 10_000, rng),
    "few counts": lambda rng: in_bases(ghz(2, 0.2), 200, rng),
    "a pure state": lambda rng: in_bases(random_state(rng, 4, 1), 10**6, rng),
    "unequal bases": lambda rng: in_bases(random_state(rng, 4, 4), 500 * 3 ** np.arange(9), rng),
    "one group": lambda rng: sixteen_projectors(ghz(2, 0.5), 10**5, rng),
    "three qubits": lambda rng: in_bases(ghz(3, 0.3), 10**5, rng),
    "qutrits": lambda rng: of_qutrits(noisy(np.eye(3).ravel(), 0.4), 10**5, rng),
}


@pytest.mark.parametrize("name", CASES)
def test_the_ball_holds_the_farthest_states(name):
    rng = np.random.default_rng(2)
    tomography = fitted(given := CASES[name](rng))
    ball = ball_around(tomography.arrays, tomography.fit)
    centre, radius = region.enclosing_ball(Node(ball.proof()), tomography.region)
    state, centre = random_state(rng, centre.size, 2), density(centre)
    for _ in range(6):  # the trace norm is convex, so each worst state for its slope is further out
        values, vectors = np.linalg.eigh(state - centre)
        state = tomography.worst_states.solve(-(vectors * np.sign(values)) @ vectors.conj().T, 1e-5).state
    assert divergence(given, state) == pytest.approx(tomography.arrays.threshold, rel=1e-2)
    assert float(radius) / 2.2 < np.abs(np.linalg.eigvalsh(state - centre)).sum() <= float(radius)
    with pytest.raises(Rejected, match="not shown to hold the region"):
        region.enclosing_ball(Node(ball.proof() | {"radius": str(radius * 99 / 100)}), tomography.region)


def test_the_radius_for_pauli_bases_tends_to_that_of_a_correlator():
    """For white noise, a change c of one correlator has the trace norm c, and makes G = N c^2 / 2."""
    tomography = fitted(in_bases(np.eye(4) / 4, 10**8))
    closed_form = (2 * tomography.arrays.threshold / 10**8) ** 0.5
    assert closed_form < float(ball_around(tomography.arrays, tomography.fit).radius) < 1.002 * closed_form


@pytest.mark.parametrize("given", [in_bases(ghz(2, 0.3), 10**6, bases=["XX", "ZZ"]), in_bases(ghz(2, 0.3), 8)])
def test_without_enough_bases_or_counts_the_ball_holds_all_states(given):
    tomography = fitted(given)
    assert (
        region.enclosing_ball(Node(ball_around(tomography.arrays, tomography.fit).proof()), tomography.region)[1] == 2
    )
