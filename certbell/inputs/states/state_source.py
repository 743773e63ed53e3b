"""From a file, a formula or an object to its exact states."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from pathlib import Path

from ...checker.state import State
from ...errors import InputError
from ...exact import input_limits
from ...exact.problem import GivenState
from ...messages import Option
from ..files import topics
from ..files.detection import choose, document_in, is_dims, read_file, variables_in
from ..files.json_input import integers, remarks_in, require_keys
from ..files.objects import table_of
from ..files.remarks import heeded, is_mentioned, look_for, quoted
from ..files.table import Table, Variables, checked, part_keys, to_floats
from ..parties import Dims, infer_dims, marginal, read_dims, settle_dims
from ..sources import KET
from . import counts
from .annotations import interpreted
from .basis_labels import read_basis
from .density import matrix_state
from .dirac import from_dirac
from .kets import ket_state
from .stacks import Members, members

_SWAPPED = "this is an inequality, not a state: STATE and INEQUALITY seem to be swapped"
_INEQUALITY_KEYS = {"coefficients", "notation", "predicate", "pred_mat"}
_INEQUALITY_TEXT = re.compile(
    r"(?m)^(?:coefficients|representation|bra) ?:|A_?[0-9] ?\*? ?B_?[0-9] ?>? ?[-+]|P\([0-9,]+\|"
)
_TERM = re.compile(rf"(?:[0-9)] ?\*?|[>⟩] ?[-+] ?)(?:{KET})|\\ket|\\rangle")
"""A ket in a sum, which a label of a table is not."""
_TITLE_LINES = 50
"""Lines of an unreadable file that are searched for a word that explains it."""


@dataclass(frozen=True)
class StateSource:
    """One state or a stack, of which nothing is made exact until it is asked for."""

    table: Table
    members: Members
    asked: Dims | None
    labelled: Dims | None
    """What the labels of the basis suggest. They may count qubits where a party holds several."""
    bob_first: str | None
    """The remark that makes the leftmost tensor factor Bob's."""

    def state(self, index: int, parties: int | None, keep: tuple[int, ...] | None, repair: bool) -> GivenState:
        """The member at `index`, before any party is dropped. `parties` and `keep` help to split it."""
        array = checked(self.members[index])
        notices = self.table.notices + self.members.notices_for(index) + counts.refuse_counts(array, self.table, repair)
        own = self.table.dims
        if own is None and self.labelled and (self.asked or keep or parties in (None, len(self.labelled))):
            own = self.labelled
        dims = settle_dims(len(array), own, self.asked)
        if dims is None:
            dims, inferred = infer_dims(len(array), parties, keep)
            notices += inferred
        given = (ket_state if array.ndim == 1 else matrix_state)(array, dims, repair)
        if self.bob_first and given.state and not keep:
            _require_no_order(given.state, self.bob_first)
        return replace(given, notices=notices + given.notices)


def _require_no_order(state: State, remark: str) -> None:
    """Parties are numbered by their tensor factors, so only the user can say that they are to be exchanged."""
    if len(state.dims) == 2 and state.size <= input_limits.DENSE_SIZE and marginal(state, (1, 0)).equals(state):
        return
    order = ",".join(map(str, [1, 0, *range(2, len(state.dims))]))
    raise InputError(
        f"{quoted(remark)} puts Bob first, and an inequality starts with Alice: give {Option('keep', order)} "
        f"to exchange them. {Option('keep')} counts the parties as the file has them"
    )


def open_source(source: object, variable: str | None, asked: Dims | None) -> StateSource:
    """From a path, a formula or an object. `asked` are the dimensions that the user gave."""
    content = read_file(source, square=True) if isinstance(source, Path) else None
    document = document_in(content) if isinstance(content, str) else source
    if isinstance(content, str) and document is None:
        table = _from_text(content, variable, asked)
    elif isinstance(content, dict):
        table = _from_variables(content, variable)
    elif variable is not None:
        raise InputError(f"{Option('variable')} picks from a file of several arrays, and this is one state")
    elif isinstance(source, str):
        table = from_dirac(source, asked)
    else:
        table = _from_document(document) if isinstance(document, Mapping) else table_of(source)
    meaning = interpreted(table, asked)
    table, labelled = meaning.table, meaning.suggested
    try:
        found = members(table, asked or table.dims)
    except InputError:
        counts.refuse_counts(table.array, table)
        raise
    fitting = labelled if labelled and prod(labelled) == found.size else None
    return StateSource(table, found, asked, fitting, meaning.bob_first)


