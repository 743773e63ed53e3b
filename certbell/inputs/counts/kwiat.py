"""The files of the Kwiat group's tomography program (github.com/KwiatLab/Quantum-Tomography): rows, and JSON."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, Matrix
from ...errors import InputError
from ...exact.number_syntax import shown
from ..files.detection import variables_in
from ..files.json_input import require_keys
from ..files.table import Array, Variables, checked, from_nested, to_floats
from .grouping import MOST_QUBITS, Measured, Reading, require_room
from .listing import MOST_CELLS
from .numerals import read_value
from .projectors import CIRCULAR, KETS, named_projector, projector

_WIDTHS = {3 * n + 2: (n, 1) for n in range(2, MOST_QUBITS + 1)} | {
    2**n + 4 * n + 1: (n, 2) for n in range(2, MOST_QUBITS + 1)
}
"""The qubits, and the detectors of each, by the number of columns."""
_SETTING = re.compile(r"""(?m)^[ \t]*conf\[['"](\w+)['"]\][ \t]*=[ \t]*((?:np\.array\()?\[[^=]*\]\)?|.*?)[ \t]*$""")
_LARGE_NUMBER = re.compile(r"(?<![\w.])(?<![eE][-+])(?:[1-9][0-9]|[3-9](?![0-9]))|[eE]\+0*[1-9]")
"""Counts have one, and states seldom do, which spares reading those twice."""
_LONGEST_TEXT = 2**21
_KEYS = (
    *("n_qubits", "n_detectors_per_qubit", "n_measurements_per_qubit", "coincidence_window", "relative_efficiency"),
    *("crosstalk", "measurement_states", "measurement_states_per_qubit", "measurement_settings", "data"),
)
_DATA_KEYS = ("basis", "integration_time", "counts", "detectors_used", "relative_intensity")
_SINGLES = "passed over the singles. Accidentals are not subtracted: they count as part of the source"


class _Projectors:
    """One object for each projector, with a name for messages."""

    def __init__(self) -> None:
        self._by_ket: dict[bytes, Matrix] = {}
        self._known = {str(named_projector(letter)): named_projector(letter) for letter in KETS}
        self._letters = {id(named_projector(letter)): letter for letter in KETS}

    def of(self, ket: Array, name: str) -> Matrix:
        if (key := ket.astype(complex).tobytes()) not in self._by_ket:
            made = projector(ket.astype(complex), name)
            self._by_ket[key] = self._known.setdefault(str(made), made)
        return self._by_ket[key]

    def name(self, factors: tuple[Matrix, ...]) -> str | None:
        letters = [self._letters.get(id(factor), "") for factor in factors]
        return "".join(letters) if all(letters) else None


def text_reader(text: str) -> Callable[[], Measured] | None:
    """For rows without a header, or for the assignments to `tomo_input`, `intensity` and `conf`."""
    if len(text) > _LONGEST_TEXT:
        return None
    if re.search(r"(?m)^[ \t]*tomo_input[ \t]*=", text):
        return partial(_from_assignments, text)
    if _SETTING.search(text):
        return partial(_fail, "these are the settings of a tomography: add its `tomo_input` of counts to the file")
    if _LARGE_NUMBER.search(text):
        with suppress(InputError):
            return rows_reader(variables_in(text))
    return None


def _fail(message: str) -> Measured:
    raise InputError(message)


def rows_reader(variables: Variables) -> Callable[[], Measured] | None:
    """For a file whose one matrix, or whose `tomo_input`, has the width and the look of Kwiat's rows."""
    names = ["tomo_input"] if "tomo_input" in variables else [name for name in variables if name != "intensity"]
    if len(names) != 1:
        return None
    shape, read = variables[names[0]]
    if names != ["tomo_input"]:
        if len(shape) != 2 or shape[1] not in _WIDTHS or not 1 < shape[0] <= MOST_CELLS:
            return None
        if not _looks_like_rows(to_floats(checked(read().array))):
            return None
    return partial(_from_rows, variables, names[0], {})


def _looks_like_rows(rows: Array) -> bool:
    qubits, _ = _WIDTHS[rows.shape[1]]
    numbers, kets = rows[:, : -2 * qubits], np.minimum(np.abs(rows[:, -2 * qubits :]), 9).reshape(len(rows), qubits, 2)
    lengths = (kets**2).sum(axis=2)
    fits = (numbers.imag == 0).all(axis=1) & (rows[:, 0].real > 0) & ((lengths > 0.2) & (lengths < 2.1)).all(axis=1)
    return bool(2 * fits.sum() > len(rows) and numbers[:, -1].real.max() > 2)


def _from_assignments(text: str) -> Measured:
    settings = {name.lower(): value for name, value in _SETTING.findall(text)}
    variables = variables_in(_SETTING.sub(lambda found: "\n" * found[0].count("\n"), text))
    if "tomo_input" not in variables:
        raise InputError("`tomo_input` must be assigned one matrix, once")
    return _from_rows(variables, "tomo_input", settings)


def _setting(settings: Mapping[str, str], name: str) -> Array | None:
    """An array. A single number stands for the default."""
    if "[" not in settings.get(name, ""):
        return None
    return checked(next(iter(variables_in(settings[name]).values()))[1]().array)


def _from_rows(variables: Variables, name: str, settings: Mapping[str, str]) -> Measured:
    rows = checked(variables[name][1]().array)
    qubits, detectors = _WIDTHS.get(rows.shape[-1], (0, 0))
    stated = [settings.get(key, str(own)) for key, own in (("nqubits", qubits), ("ndetectors", detectors))]
    if rows.ndim != 2 or not qubits or stated != [str(qubits), str(detectors)]:
        raise InputError(
            f"`tomo_input` has the shape {rows.shape}, which is not that of 2 to {MOST_QUBITS} qubits with the "
            "detectors stated: for two qubits, a row has 8 entries with one detector each, and 13 with two"
        )
    require_room(len(rows), (2,) * qubits)
    for key in ("crosstalk", "ctalk"):
        _refuse_crosstalk(_setting(settings, key))
    ports = list(product(range(detectors), repeat=qubits))
    own = variables["intensity"][1]().array if "intensity" in variables else None
    intensities = _factors(own, len(rows), "intensity", "row")
    efficiency = _setting(settings, "efficiency") if detectors == 2 else None
    efficiencies = _factors(efficiency, len(ports), "Efficiency", "set of detectors")
    projectors, readings = _Projectors(), []
    kets = to_floats(rows[:, -2 * qubits :]).reshape(len(rows), qubits, 2)
    for number, (row, intensity) in enumerate(zip(rows, intensities, strict=True), start=1):
        place = f"row {number}"
        time = _positive(row[0], "time", place)
        pairs = [(ket, np.array([ket[1], -ket[0]]).conj()) for ket in kets[number - 1]]
        for k, port in enumerate(ports):
            factors = tuple(projectors.of(pair[side], place) for pair, side in zip(pairs, port, strict=True))
            count = read_value(row[1 + detectors * qubits + k], "count", place)
            label = projectors.name(factors) or place + f" ({''.join(map(str, port))})" * (detectors > 1)
            readings.append(Reading(label, place, count, time * intensity * efficiencies[k], factors))
    notices = [
        f"read Kwiat's rows, for {qubits} qubits with {detectors} detector{'s' * (detectors > 1)} each, and {_SINGLES}"
    ]
    if detectors == 2 and efficiency is None:
        notices.append("took the detectors to be equally efficient; a line conf['Efficiency'] = [...] says otherwise")
    return Measured((2,) * qubits, readings, notices)


def _factors(array: Array | None, count: int, name: str, each: str) -> list[fmpq]:
    if array is None:
        return [ONE] * count
    if array.size != count:
        raise InputError(f"`{name}` has {array.size} entries, and needs {count}: one for each {each}")
    return [_positive(x, "entry", f"`{name}`") for x in checked(array).flat]


def _positive(value: Any, what: str, place: str) -> fmpq:
    if (number := read_value(value, what, place)) <= 0:
        raise InputError(f"{place}: the {what} must be positive")
    return number


def _is_identity(array: Array) -> bool:
    values = to_floats(array)
    return values.ndim > 1 and values.shape[-1] == values.shape[-2] and bool((values == np.eye(values.shape[-1])).all())


def _refuse_crosstalk(crosstalk: Array | None) -> None:
    if crosstalk is not None and not _is_identity(crosstalk):
        raise InputError(
            "the file has a `crosstalk` matrix, which certbell does not apply. Give the effects themselves, "
            "as docs/count-files.md shows, or delete it to assume ideal polarisers"
        )


def json_reader(document: Any) -> Callable[[], Measured] | None:
    """For a document whose `data` lists projectors by name, each with its counts."""
    data = document.get("data") if isinstance(document, Mapping) else None
    if isinstance(data, list) and any(isinstance(x, Mapping) and isinstance(x.get("basis"), list) for x in data):
        return (
            None
            if isinstance(data[0], Mapping) and isinstance(data[0].get("counts"), Mapping)
            else partial(_from_json, document)
        )
    return None


def _from_json(document: Mapping[str, Any]) -> Measured:
    require_keys(document, _KEYS)
    data = document["data"]
    for number, item in enumerate(data, start=1):
        if not isinstance(item, Mapping) or not isinstance(item.get("basis"), list) or "counts" not in item:
            raise InputError(f'entry {number} of "data" needs a "basis", with a name for each party, and "counts"')
        require_keys(item, _DATA_KEYS)
    for key in ("integration_time", "relative_intensity"):
        if len({key in item for item in data}) > 1:
            raise InputError(f'only some entries of "data" have "{key}": give it to all, or to none')
    parties = len(data[0]["basis"])
    if document.get("n_qubits", parties) != parties or not 2 <= parties <= MOST_QUBITS:
        raise InputError(f'the first "basis" names {parties} parties: it must be "n_qubits", from 2 to {MOST_QUBITS}')
    if "crosstalk" in document:
        _refuse_crosstalk(from_nested(document["crosstalk"]))
    states = _states(document, parties)
    dims = tuple(next(iter(own.values())).shape[0] for own in states)
    require_room(len(data), dims)
    readings = []
    for number, (item, efficiency) in enumerate(zip(data, _efficiencies(document), strict=True), start=1):
        place, names = f'entry {number} of "data"', [str(name) for name in item["basis"]]
        if len(names) != parties or not all(name in own for name, own in zip(names, states, strict=True)):
            raise InputError(f'{place}: {shown(names)} must name one of the "measurement_states" for each party')
        counts = item["counts"] if isinstance(item["counts"], list) else [item["counts"]]
        if len(counts) not in (1, parties + 1, 2**parties - 1):
            raise InputError(f'{place}: "counts" must hold each party\'s singles, and then the coincidences')
        weight = _positive(item.get("integration_time", 1), "time", place) * efficiency
        weight *= _positive(item.get("relative_intensity", 1), "intensity", place)
        name = ("" if max(map(len, names)) == 1 else ",").join(names)
        factors = tuple(own[name] for name, own in zip(names, states, strict=True))
        readings.append(Reading(name, place, read_value(counts[-1], "count", place), weight, factors))
    notices = [_SINGLES] * any(isinstance(item["counts"], list) and len(item["counts"]) > 1 for item in data)
    notices += [CIRCULAR] * (not {"measurement_states", "measurement_states_per_qubit"} & set(document))
    return Measured(dims, readings, notices)


def _states(document: Mapping[str, Any], parties: int) -> list[dict[str, Matrix]]:
    """Each party's projectors by name. A ket may have any dimension."""
    tables = document.get("measurement_states_per_qubit", [document.get("measurement_states", KETS)] * parties)
    if not isinstance(tables, list) or len(tables) != parties or not all(isinstance(x, Mapping) and x for x in tables):
        raise InputError('"measurement_states" must give each name a ket, as in {"H": [1, 0]}, for every party')
    projectors, states = _Projectors(), []
    for table in tables:
        kets = {str(name): to_floats(from_nested(ket)) for name, ket in table.items()}
        shapes = {ket.shape for ket in kets.values()}
        if len(shapes) > 1 or len(shape := shapes.pop()) != 1 or shape[0] < 2:
            raise InputError('the "measurement_states" of a party must be kets of one length, not matrices')
        require_room(len(kets), shape)
        states.append({name: projectors.of(ket, name) for name, ket in kets.items()})
    return states


def _efficiencies(document: Mapping[str, Any]) -> list[fmpq]:
    """`relative_efficiency` has an entry for each pair of detectors. The identity stands for none."""
    data = document["data"]
    matrix = checked(from_nested(document.get("relative_efficiency", [1])))
    if _is_identity(matrix) or (to_floats(matrix) == 1).all():
        return [ONE] * len(data)
    used = [item.get("detectors_used") for item in data]
    if not all(isinstance(own, list) and len(own) == matrix.ndim and all(type(k) is int for k in own) for own in used):
        raise InputError('"relative_efficiency" needs an axis for each party, and "detectors_used" in every entry')
    numbers = {k for own in used for k in own}
    first = min(numbers)
    if first not in (0, 1) or set(matrix.shape) != {max(numbers) - first + 1}:
        raise InputError('"detectors_used" must count the rows and columns of "relative_efficiency", from 0 or from 1')
    return [_positive(matrix[tuple(k - first for k in own)], "entry", '"relative_efficiency"') for own in used]
