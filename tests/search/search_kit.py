"""States and independent formulas for the tests of the search."""

import json

import numpy as np

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
COLLINS_GISIN_THRESHOLD = 0.8378203137


def noisy(rho, visibility):
    return visibility * rho + (1 - visibility) * np.eye(len(rho)) / len(rho)


def random_state(rng, size, rank, least_visibility=0.85):
    g = rng.normal(size=(size, rank)) + 1j * rng.normal(size=(size, rank))
    return noisy(g @ g.conj().T / np.linalg.norm(g) ** 2, rng.uniform(least_visibility, 1))


def in_random_basis(rng, rho, dims):
    first, second = (np.linalg.qr(rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d)))[0] for d in dims)
    unitary = np.kron(first, second)
    return unitary @ rho @ unitary.conj().T


def collins_gisin(p):
    ket = np.array([2, 0, 0, 1]) / 5**0.5
    return p * np.outer(ket, ket) + (1 - p) * np.diag([0, 1, 0, 0])


def horodecki_value(rho):
    t = np.array([[np.trace(rho @ np.kron(a, b)).real for b in PAULI] for a in PAULI])
    return max(2.0, 2 * np.linalg.norm(np.linalg.svd(t)[1][:2]))


def odd_isotropic_chsh(d):
    """The largest CHSH value of the maximally entangled state in odd dimension (Gisin and Peres, 1992)."""
    return (8**0.5 * (d - 1) + 2) / d


def words_in(result):
    """Every rule, term and model that the certificate names."""
    found = set()

    def note(pairs):
        found.update(value for key, value in pairs if key in ("rule", "kind"))
        return dict(pairs)

    json.loads(result.certificate, object_pairs_hook=note)
    return found


def kriebel():
    """Ten times CHSH, and a third setting of Alice's with three outcomes. On qubits, POVMs beat projectors."""
    table = np.zeros((3, 2, 3, 2), object)
    for a, b, x, y in np.ndindex(2, 2, 2, 2):
        table[a, b, x, y] = 10 * (-1) ** (a + b + x * y)
    table[0, 0, 2, 0], table[1, 1, 2, 0], table[2, 0, 2, 1] = "3/5", "3/5", "4/5"
    return {"notation": "probability", "outcomes": [[2, 2, 3], [2, 2]], "coefficients": table.tolist()}
