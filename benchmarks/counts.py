"""Proofs from the counts of tomography: as whole commands, and in process against CVXPY, which proves nothing."""

import json
from functools import partial, reduce
from itertools import product
from pathlib import Path

import numpy as np
from timing import CERTBELL, command, median_seconds, row, table

import certbell
from certbell.api.options import inequality_from
from certbell.api.sources import DEFAULT_CONFIDENCE, load_source
from certbell.exact import encoding
from certbell.exact.arrays import Array
from certbell.exact.counts import GivenCounts
from certbell.search.counts.likelihood import most_likely
from certbell.search.counts.tomography import Tomography
from certbell.search.counts.violation import RegionWitness
from certbell.search.job import Job
from certbell.search.settings import Settings

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
PROJECTORS = np.array([[np.eye(2) + pauli, np.eye(2) - pauli] for pauli in PAULI]) / 2
COMMANDS = [
    (2, 0.8, 10_000, "CHSH"),
    (2, 0.6, 100_000, "CHSH"),
    (2, 0.9, 10_000, "any"),
    (3, 0.8, 5000, "Mermin"),
    (4, 0.9, 5000, "Mermin"),
    (4, 0.1, 10**6, "Mermin"),
]
"""Qubits of a GHZ state, its visibility, the trials in each basis, and the inequality."""


def _effects(qubits: int) -> Array:
    """[basis, outcome, row, column]"""
    bases = product(PROJECTORS, repeat=qubits)
    return np.array([[reduce(np.kron, factors) for factors in product(*basis)] for basis in bases])


def _sample(qubits: int, visibility: float, trials: int) -> Array:
    """[basis, outcome]"""
    size = 2**qubits
    rho = (1 - visibility) * np.eye(size) / size
    rho[:: size - 1, :: size - 1] += visibility / 2
    chances = np.einsum("gzij,ji->gz", _effects(qubits), rho).real.clip(0)
    return np.random.default_rng(0).multinomial(trials, chances / chances.sum(1, keepdims=True))


def _as_dict(counts: Array) -> dict[str, dict[str, int]]:
    qubits = counts.shape[1].bit_length() - 1
    bases = map("".join, product("XYZ", repeat=qubits))
    return {b: {f"{k:0{qubits}b}": int(n) for k, n in enumerate(ns)} for b, ns in zip(bases, counts, strict=True)}


def _read(counts: Array) -> GivenCounts:
    given = load_source(_as_dict(counts), {}, None)
    if not isinstance(given, GivenCounts):
        raise SystemExit("the counts were read as a state")
    return given


def _chsh_observables(rho: Array) -> Array:
    """[party, setting, row, column]: the best for a state of two qubits."""
    u, s, v = np.linalg.svd([[np.vdot(np.kron(a, b), rho).real for b in PAULI] for a in PAULI])
    bob = np.array([[s[0], s[1]], [s[0], -s[1]]]) @ v[:2] / np.hypot(*s[:2])
    return np.tensordot(np.array([u.T[:2], bob]), PAULI, 1)


def _with_cvxpy(effects: Array, counts: Array, t: float | None) -> tuple[Array, float]:
    """The most likely state; and if t is given, the least CHSH value in the region with that state's settings."""
    import cvxpy

    size, seen, total = effects.shape[-1], counts > 0, counts.sum()
    rho = cvxpy.Variable((size, size), hermitian=True)
    chances = cvxpy.real(effects[seen].conj().reshape(-1, size**2) @ cvxpy.vec(rho, order="C"))
    frequencies = (counts / counts.sum(1, keepdims=True))[seen]
    divergence = counts[seen] / total @ (np.log(frequencies) - cvxpy.log(chances))
    is_state = [rho >> 0, cvxpy.real(cvxpy.trace(rho)) == 1]
    cvxpy.Problem(cvxpy.Minimize(divergence), is_state).solve("CLARABEL")
    fit = np.array(rho.value)
    if t is None:
        return fit, np.nan
    (a0, a1), (b0, b1) = _chsh_observables(fit)
    value = cvxpy.real(cvxpy.trace((np.kron(a0, b0 + b1) + np.kron(a1, b0 - b1)) @ rho))
    return fit, cvxpy.Problem(cvxpy.Minimize(value), [*is_state, divergence <= t / total]).solve("CLARABEL")


def _same_bound(given: GivenCounts, job: Job, checks: bool) -> float:
    """What `_with_cvxpy` finds; with `checks`, also rounded, written as a certificate and verified."""
    tomography = Tomography(given, DEFAULT_CONFIDENCE)
    effects = [[np.array([np.eye(2) + a, np.eye(2) - a]) / 2 for a in own] for own in _chsh_observables(tomography.fit)]
    candidate = RegionWitness.without_channels(job, tomography, effects)
    if not checks:
        return candidate.search.value
    return float(certbell.Result(encoding.certificate([candidate.theorem()], {})).lower or 0)


def commands(scratch: Path) -> None:
    """Time, memory and file size."""
    table("Qubits", "Visibility", "Trials a basis", "Inequality", "Verdict", "Prove (s)", "Peak MB", "kB", "Verify (s)")
    data, proof = scratch / "counts.json", scratch / "proof.json"
    for qubits, visibility, trials, inequality in COMMANDS:
        data.write_text(json.dumps(_as_dict(_sample(qubits, visibility, trials))))
        proof.unlink(missing_ok=True)
        costs = command(CERTBELL, "prove", data, inequality, "-o", proof)
        verdict, kilobytes = certbell.verify(proof).verdict, proof.stat().st_size / 1000
        row(qubits, visibility, trials, inequality, verdict, *costs, kilobytes, command(CERTBELL, "verify", proof)[0])


def against_cvxpy(_scratch: Path) -> None:
    """Each side starts from counts and effects that are in memory."""
    table("Work", "certbell (ms)", "CVXPY (ms)", "Ratio", "Difference")
    for qubits, visibility in product((2, 3), (0.8, 1.0)):
        counts = _sample(qubits, visibility, 10_000)
        ours, fit = median_seconds(partial(most_likely, Tomography(_read(counts), DEFAULT_CONFIDENCE).arrays), 25)
        theirs, (other, _) = median_seconds(partial(_with_cvxpy, _effects(qubits), counts, None))
        name = f"The fit: {qubits} qubits, visibility {visibility}"
        row(name, 1000 * ours, 1000 * theirs, theirs / ours, float(np.abs(fit - other).max()))
    given, job = _read(counts := _sample(2, 0.8, 10_000)), Job(inequality_from("CHSH", {}), False, Settings())
    t = Tomography(given, DEFAULT_CONFIDENCE).arrays.threshold
    theirs, (_, least) = median_seconds(partial(_with_cvxpy, _effects(2), counts, t))
    for name, work in {
        "The fit and the least CHSH value for its settings": partial(_same_bound, given, job, checks=False),
        "The same, with a certificate that is verified": partial(_same_bound, given, job, checks=True),
        "`prove`, which also searches for the settings": lambda: float(
            certbell.prove(given, "CHSH", jobs=1).lower or 0
        ),
    }.items():
        ours, value = median_seconds(work, 25)
        row(name, 1000 * ours, 1000 * theirs, theirs / ours, value - least)
