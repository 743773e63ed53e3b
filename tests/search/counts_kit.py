"""Made-up counts of known states, with their effects in NumPy as well."""

from functools import reduce
from itertools import product

import numpy as np
from flint import fmpq

from certbell.exact.arrays import from_matrix, rounded
from certbell.exact.counts import CountedCell, GivenCounts
from certbell.search.counts.tomography import Tomography

KETS = {"X": [[1, 1], [1, -1]], "Y": [[1, 1j], [1, -1j]], "Z": [[1, 0], [0, 1]]}
QUTRIT_KETS = {
    f"{name}{j}{k}": [*(np.eye(3)[j] + sign * phase * np.eye(3)[k] for sign in (1, -1)), np.eye(3)[3 - j - k]]
    for j, k in ((0, 1), (0, 2), (1, 2))
    for name, phase in (("x", 1), ("y", 1j))
}
PROJECTORS = {
    name: [np.outer(ket, np.conj(ket)) / np.vdot(ket, ket) for ket in kets]
    for name, kets in (KETS | QUTRIT_KETS).items()
}
EXACT = {name: [rounded(projector, 1) for projector in listed] for name, listed in PROJECTORS.items()}
NINETY_FIVE = fmpq(19, 20)


def noisy(ket, visibility):
    return visibility * np.outer(ket, np.conj(ket)) / np.vdot(ket, ket) + (1 - visibility) * np.eye(len(ket)) / len(ket)


def ghz(parties, visibility):
    return noisy(np.eye(2**parties)[0] + np.eye(2**parties)[-1], visibility)


def random_state(rng, size, rank):
    root = rng.normal(size=(size, rank)) + 1j * rng.normal(size=(size, rank))
    return root @ root.conj().T / np.vdot(root, root)


def effect(cell):
    return float(cell.weight) * reduce(np.kron, map(from_matrix, cell.factors))


def _cells(rho, basis, trials, rng):
    outcomes = list(product(*(range(len(PROJECTORS[name])) for name in basis)))
    effects = [reduce(np.kron, (PROJECTORS[name][k] for name, k in zip(basis, ks, strict=True))) for ks in outcomes]
    chances = np.array([max(0, np.vdot(e, rho).real) for e in effects])
    counts = rng.multinomial(trials, chances / chances.sum()) if rng else np.rint(trials * chances)
    return tuple(
        CountedCell(
            f"{''.join(basis)} {''.join(map(str, ks))}",
            fmpq(int(n)),
            fmpq(1),
            tuple(EXACT[name][k] for name, k in zip(basis, ks, strict=True)),
        )
        for ks, n in zip(outcomes, counts, strict=True)
    )


def in_bases(rho, trials, rng=None, bases=None):
    """A group for each basis, by default all Pauli bases. Without `rng` the counts are the expected ones."""
    bases = list(bases or product("XYZ", repeat=len(rho).bit_length() - 1))
    each = np.broadcast_to(trials, len(bases))
    groups = tuple(_cells(rho, basis, int(n), rng) for basis, n in zip(bases, each, strict=True))
    return GivenCounts(tuple(len(PROJECTORS[name]) for name in bases[0]), groups, "made up")


def of_qutrits(rho, trials, rng=None):
    return in_bases(rho, trials, rng, product(QUTRIT_KETS, repeat=2))


def sixteen_projectors(rho, rate, rng=None):
    """H, V, D and R for each party, as one group of Poisson counts. Every other one is exposed for twice as long."""
    cells = []
    for k, pair in enumerate(product([("Z", 0), ("Z", 1), ("X", 0), ("Y", 0)], repeat=2)):
        mean = (1 + k % 2) * rate * max(0, np.vdot(np.kron(*(PROJECTORS[b][o] for b, o in pair)), rho).real)
        count = fmpq(int(rng.poisson(mean)) if rng else round(mean))
        cells.append(CountedCell(str(pair), count, fmpq(1 + k % 2), tuple(EXACT[b][o] for b, o in pair)))
    return GivenCounts((2, 2), (tuple(cells),), "made up")


def fitted(given, confidence=NINETY_FIVE):
    return Tomography(given, confidence)


def divergence(given, rho):
    """G, from its definition."""
    total = 0.0
    for group in given.groups:
        counts = np.array([float(cell.count) for cell in group])
        rates = np.array([np.vdot(effect(cell), rho).real for cell in group])
        seen = counts > 0
        total += counts[seen] @ np.log(counts[seen] / counts.sum() * rates.sum() / rates[seen])
    return total
