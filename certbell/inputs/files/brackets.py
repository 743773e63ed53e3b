"""Arrays in brackets, as MATLAB, Julia, numpy, SymPy, QuTiP and Mathematica write them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import parse_number, shown
from ...exact.typed_number import Number
from ..parties import read_dims
from .objects import from_qiskit
from .table import Array, Table, from_nested, number_array, to_floats
from .text import RELATION, read_cell, refuse_elision, rejoin_numpy, stated_bound, words

_NAME = r"(?:Out\[[0-9]+\] ?[:=]|(?:const )?(?P<name>[^\W\d][\w.]*|Qobj data)[ \t]*=)"
_FACTOR = r"(?:[-+0-9./*() ]|sqrt|Sqrt\[[0-9]+\]|(?:np|numpy|math)\.){1,80}"
_CALL = (
    r"(?:(?:np|numpy|jnp|sp|sympy|torch|tf)\.)?(?:[Aa]rray|asarray|[Mm]atrix|[Tt]ensor|DensityMatrix|Statevector)\(\s*"
)
_KEYWORD = (
    r"(?:dtype|requires_grad|device)=[\w.:']+|(?:shape|size)=\([0-9, ]+\)|grad_fn=<\w+>|dims=(?P<dims>\([0-9, ]+\))"
)
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|complex|u?int)[0-9]+\(([^()\n]*)\)")
_NUMPY_ROW = re.compile(r"(?<=[\[,\s])array\((\[[^\[\]]*\])(?:,\s*dtype=\w+)?\)(?=\s*[,\]])")
_JULIA_TYPE = r"(?:Complex|Float|Int|Rational)[A-Za-z0-9]*(?:\{[A-Za-z0-9{}]+\})?"
_START = re.compile(
    rf"[ \t]*+(?:{_NAME}\s*)?(?:(?P<factor>{_FACTOR})\*[ \t]*)?(?:(?P<call>{_CALL})|{_JULIA_TYPE})?"
    r"(?=[\[{](?:[\s\[{]{200}|[\s\[{]{0,200}+(?:[-+0-9.(√]|(?:sqrt|Sqrt|exp|Exp|cos|Cos|sin|Sin|np|nan|NaN|I|im|i)\b|[eE]\^|[ij][0-9])))"
)
_END = re.compile(
    rf"(?P<call>(?:,\s*(?:{_KEYWORD}))*\s*\))?(?P<turn>\.?')?"
    rf"(?: *(?P<operator>[*/])(?P<factor>{_FACTOR}))?"
    rf"(?:;?\s*(?P<relation>{RELATION})(?P<bound>[^;\n]*))?[ \t]*(?:;|$)",
    re.MULTILINE,
)
_QUTIP = re.compile(r"Quantum object: dims ?= ?\[(\[[0-9, ]+\]), .*type ?= ?'?(ket|oper)\b.*")
_HARMLESS = re.compile(
    r"""[ \t]*+(?:[^\W\d]\w*[ \t]*=[ \t]*(?:[-+0-9./e]+|'[^'\n]*'|"[^"\n]*")[ \t]*+(?:;|\n|\Z)"""
    r"|(?:[^\W\d][\w \t:.,;\-]*)?(?:\n|\Z))"
)
"""A scalar or string variable, a line of words, or nothing: none can change an array."""
_SCALAR = re.compile(r"[ \t]*+([^\W\d]\w*)[ \t]*=([-+*/^()\w. \t]{1,200})(?:;|\n|\Z)")
_CONSTANTS = ("true", "false", "True", "False", "pi", "sqrt", "cos", "sin", "exp")


def _without_numpy_types(text: str) -> str:
    """numpy 2 prints a list of its scalars as [np.float64(0.5), ...], and a list of rows as [array([...]), ...]."""
    text = _NUMPY_SCALAR.sub(r"\1", text)
    return _NUMPY_ROW.sub(lambda row: row[1] + "\n" * (row[0].count("\n") - row[1].count("\n")), text)


