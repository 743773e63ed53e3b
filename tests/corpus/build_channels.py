"""The valid certificates for channels, for a witness's spectrum, and for a witness of given dimensions."""

from .build import ANY, CHSH, NOISE, PHI, PPT, QUBITS, ROTATED, ROTATED_WITNESS, case
from .notation import Json, inequality, noisy_ket, one_state, step, theorem

BELL_STATE = one_state(QUBITS, noisy_ket(PHI))


def behind(source: Json, interval: tuple[str, str] | None = None, **channels: list[str]) -> Json:
    return {"kind": "channels", "source": source, "channels": channels} | (
        {"interval": list(interval)} if interval else {}
    )


def at(stated: Json, loss: str, **channels: list[str]) -> Json:
    """The theorem, with its proof from above made at these channels."""
    return stated | {"proof": {"channels": channels, "loss": loss} | stated["proof"]}


def separable(states: Json, measurements: str) -> Json:
    claim = {"states": states, "inequality": "any", "measurements": measurements}
    return {"claim": claim, "proof": {"grounds": [{"kind": "ppt", "radius": "0"}]}}


@case(8, "violation", version=3)
def spectrum() -> list[Json]:
    """The Bell operator is 5 (ZZ + XX), so the radius 1/10 costs 1, where the sensitivity would charge 7/5."""
    states = one_state(QUBITS, noisy_ket(PHI), "1/10")
    return [theorem(states, ROTATED, (9, ROTATED_WITNESS | {"spectrum": ["-10", "10"]}))]


@case(8, "violation", version=3)
def two_qubit_witness() -> list[Json]:
    """Some state of two qubits gives 10."""
    return [theorem(ANY | {"dims": [2, 2]}, ROTATED, (10, ROTATED_WITNESS | {"dims": [2, 2], "state": noisy_ket(PHI)}))]


@case(8, "violation", "undecided", version=3)
def witness_behind_channels() -> list[Json]:
    """At the efficiency 9/10, two clicks give 10, one gives 0, and none gives 8. Damping Bob by 9/25 and
    dephasing Alice by 1/20 leave 16/25 of ZZ and 19/25 of XX."""
    lossy = ROTATED_WITNESS | {"channels": {"efficiency": ["9/10", "9/10"]}, "missing": [[0, 0], [0, 1]]}
    noisy = ROTATED_WITNESS | {"channels": {"damping": ["0", "9/25"], "dephasing": ["1/20", "0"]}}
    return [
        theorem(behind(BELL_STATE, ("9/10", "1"), efficiency=["p", "p"]), ROTATED, ("409/50", lossy)),
        theorem(behind(BELL_STATE, damping=["0", "1/3"], dephasing=["1/20", "0"]), ROTATED, (7, noisy)),
    ]


@case(2, "no-violation", "no-violation", version=3)
def bound_behind_channels() -> list[Json]:
    """Depolarising one qubit by 3/10 leaves S = 1.98. A detector that never clicks leaves a product state."""
    depolarised = behind(BELL_STATE, ("3/10", "1"), depolarising=["p", "0"])
    blind = theorem(behind(BELL_STATE, efficiency=["0", "1"]), CHSH, upper=(2, PPT))
    return [
        at(theorem(depolarised, CHSH, upper=(2, step("horodecki", bound="2"))), "outcomes", depolarising=["3/10", "0"]),
        at(blind, "state", efficiency=["0", "1"]),
    ]


@case(1, "no-violation", version=3)
def ways_to_count() -> list[Json]:
    """The chance of Alice's outcome 1, at the efficiency 1/2. It is at most 1/2 or 1, as a missing click counts."""
    tree = step("no-signalling", probabilities=[{"event": [[[0, 0]], []], "weight": "1/2"}])
    stated = theorem(
        behind(ANY, efficiency=["1/2", "1"]), inequality([[2], [2]], [[1, 0], [-1, 0]]), upper=(1, tree, tree)
    )
    return [at(stated, "outcomes", efficiency=["1/2", "1"])]


@case(None, "no-violation", "no-violation", version=3)
def model_behind_channels() -> list[Json]:
    """Depolarising one qubit by 2/3 breaks all entanglement, and loss adds none. White noise stays as it is."""
    broken = behind(BELL_STATE, depolarising=["2/3", "0"], efficiency=["1/2", "1/2"])
    qutrit = behind(one_state((3, 2), NOISE), dephasing=["1/2", "0"])
    return [
        at(separable(broken, "povm"), "outcomes", depolarising=["2/3", "0"]),
        at(separable(qutrit, "projective"), "outcomes", dephasing=["1/2", "0"]),
    ]
