"""Why no amount of time would give a local model, as sentences for the user."""

import numpy as np

from ....checker.state import State
from ....exact.arrays import density
from ....messages import Option
from .separability import LARGEST_SPECTRUM, least_transposed_eigenvalue
from .tensors import row_products

MOST_QUBITS = 7
"""The correlators of more do not fit in memory, even on a few directions."""
LEAST_NOISE = 1e-5
"""The finest directions lose more than this share of the visibility."""
CLEARLY_NEGATIVE = -1e-10
"""An eigenvalue under this is not an error of rounding."""
NEARLY_THERE = 0.999
"""The reach of a search that came within its own rounding of a model, but has none."""
STARTS, MOST_SWEEPS, SETTLED = 8, 1000, 1e-4
"""For the least probability, which only words a message: a few starts, until a sweep gains under this share."""


def _least_probability(state: State) -> float:
    """Of a product of pure states, by alternating minimisation."""
    rng, tensor, n = np.random.default_rng(0), density(state).reshape(state.dims * 2), len(state.dims)
    vectors = [np.linalg.qr(rng.normal(size=(STARTS, dim, 2)).view(complex))[0][..., 0] for dim in state.dims]
    least = np.inf
    for party in list(range(n)) * MOST_SWEEPS:
        dim, others = state.dims[party], row_products([np.ones((STARTS, 1)), *vectors[:party], *vectors[party + 1 :]])
        blocks = np.moveaxis(tensor, (party, n + party), (0, 1)).reshape(dim, dim, others.shape[1], -1)
        values, bases = np.linalg.eigh(np.einsum("ki,abik->kab", others.conj(), blocks @ others.T))
        vectors[party] = bases[..., 0]
        before, least = least, values[:, 0].min()
        if party == n - 1 and (least * state.size < LEAST_NOISE or least > before * (1 - SETTLED)):
            break
    return float(least)


def _kind(projective: bool) -> str:
    return "local model" if projective else "model for all POVMs"


def beyond_qubits(state: State, reach: float, projective: bool) -> str:
    """`reach` is the visibility up to which the state has a model from a joint measurement, or 0 if that is unknown."""
    entangled = state.size <= LARGEST_SPECTRUM and least_transposed_eigenvalue(state) < CLEARLY_NEGATIVE
    fact = "This state is entangled" if entangled else "This state was not shown to be separable"
    if len(state.dims) != 2:
        return f"{fact}, and for more than two parties certbell has local models of entangled states for qubits only."
    ends = f", which ends at about {reach:.3f} times the visibility" if reach else ""
    return (
        f"{fact}, and has too little noise for the {_kind(projective)} that certbell has in these dimensions{ends}. "
        "Its stronger models are for qubits only."
    )


def to_strategies(state: State, noise_for_radius: float) -> str | None:
    """For a state of qubits. `noise_for_radius` is the weight of white noise that the radius takes."""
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
    """For a state whose models are forecast to end at that visibility."""
    ends = f"which ends at about {visibility:.3f} times the visibility"
    return f"A {_kind(projective)} is out of this method's reach, {ends}."
