"""Why no amount of time would give a local model, as sentences for the user."""

import numpy as np

from ....checker.state import State
from ....exact.arrays import density
from ....messages import Option
from .separability import LARGEST_SPECTRUM, least_transposed_eigenvalue
from .tensors import row_products

MOST_QUBITS = 7
LEAST_NOISE = 1e-5
"""The finest directions lose more than this share of the visibility."""


def _least_probability(state: State) -> float:
    """Of a product of pure states, by alternating minimisation from a few starts."""
    rng, tensor, n = np.random.default_rng(0), density(state).reshape(state.dims * 2), len(state.dims)
    vectors = [np.linalg.qr(rng.normal(size=(8, dim, 2)).view(complex))[0][..., 0] for dim in state.dims]
    least = np.inf
    for party in list(range(n)) * 1000:
        dim, others = state.dims[party], row_products([np.ones((8, 1)), *vectors[:party], *vectors[party + 1 :]])
        blocks = np.moveaxis(tensor, (party, n + party), (0, 1)).reshape(dim, dim, others.shape[1], -1)
        values, bases = np.linalg.eigh(np.einsum("ki,abik->kab", others.conj(), blocks @ others.T))
        vectors[party] = bases[..., 0]
        before, least = least, values[:, 0].min()
        if party == n - 1 and (least * state.size < LEAST_NOISE or least > before * (1 - 1e-4)):
            break
    return float(least)


def to_strategies(state: State, noise_for_radius: float) -> str | None:
    """`noise_for_radius` is the weight of white noise that the radius takes."""
    if set(state.dims) != {2} or len(state.dims) == 1:
        entangled = state.size <= LARGEST_SPECTRUM and least_transposed_eigenvalue(state) < -1e-10
        fact = "is entangled" if entangled else "was not shown to be separable"
        return f"This state {fact}, and certbell has local models of entangled states for qubits only."
    if len(state.dims) > MOST_QUBITS:
        return f"The search for a local model cannot hold the correlators of more than {MOST_QUBITS} qubits."
    noise = state.size * _least_probability(state)
    if noise < LEAST_NOISE:
        return (
            "The search for a local model needs some noise, and this state has too little: "
            "some outcome of a product measurement never occurs."
        )
    if noise < noise_for_radius:
        return (
            "The state has too little noise for a local model that bears this radius. Try a smaller "
            f"{Option('radius')}."
        )
    return None


def out_of_reach(visibility: float, projective: bool) -> str:
    kind = "A local model" if projective else "A model for all POVMs"
    return f"{kind} is out of this method's reach, which ends at about {visibility:.3f} times the visibility."
