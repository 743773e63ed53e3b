"""Counts in dicts and lists, from Python or JSON: by basis and outcome, by projector, or as Qiskit's results."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact.counts import FIRST_LAYOUT
from ...exact.number_syntax import shown
from ...exact.typed_number import Number
from ...messages import Option
from ..files.json_input import REMARKS, parse_json
from .columns import Column
from .listing import CountEntry, Listing, listed, require_few
from .numerals import read_value
from .ordered import unpacked
from .projectors import is_projector, local_basis, party_labels

NO_BASES = (
    "these are counts of outcomes, but nothing says in which bases, or at which settings, they were taken. "
    f'Label each, as in {{"XZ": {{"01": 412, ...}}, ...}}, or write {FIRST_LAYOUT}'
)
_PRINTED_DICT = re.compile(
    r"(?m)^[ \t]*(?:([\w,()' -]{1,40}?)[ \t]*[:=]?[ \t]*)??(?:Counter\()?(\{[^{}\n]*\})\)?,?[ \t]*$"
)
_PLAIN_KEY = re.compile(r"(?:n_|num_)?(?:shots|qubits|parties|trials)|date|timestamp|run|seed|id|title|notes?|author")
_OUTCOME = re.compile(r"0x[0-9a-f]+|[-+0-9, ]+")


def parsed(text: str) -> Any:
    """The dict or list that a text holds as JSON, or as Python prints it; else None. Nothing is run."""
    text = re.sub(r"\A(?:\s*+(?:#|//).*)+", "", text).strip()
    lines = _PRINTED_DICT.findall(text) if len(text) < 2**22 and "{" in text[:80] else []
    if (len(lines) > 1 or (lines and "Counter" in text[:80])) and len(lines) == len(re.findall(r"(?m)^\s*\S", text)):
        with suppress(InputError):
            tables = [parse_json(_as_json(table)) for _, table in lines]
            labels = [label.strip("' ") for label, _ in lines]
            return dict(zip(labels, tables, strict=True)) if len(set(labels) - {""}) == len(lines) else tables
    if re.match(r"""(?:\w+ ?= ?)?(?:\[\s*)?\{\s*['(]""", text):
        with suppress(InputError):
            return parse_json(_as_json(text[text.find("=", 0, 40) + 1 :]))
    elif re.match(r'(?:\[\s*)?\{\s*"|\[\s*\[\s*"', text):
        try:
            return parse_json(text)
        except InputError:
            if re.search(r'"(?:[XYZHVDARL]{2,}|counts)"\s*:', text[:2000]):
                raise
    return None


def _as_json(text: str) -> str:
    text = re.sub(r"(?:Counter|np\.\w+)\((\{[^{}]*\}|[-+0-9.e]+)\)", r"\1", text)
    text = re.sub(r"\(([^(){}]{1,80})\)\s*:", lambda key: "'" + key[1].replace("'", "") + "':", text)
    return re.sub(r"\bNone\b", "null", text.replace("'", '"'))


def document_reader(document: Any, order: list[Column] | None, depth: int = 0) -> Callable[[], Listing] | None:
    """What reads the document, if it is one of labelled counts. `depth` counts the dicts around it."""
    if isinstance(document, list | tuple) and document and all(isinstance(item, Mapping) for item in document):
        if any(isinstance(item.get("counts"), Mapping) for item in document):
            is_qiskit = any(isinstance(item.get("metadata"), Mapping) for item in document)
            return partial(_from_qiskit if is_qiskit else _from_labelled_results, document)
        return _lacks_bases if all(map(_is_tally, document)) else None
    if not isinstance(document, Mapping):
        return None
    members = {key: value for key, value in document.items() if key not in REMARKS}
    wrappers = [key for key in ("counts", "data") if isinstance(members.get(key), Mapping | list)]
    if depth < 2 and len(wrappers) == 1:
        reader = document_reader(members.pop(wrappers[0]), order, depth + 1)
        return reader and partial(_beside, list(map(str, members)), reader)
    if depth < 2 and (others := [key for key in members if _PLAIN_KEY.fullmatch(str(key))]):
        reader = document_reader({key: members[key] for key in members if key not in others}, order, 2)
        return reader and partial(_beside, others, reader)
    labels = [_label(key) for key in members]
    if members and _most(isinstance(value, Mapping) and _is_tally(value, True) for value in members.values()):
        return partial(_from_bases, members)
    if members and _most(len(label) > 1 and all(map(_is_pauli, party_labels([label]))) for label in labels):
        is_listed = _most(isinstance(value, list | tuple | np.ndarray) for value in members.values())
        return partial(_from_bases, members) if is_listed else None
    if members and _most(map(is_projector, labels)) and len(set("".join(labels))) > 2:
        return partial(_flat, members)
    if _is_tally(members):
        return (lambda: unpacked(_flat(members), order)) if order else _lacks_bases
    return None


def _beside(keys: list[str], reader: Callable[[], Listing]) -> Listing:
    """A key beside the counts may change their meaning, so only the plainly harmless are passed over."""
    if unknown := [key for key in keys if not _PLAIN_KEY.fullmatch(key)]:
        raise InputError(
            f"cannot tell what {listed(unknown)} would mean for the counts: apply it to them, or delete it"
        )
    listing = reader()
    listing.notices += [f"passed over {listed(keys)}"] * bool(keys)
    return listing


def _most(tests: Iterable[bool]) -> bool:
    tally = Counter(tests)
    return tally[True] > tally[False]


def _is_pauli(label: str) -> bool:
    return label.upper() in "XYZ" and bool(local_basis(label))


def _is_tally(table: Mapping[Any, Any], may_have_letters: bool = False) -> bool:
    labels = [_label(key) for key in table]
    return _most(
        bool(_OUTCOME.fullmatch(x) or (may_have_letters and (is_projector(x) or not x.strip("ud↑↓")))) for x in labels
    )


def _label(key: Any) -> str:
    return ",".join(map(spelt, key)) if isinstance(key, tuple | list) else spelt(key)


def spelt(value: Any) -> str:
    """A label or a number as a table would have it."""
    if isinstance(value, Number):
        return str(value.real) if value.is_rational and not value.imag else "?"
    if isinstance(value, int) and abs(value) > 10**100:
        return "?"
    return "" if value is None else str(int(value) if isinstance(value, bool | np.bool_) else value).strip()


def _lacks_bases() -> Listing:
    raise InputError(f"{NO_BASES}. If each label holds a Bell test's settings too, name them with {Option('order')}")


def _flat(members: Mapping[Any, Any]) -> Listing:
    require_few(len(members))
    places = {key: f"the key {shown(_label(key))}" for key in members}
    entries = [
        CountEntry((), (_label(key),), read_value(n, "count", places[key]), places[key]) for key, n in members.items()
    ]
    return Listing(entries, omits_zeros=True)


def _from_bases(members: Mapping[Any, Any]) -> Listing:
    return _from_tables([(_label(key), table) for key, table in members.items()])


def _from_labelled_results(results: Sequence[Mapping[Any, Any]]) -> Listing:
    """A list of {"basis": ..., "counts": {...}}."""
    keys = [key for key in ("basis", "bases", "setting", "settings") if all(key in result for result in results)]
    if len(keys) != 1:
        raise InputError(NO_BASES)
    return _from_tables([(_label(result[keys[0]]), result.get("counts")) for result in results])


def _from_tables(tables: list[tuple[str, Any]]) -> Listing:
    listing = Listing([], omits_zeros=True)
    for basis, table in tables:
        place = f"the basis {shown(basis)}"
        if type(table).__module__.startswith("qiskit") or (isinstance(table, Mapping) and "0x" in str(list(table)[:1])):
            raise InputError(
                f"{place} holds Qiskit's own counts, whose bits run from the last qubit to the first. Give plain dicts "
                "with the first party leftmost in the basis and the outcome alike, as in {bits[::-1]: n for ...}"
            )
        if isinstance(table, list | tuple) or (isinstance(table, np.ndarray) and table.ndim == 1):
            parties = len(party_labels([basis]))
            if len(table) != 2**parties:
                raise InputError(f"{place} has {len(table)} counts, where {parties} qubits have {2**parties} outcomes")
            table = {f"{k:0{parties}b}": count for k, count in enumerate(table)}
            listing.notices = ["took each list of counts in binary order, with the first party leftmost"]
        if not isinstance(table, Mapping):
            raise InputError(f'{place} must hold a count for each outcome, as in {{"01": 412}}; found {shown(table)}')
        if not table:
            listing.notices.append(f"left out {place}, which has no counts")
        require_few(len(listing.entries) + len(table))
        for key, count in table.items():
            where = f"{place}, outcome {shown(_label(key))}"
            listing.entries.append(CountEntry((basis,), (_label(key),), read_value(count, "count", where), place))
    if len({basis for basis, _ in tables}) < len(tables):
        listing.are_trials = True
        listing.notices.append("added up the results that have the same basis")
    return listing


def _from_qiskit(results: Sequence[Mapping[Any, Any]]) -> Listing:
    """The data of qiskit-experiments' StateTomography, in its default basis."""
    tables, has_other_bits = [], False
    for number, result in enumerate(results, start=1):
        metadata, counts, place = result.get("metadata"), result.get("counts"), f"result {number}"
        axes = metadata.get("m_idx") if isinstance(metadata, Mapping) else None
        if not isinstance(metadata, Mapping) or not isinstance(axes, list | tuple) or not isinstance(counts, Mapping):
            raise InputError(f'{place} needs "counts", and its bases under "m_idx" in its "metadata"')
        if metadata.get("p_idx") is not None or metadata.get("cond_clbits"):
            raise InputError(f'{place} has "p_idx" or "cond_clbits": process and conditional tomography are not read')
        bits = metadata.get("clbits") or list(range(len(axes)))
        if not all(isinstance(k, int | np.integer) and 0 <= k < 3 for k in axes):
            raise InputError(f'{place}: "m_idx" must hold 0, 1 or 2, for Z, X or Y; found {shown(axes)}')
        is_sound = isinstance(bits, list | tuple) and all(
            isinstance(k, int | np.integer) and 0 <= k < 999 for k in bits
        )
        if not is_sound or not len(axes) == len(bits) == len(set(bits)) > 0:
            raise InputError(f'{place}: "clbits" must name one bit for each qubit; found {shown(bits)}')
        table: dict[str, Any] = {}
        for key, count in counts.items():
            text = str(key).replace(" ", "")
            is_hexadecimal = bool(re.fullmatch("0x[0-9a-f]{1,250}", text))
            if not is_hexadecimal and not (re.fullmatch("[01]+", text) and len(text) > max(bits)):
                raise InputError(f"{place}: {shown(key)} is not a string of {max(bits) + 1} bits")
            value = int(text, 16 if is_hexadecimal else 2)
            has_other_bits |= value != sum(value & 1 << int(bit) for bit in bits)
            outcome = "".join(str(value >> int(bit) & 1) for bit in bits)
            if (n := read_value(count, "count", f"{place}, outcome {shown(key)}")) < 0:
                raise InputError(f"{place}: the count of {shown(key)} is negative: give the raw counts, not mitigated")
            table[outcome] = table.get(outcome, 0) + n
        tables.append(("".join("ZXY"[k] for k in axes), table))
    listing = _from_tables(tables)
    listing.notices.append("took Qiskit's qubit 0 for the first party, and m_idx 0, 1, 2 for the bases Z, X, Y")
    listing.notices += ["added up the outcomes of the bits that are not in clbits"] * has_other_bits
    return listing


def as_table(source: Any) -> str | None:
    """A data frame, a dict of columns, a list of rows or a matrix as text, which is read like a file's."""
    rows: Iterable[Iterable[Any]]
    if type(source).__name__ == "DataFrame" and hasattr(source, "to_csv"):
        return str(source.to_csv(sep=";"))
    if isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1:
        source = {name: source[name] for name in source.dtype.names}
    if isinstance(source, Mapping):
        columns = {key: _column(value) for key, value in source.items() if key not in REMARKS}
        columns = {key: column for key, column in columns.items() if len(column) > 1}
        if len(columns) < 2 or len(set(map(len, columns.values()))) > 1:
            return None
        header, rows = list(columns), zip(*columns.values(), strict=True)
    elif isinstance(source, np.ndarray) and source.ndim == 2:
        header, rows = [], zip(*(column.tolist() for column in source.T), strict=True)
    elif isinstance(source, list | tuple) and source and all(isinstance(row, Mapping) for row in source):
        header = list(source[0])
        rows = ([row.get(key) for key in header] for row in source)
    elif isinstance(source, list | tuple) and source and all(isinstance(row, list | tuple) for row in source):
        header, rows = [], source
    else:
        return None
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerows([header] if header else [])
    writer.writerows([x if type(x) is float else _label(x).replace("\n", " ") for x in row] for row in rows)
    return text.getvalue()


def _column(value: Any) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        return value.ravel().tolist() if value.squeeze().ndim == 1 else []
    is_flat = isinstance(value, list | tuple) and not any(
        isinstance(x, list) or getattr(x, "shape", 0) for x in value[:1]
    )
    return value if is_flat else []
