"""The probabilities that a certificate's witnesses predict."""

from collections.abc import Sequence
from math import prod

import numpy as np

from ...checker.inequality import Outcomes
from ...checker.matrix import ONE, combine, identity
from ...checker.rules.witness import Witness
from ...checker.state import State
from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ...exact.arrays import Array, from_matrix
from ..presenters.presenter import Presenter
from ..wording.phrases import party_letter
from .array_files import Arrays, described, flat_file, witnessed

MOST_CELLS = 2**22
LAYOUT = (
    "p is [a, b, x, y]: the probability of the outcomes a and b given the settings x and y. More parties give "
    "[a, b, c, x, y, z] and so on. An outcome that a setting does not have gets 0. For a family, p is for the upper "
    "end of the interval and p_low for the lower, and between them the probabilities are linear. From counts, p is "
    "for the fitted state. Noise and loss are included, at the values by party in efficiency, damping, dephasing and "
    "depolarising; for a threshold in one of these, that is the worst end of the interval."
)


def _on_ket(ket: Array, image: Array, effects: Sequence[Array]) -> Array:
    """Each party acts on the first tensor factor and moves it to the end; a full turn restores the order."""
    if not effects:
        return np.asarray(np.vdot(ket, image))
    rows = image.reshape(effects[0].shape[-1], -1)
    return np.array([_on_ket(ket, (effect @ rows).T, effects[1:]) for effect in effects[0]])


def _on_entries(values: Array, factors: Sequence[Array]) -> Array:
    """`factors` holds each party's share of every entry, as [effect, entry]."""
    if len(factors) == 1:
        return np.asarray(factors[0] @ values)
    return np.array([_on_entries(values * factor, factors[1:]) for factor in factors[0]])


def _joint(state: State, effects: Sequence[Array]) -> Array:
    """With an axis of effects for each party. The matrix is never formed, since a ket may be long."""
    entries = combine([(ONE, state.sparse), (state.noise / state.size, identity(state.size))])
    values = np.array([complex(float(real), float(imag)) for real, imag in entries.values()])
    rows, columns = (np.unravel_index(np.array([at[k] for at in entries], int), state.dims) for k in (0, 1))
    total = _on_entries(values, [own[:, j, i] for own, i, j in zip(effects, rows, columns, strict=True)])
    for weight, vector in state.kets:
        # A ket may have any length, even one that no double can hold.
        scale = max(map(abs, vector.real.entries() + vector.imag.entries())) or ONE
        ket = from_matrix(vector.scaled(1 / scale)).ravel()
        total = total + float(weight * scale**2) * _on_ket(ket, ket, effects)
    return np.asarray(total.real.clip(0, 1))


def _outcomes(witness: Witness) -> Outcomes:
    return tuple(tuple(map(len, party)) for party in witness.measurements)


def _predicted(state: State, witness: Witness) -> Array:
    outcomes = _outcomes(witness)
    shape = [length for counts in outcomes for length in (max(counts), len(counts))]
    if prod(shape) > MOST_CELLS:
        raise InputError(f"the table of probabilities would have {prod(shape)} cells; the limit is {MOST_CELLS}")
    effects = []
    for settings, counts, dim in zip(witness.on_source, outcomes, state.dims, strict=True):
        padded = np.zeros((max(counts), len(counts), dim, dim), complex)
        for x, povm in enumerate(settings):
            padded[: len(povm), x] = [from_matrix(effect) for effect in povm]
        effects.append(padded.reshape(-1, dim, dim))
    return _joint(state, effects).reshape(shape).transpose([*range(0, len(shape), 2), *range(1, len(shape), 2)])


def _arrays(theorem: Presenter, witness: Witness) -> Arrays:
    own = witness.state or theorem.fit
    tables = [_predicted(end, witness) for end in ([own] if own else theorem.subject.extremes())]
    return described(theorem, witness) | {"p": tables[-1]} | ({"p_low": tables[0]} if theorem.subject.ends else {})


def _tables(theorem: Presenter, witness: Witness) -> list[tuple[float | str, str]]:
    """The value of the family's parameter for each table, and the table's name."""
    if ends := theorem.subject.ends:
        return [(float(ends[0]), "p_low"), (float(ends[1]), "p")]
    parameter = theorem.subject.parameter_of(witness)
    return [("" if parameter is None else float(parameter), "p")]


def _csv_file(found: Sequence[tuple[Presenter, Witness]], witnesses: Sequence[Arrays]) -> bytes:
    """A row for each probability, with the indices of the array."""
    parties = {len(witness.measurements) for _, witness in found}
    if len(parties) > 1:
        raise InputError("the theorems have different numbers of parties, which one CSV table cannot hold: use .npz")
    (count,) = parties
    letters = [party_letter(party) for party in range(count)]
    names = (
        [*"abc"[:count], *"xyz"[:count]]
        if count <= 3
        else [f"{w}_{p}" for w in ("outcome", "setting") for p in letters]
    )
    is_numbered, has_parameter = len(witnesses) > 1, any("interval" in arrays for arrays in witnesses)
    rows = [["witness"] * is_numbered + ["parameter"] * has_parameter + [*names, "p"]]
    for number, ((theorem, witness), arrays) in enumerate(zip(found, witnesses, strict=True), 1):
        outcomes = _outcomes(witness)
        for parameter, name in _tables(theorem, witness):
            start = [number] * is_numbered + [parameter] * has_parameter
            for index, chance in np.ndenumerate(arrays[name]):
                if all(index[k] < outcomes[k][index[count + k]] for k in range(count)):
                    rows.append([*start, *index, float(chance)])
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def probabilities_file(theorems: Sequence[AnyTheorem], kind: str) -> bytes:
    """Arrays as `LAYOUT` describes them, in a file of the kind "npz", "mat", "json" or "csv"."""
    found = witnessed(theorems)
    witnesses = [_arrays(*each) for each in found]
    return _csv_file(found, witnesses) if kind == "csv" else flat_file(LAYOUT, witnesses, kind)