def _from_text(text: str, variable: str | None, asked: Dims | None) -> Table:
    """Kets may be the terms of a formula, or the labels of a table. No text can be read as both."""
    has_kets = variable is None and re.search(KET, text)
    if has_kets:
        with suppress(InputError):
            return from_dirac(text, asked)
    try:
        variables = variables_in(text, square=True)
    except InputError as error:
        if has_kets and (text.strip().count("\n") < 2 or _TERM.search(text)):
            return from_dirac(text, asked)
        if _INEQUALITY_TEXT.search(text):
            raise InputError(_SWAPPED) from None
        if is_mentioned(topics.COUNTS, text.split("\n", _TITLE_LINES)):
            raise InputError(f"{error}. If the file holds counts: {counts.ADVICE}") from None
        raise
    return _from_variables(variables, variable)


def _from_variables(variables: Variables, wanted: str | None) -> Table:
    """A variable called `dims` next to a state, which in HDF5 is in its group, gives its dimensions."""
    table = choose(variables, wanted, str(Option("variable")))
    groups = [name.rpartition("/")[0] for name in variables if name in table.remarks]
    beside = [name for name in variables if is_dims(name) and name.rpartition("/")[0] in ("", *groups)]
    if not beside:
        return table
    stated = variables[max(beside, key=len)][1]()
    values = to_floats(checked(stated.array)).ravel().tolist()
    dims = read_dims([int(x) if isinstance(x, float) and x.is_integer() else x for x in values])
    # The file's opening comments may have gone to `dims`, if that comes first.
    remarks = tuple(remark for remark in stated.remarks if remark not in table.remarks)
    return heeded(replace(table, dims=dims, remarks=table.remarks + remarks), square=True)


def _from_document(document: Mapping[object, object]) -> Table:
    if _INEQUALITY_KEYS & set(document):
        raise InputError(_SWAPPED)
    parts = part_keys(document) or ("real", "imag")
    require_keys(document, ("dims", "matrix", "ket", *parts, "basis"))
    keys = [key for key in ("matrix", "ket", *parts) if key in document]
    if keys == list(parts):
        table = table_of({key: document[key] for key in parts})
    elif keys in (["matrix"], ["ket"]):
        table = table_of(document[keys[0]])
        shape = table.array.shape
        is_vector = sum(length > 1 for length in shape) <= 1
        if keys == ["ket"] and not is_vector:
            raise InputError(f'"ket" must be one list of amplitudes; it has the shape {shape}')
        if keys == ["matrix"] and is_vector:
            raise InputError('"matrix" must be a list of rows; a vector goes under "ket"')
    else:
        raise InputError('a state needs "matrix", or "ket", or both "real" and "imag"')
    dims = read_dims(integers(document["dims"])) if "dims" in document else table.dims
    table = _with_basis(table, document["basis"]) if "basis" in document else table
    return heeded(replace(table, dims=dims, remarks=remarks_in(document)), square=True)


def _with_basis(table: Table, basis: object) -> Table:
    """A key is a plain declaration, so one that is not understood is refused."""
    shape = table.array.shape
    if isinstance(basis, str) and look_for(topics.PRODUCT_BASIS, [basis.removesuffix(" basis") + " basis"]).declaration:
        return table
    if isinstance(basis, list | tuple) and len(shape) < 3 and set(shape) == {len(basis)} and len(basis) > 1:
        names = [str(name).strip("|⟨⟩<>") for name in basis]
        if all(names) and read_basis(names, is_one_state=True):
            return replace(table, row_labels=tuple(names))
    raise InputError('"basis" must be "computational", or list the states of a product basis, such as "HH" or "01"')