def _without_comments(text: str) -> str:
    text = re.sub(
        r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)|#=(?!=).*?(?:=#|\Z)|\(\*.*?(?:\*\)|\Z)", _line_breaks, text
    )
    return re.sub(r"(?m)(?:^|(?<=[\s;\[]))[#%].*|^[ \t]*//.*", "", text)


def _line_breaks(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def has_literal(text: str) -> bool:
    """Whether any line starts an array in brackets."""
    lines = _without_comments(_without_numpy_types(text))
    starts = (0, *(match.end() for match in re.finditer(r"\n(?=[^\n])|;(?= *\w+ *=)", lines)))
    return any(_START.match(lines, start) for start in starts)


def read_literals(text: str) -> list[tuple[str, Table]]:
    """Each array with its name. Any statement that could change an array is refused, since none is run."""
    text = _without_numpy_types(text)
    typed, text = text.split("\n"), _without_comments(text)
    position, line, title, dims = 0, 0, "", None
    found: list[tuple[str, Table]] = []
    ends: list[int] = []
    scalars = set(_CONSTANTS)
    remarks = [whole.removeprefix(code) for whole, code in zip(typed, text.split("\n"), strict=True)]
    while position < len(text):
        before = position
        try:
            if start := _START.match(text, position):
                table, position = _literal(text, start)
                found.append((start["name"] or title, replace(table, dims=dims or table.dims)))
                ends.append(line + text.count("\n", before, position) + 1)
                title, dims = "", None
                scalars.discard(start["name"])
            elif qutip := _QUTIP.match(text, position):
                position, dims = qutip.end(), read_dims(qutip[1]) if "," in qutip[1] else None
            elif harmless := _scalar(text, position, scalars) or _HARMLESS.match(text, position):
                position, title = harmless.end(), harmless[0].strip(" \t\n:") or title
                remarks[line] = f"{harmless[0].strip()} {remarks[line]}"
            else:
                statement = text[position:].partition("\n")[0]
                raise InputError(f"{shown(statement)} is not an array of numbers, and certbell runs no code")
        except InputError as error:
            raise InputError(f"line {line + 1}: {error}") from None
        line += text.count("\n", before, position)
    # An array has the remarks since the one before it, and the last also has the rest.
    return [
        (name, replace(table, remarks=tuple(filter(None, map(str.strip, remarks[first:stop])))))
        for (name, table), (first, stop) in zip(found, pairwise([0, *ends[:-1], len(remarks)]), strict=False)
    ]


def _scalar(text: str, position: int, scalars: set[str]) -> re.Match[str] | None:
    """A statement such as d = 2^n, whose names are all in `scalars`. Its own name then joins them."""
    found = _SCALAR.match(text, position)
    if found is None or not found[2].strip() or not scalars.issuperset(re.findall(r"\b[^\W\d]\w*", found[2])):
        return None
    scalars.add(found[1])
    return found


def _literal(text: str, start: re.Match[str]) -> tuple[Table, int]:
    rows: list[list[Any]] = []
    nested, position = _bracket(text, start.end(), rows, depth=0, is_list=bool(start["call"]))
    end = _END.match(text, position)
    if end is None or bool(end["call"]) != bool(start["call"]):
        raise InputError(f"cannot read {shown(text[position : position + 40])} after the array; certbell runs no code")
    for number, (row, spelled) in enumerate(zip(rows, rejoin_numpy(rows), strict=True), start=1):
        try:
            row[:] = map(read_cell, spelled)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    array = from_nested(nested)
    cells: list[Number] = list(array.flat)
    for operator, factor in (("*", start["factor"]), (end["operator"], end["factor"])):
        if factor:
            cells = _scaled(cells, operator, factor)
    if end["turn"] == "'":
        cells = [cell.conjugate() for cell in cells]
    array = number_array(cells, array.shape)
    if _is_wrapped_ket(text[start.end() : position], array):
        array = array.ravel()
    bound = stated_bound(end["relation"], end["bound"]) if end["relation"] else None
    array = array.T if end["turn"] else array
    if end["dims"]:  # Qiskit's print-out is read as the object itself is.
        return replace(from_qiskit(array, read_dims(end["dims"].strip("(), "))), bound=bound), end.end()
    return Table(array, bound=bound), end.end()


def _scaled(cells: list[Number], operator: str, factor: str) -> list[Number]:
    outside = factor.strip().lstrip("+-")
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    if re.search("[+-]", outside):
        raise InputError(f"{shown(factor)} is more than a factor of the array; certbell runs no code")
    scale = parse_number(f"1{operator}{factor.strip()}")
    return [
        replace(cell * scale, places=max(cell.places, scale.places), figures=max(cell.figures, scale.figures))
        for cell in cells
    ]


def _bracket(text: str, position: int, rows: list[list[Any]], depth: int, is_list: bool) -> tuple[list[Any], int]:
    """The nested lists of the bracket that opens at `position`. Each innermost list is also put in `rows`."""
    if depth > input_limits.NESTING:
        raise InputError(f"brackets are nested more than {input_limits.NESTING} deep")
    closer, children = "]" if text[position] == "[" else "}", []
    position += 1
    gap = re.compile(r"\s*,?\s*")
    while (opening := _after(gap, text, position)) < len(text) and text[opening] in "[{":
        child, position = _bracket(text, opening, rows, depth + 1, is_list=True)
        children.append(child)
    # The square brackets of Mathematica's functions belong to an entry.
    body = re.compile(r"(?:[^\[\]{}]++|(?<=[a-z])\[[^\[\]{}]*\])*" if closer == "}" else r"[^\[\]{}]*")
    stop = _after(body, text, position)
    content = text[position:stop]
    if not is_list and not children:
        content = re.sub(r"\.\.\.[ \t]*\n", " ", content)
    refuse_elision(content)
    if text[stop : stop + 1] != closer or (children and content.strip(", \t\n")):
        raise InputError(f"expected {closer!r} near {shown(text[position : stop + 1][-30:].strip())}")
    if children:
        return children, stop + 1
    own = list(_rows(content, is_list or closer == "}"))
    if not re.search("[,;]", content) and _is_wrapped_vector(rejoin_numpy(own)):
        own = [[cell for row in own for cell in row]]
    rows.extend(own)
    return own[0] if len(own) == 1 else own, stop + 1


def _is_wrapped_vector(rows: list[list[Any]]) -> bool:
    """numpy breaks a long vector into equal lines and a shorter last one, and gives every entry a decimal point."""
    if len(rows) < 2 or len({len(row) for row in rows[:-1]}) > 1:
        return False
    return len(rows[-1]) < len(rows[0]) and all("." in cell for row in rows for cell in row)


def _is_wrapped_ket(literal: str, array: Array) -> bool:
    """numpy's last line may be as full as the others. Then only its numbers tell a ket from a matrix."""
    lines = literal.split("\n")
    if array.ndim != 2 or re.search(r"[,;\[{]", literal[1:]) or len(lines) != len(array) or len(lines[0]) < 36:
        return False
    values = to_floats(array)
    with np.errstate(all="ignore"):
        is_density = len(array) == array.shape[1] and abs(values.trace() - 1) < 0.05
        return bool(abs(np.linalg.norm(values) - 1) < 0.01 and not is_density)


def _after(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def _rows(content: str, is_list: bool) -> Iterator[list[Any]]:
    """In MATLAB and Julia a semicolon or a line break ends a row. In a list a line break is only a space."""
    if ";;" in content:
        raise InputError("Julia's ;; is not supported: write rows that end in one semicolon")
    for row in [content] if is_list else re.split(r"[;\n]", content):
        if row := " ".join(row.split()).removesuffix(","):
            yield [cell.strip() for cell in row.split(",")] if "," in row else words(row)
