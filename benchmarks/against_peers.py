"""certbell beside a peer on the same problem. Our time includes rounding and the exact check."""

import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peers
from flint import fmpq, fmpz_mat
from growth import random_states
from timing import CERTBELL, median_seconds, row, run, table

import certbell
from certbell.catalog import named_inequality, named_state
from certbell.checker.goal import Goal, Projectors
from certbell.checker.psd import is_psd
from certbell.exact.arrays import coefficients, density
from certbell.exact.decimals import exact
from certbell.inputs.states.load_states import StateOptions, load_state
from certbell.search.settings import Settings
from certbell.search.upper.attempt import Aim
from certbell.search.upper.method_table import ladder


@dataclass(frozen=True)
class Contest:
    """Both sides return a value, and must agree to within `tolerance` for the times to count."""

    name: str
    ours: Callable[[], float]
    peer: Callable[[], float]
    target: float
    tolerance: float


def _table(name: str) -> peers.Array:
    return coefficients(named_inequality(name).inequality)


def _state(name: str) -> peers.Array:
    state = named_state(name).state
    if state is None:
        raise ValueError(name)
    return density(state)


def _bound(state: object, inequality: str, side: str, method: str = "auto", level: int | None = None) -> float:
    return float(getattr(certbell.bound(state, inequality, side=side, method=method, level=level, jobs=1), side))


def _run(*words: object) -> float:
    run(*words)
    return 0.0


def _psd_contest() -> Contest:
    generator = random.Random(0)
    factor = fmpz_mat(200, 200, [generator.randint(-(2**17), 2**17) for _ in range(200 * 200)])
    matrix = factor * factor.transpose()
    entries = {(i, j): (fmpq(matrix[i, j]), fmpq(0)) for i in range(200) for j in range(200)}

    def fflu() -> float:
        upper = matrix.fflu()[3]
        return all(upper[k, k] > 0 for k in range(200))

    return Contest("Exact PSD check, n = 200, 40 bits; FLINT's `fflu`", lambda: is_psd(entries), fflu, 40, 0)


def _three_qubit_contest() -> Contest:
    """The case in which every projector has rank one. Our aim is 1e-4 above what the see-saw attains."""
    rho, mermin = random_states(1, 8, seed=0)[0], named_inequality("Mermin:n=3").inequality
    attained = certbell.bound(rho, "Mermin:n=3", dims="2x2x2", side="lower").lower
    ranks = {(party, setting): (1, 1) for party in range(3) for setting in range(2)}
    goal = Goal(
        mermin,
        load_state(rho, StateOptions(dims=(2, 2, 2))).state,
        fmpq(0),
        True,
        {at: Projectors(own) for at, own in ranks.items()},
    )
    (attempt,) = (one for one in ladder(goal, Settings(method="product"), by_cases=True) if one.name == "full product")
    correlators = np.zeros((2, 2, 2))
    for event, coefficient in mermin.correlators.items():
        correlators[tuple(word[0][0] for word in event)] = float(coefficient)
    return Contest(
        "One three-qubit case to 1e-4; the same SDP through CVXPY and SCS",
        lambda: float(attempt.run(Aim(exact(attained) + fmpq(1, 10**4), wants_best=True)).bound),
        lambda: peers.product_relaxation(rho, correlators),
        15,
        1e-3,
    )


def contests(scratch: Path) -> Iterator[Contest]:
    state, i3322, proof = "collins-gisin:p=0.8", _table("I3322"), scratch / "proof.json"

    def all_729() -> float:
        return peers.fixed_trace(_state(state), i3322, 2, range(3))

    def prove() -> float:
        return 0.0 if certbell.prove(state, "I3322").verdict == "no-violation" else 1.0

    yield Contest("ρ_CG at p = 0.8, in process; 729 SDPs", prove, all_729, 70, 1e-5)
    yield Contest(
        "The same as a whole command", lambda: _run(CERTBELL, "prove", state, "I3322", "-o", proof), all_729, 8, 1e-5
    )

    kets = np.random.default_rng(0).normal(size=(16, 2, 2)).view(complex)[..., 0]
    rho = kets @ kets.conj().T / np.linalg.norm(kets) ** 2
    yield Contest(
        "Fixed-trace CHSH, random complex state, d = 4; 81 SDPs",
        lambda: _bound(rho, "CHSH", "upper", "fixed-trace"),
        lambda: peers.fixed_trace(rho, _table("CHSH"), 4, range(1, 4)),
        50,
        1e-5,
    )
    yield Contest(
        "Singlet, I3322, lower bound; toqito, 5 restarts",
        lambda: _bound("singlet", "I3322", "lower"),
        lambda: peers.toqito_seesaw(i3322, 5),
        100,
        0.26,  # toqito often stops on the plateau at 0
    )
    yield Contest(
        "Qutrits, I2233, lower bound; SDP see-saw, 5 restarts",
        lambda: _bound("isotropic:d=3,p=1", "I2233", "lower"),
        lambda: peers.sdp_seesaw(_state("isotropic:d=3,p=1"), _table("I2233"), 3, 3, 5),
        20,
        1e-6,
    )
    for level, target in ((2, 10), (3, 100)):
        yield Contest(
            f"I3322 at NPA level {level}; ncpol2sdpa with Clarabel",
            lambda level=level: _bound("any", "I3322", "upper", "npa", level),
            lambda level=level: peers.ncpol2sdpa_npa(i3322, level),
            target,
            1e-5,
        )
    yield _three_qubit_contest()
    yield _psd_contest()
    for name, words in (("violation", "collins-gisin:p=0.85"), ("no violation", state)):
        certbell.prove(words, "I3322", output=proof)
        yield Contest(
            f"`certbell verify`, qubits, {name}; `import flint`",
            lambda: _run(CERTBELL, "verify", proof),
            lambda: _run(sys.executable, "-c", "import flint"),
            1 / 3,
            0,
        )


def main(scratch: Path, only: str = "") -> None:
    table("Work; peer", "certbell (s)", "Peer (s)", "Peer / certbell", "Target", "Met", "Values")
    for contest in contests(scratch):
        if only in contest.name:
            (ours, value), (theirs, estimate) = median_seconds(contest.ours, 15), median_seconds(contest.peer, 15)
            if abs(value - estimate) > contest.tolerance:
                raise SystemExit(f"{contest.name}: {value} against {estimate}")
            met = "yes" if theirs / ours >= contest.target else "no"
            row(contest.name, ours, theirs, theirs / ours, float(contest.target), met, f"{value:.10g}, {estimate:.10g}")
