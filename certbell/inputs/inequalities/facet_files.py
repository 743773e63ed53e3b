"""Lists of facets as PANDA, PORTA, cdd and lrs write them, and bare lines in their manner. Equations are skipped."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...exact.number_syntax import parse_number, shown
from ...exact.problem import GivenInequality
from ...messages import Option
from ..files.table import Array, StatedBound, number_array
from ..files.text import RELATION, read_cell, stated_bound
from .coefficients import require_notation
from .expressions import ExpressionLoader, looks_like_expression
from .flat_rows import RowLayout
from .scenario import AskedOutcomes, Loader

_SECTION = re.compile(
    r"(?i)(?:reduced[ _])?(?:(?P<inequalities>inequalit(?:ies|y(?=_)))|(?P<names>names?|index|indices)"
    r"|(?P<points>vertices|rays|conv|cone|convex_hull|conical_hull|v-representation)"
    r"|equations?|maps?|valid|(?:low|upp)er_bounds|elimination_order|comment|end)(?:_section)?:?"
)
_DIMENSION = re.compile(r"(?i)dim(?:ension)? *=? *([0-9]{1,9})")
_NUMBERING = re.compile(r"^\( *[0-9]+\) *")
_RELATION = re.compile(rf"{RELATION}|=>|(?P<equation>==?)")
_ROW = re.compile(r"(?:[^\W\d][\w-]*[:,;\t] *)?[\[(]?[-+]?\.?[0-9][-+0-9eE./,;\s]*+(?:[\])][,;\s]*)?")
_SUM = re.compile(r"(?>(?:[-+]?[ 0-9./*]*x[0-9]+ *)+)")


def facets_in(text: str, notation: str | None, asked: AskedOutcomes) -> list[Loader] | None:
    """None if this is another kind of text."""
    stripped = (
        re.sub(r"(?:^|\s)[#%].*", "", line).replace('"', "").strip().strip(" \t,;") for line in text.split("\n")
    )
    lines = [_NUMBERING.sub("", line) for line in stripped if line and not re.fullmatch("sep=.?", line)]
    remarks = tuple(re.findall(r"(?m)^[ \t]*[#%*].*", text))
    sections = list(filter(None, map(_SECTION.fullmatch, lines)))
    names: list[str] = []
    width = None
    if any(section["inequalities"] for section in sections):
        facets, names, width = _sections(lines)
    elif any(section["points"] for section in sections):
        raise InputError("the file lists vertices or rays: compute its facets first")
    elif "begin" in lines and "end" in lines:
        facets = list(_h_representation(lines))
    else:
        start = next((k for k, line in enumerate(lines) if _may_be_facet(line)), len(lines))
        facets, remarks = lines[start:], (*remarks, *lines[:start])
        # Rows with one bound between them are a table.
        is_list = sum(map(_may_be_facet, facets)) > 1 or any(map(_SUM.match, facets))
        if not is_list or any(map(_ROW.fullmatch, lines[:start])) or not any(map(_is_facet, facets)):
            return None
        names = _column_names(lines[start - 1], facets[0]) if start else []
    facets = [line for line in facets if not ((relation := _RELATION.search(line)) and relation["equation"])]
    if not facets:
        raise InputError("the file lists no inequality; equations are skipped")
    if not names and all(map(looks_like_expression, facets)) and not any(map(_is_facet, facets)):
        return [ExpressionLoader(line, asked) for line in facets]
    layout = RowLayout(notation, asked, names)
    notices = require_notation(remarks, layout.notation)
    places = {name: k for k, name in enumerate(names)}
    if len(places) < len(names):
        raise InputError("a name occurs twice in the list of names")
    if names and width not in (None, len(names)):
        raise InputError(f"DIM is {width}, but there are {len(names)} names")

    def member(line: str) -> GivenInequality:
        given = _facet(line, layout, places, len(names) or width)
        return replace(given, notices=notices + given.notices)

    return [partial(member, line) for line in facets]


def _is_facet(line: str) -> bool:
    left, *_, right = _RELATION.split(f"{line} =")[:3]
    return bool(_ROW.fullmatch(left) or _SUM.fullmatch(left)) and not looks_like_expression(f"+{right}")


def _may_be_facet(line: str) -> bool:
    """A damaged row must not pass for a title."""
    left, *rest = _RELATION.split(line, maxsplit=1)
    return bool(rest) and (_is_facet(line) or len(re.findall(r"(?<![\w.])[0-9]", left)) > 2)


def _column_names(heading: str, first: str) -> list[str]:
    """A heading may also name the columns of the relation and the bound."""
    names, row = re.findall(r"(?:[^\s,;(]|\([^()]*\))+", heading), _RELATION.split(first)[0]
    width = len(_numbers(row)) if _ROW.fullmatch(row) else 0
    names = names[bool(re.match(r"[^\W\d]", row)) and len(names) > width :]
    return names[:width] if width <= len(names) <= width + 2 else []


def _sections(lines: list[str]) -> tuple[list[str], list[str], int | None]:
    """The lines of inequalities, the names of the variables, and their number if it is stated."""
    facets: list[str] = []
    names: list[str] = []
    width = section = None
    for line in lines:
        if heading := _SECTION.fullmatch(line):
            section = heading
        elif dimension := _DIMENSION.fullmatch(line):
            width = int(dimension[1])
        elif section and section["inequalities"]:
            facets.append(line)
        elif section and section["names"]:
            names += line.split()
    return facets, names, width


def _h_representation(lines: list[str]) -> Iterator[str]:
    """Between `begin` and `end`, cdd and lrs state the size, and then rows `b a...` that mean b + a.x >= 0."""
    size, *body = [line for line in lines[lines.index("begin") + 1 : lines.index("end")] if line[:2] != "* "] or [""]
    match = re.fullmatch(r"(\*+|[0-9]{1,9})\s+([0-9]{1,9})\s+[a-z]+", size)
    numbers = [word for line in body if line[0] != "*" for word in line.split()]
    if not match or int(match[2]) < 2:
        raise InputError(f"`begin` must be followed by the numbers of rows and columns, not {shown(size)}")
    count, spare = divmod(len(numbers), width := int(match[2]))
    if spare or (match[1].isdigit() and int(match[1]) != count):
        raise InputError(f"the size is given as {shown(size)}, but {len(numbers)} numbers follow")
    equations = {k for line in lines if line.startswith("linearity") for k in re.findall("[0-9]+", line)[1:]}
    for k in range(count):
        if str(k + 1) not in equations:
            constant, *row = numbers[k * width : (k + 1) * width]
            yield f"{' '.join(row)} >= -({constant})"


def _facet(line: str, layout: RowLayout, places: dict[str, int], width: int | None) -> GivenInequality:
    bound: StatedBound | None = None
    if relation := _RELATION.search(line):
        line, bound = line[: relation.start()], stated_bound(relation[0].replace("=>", ">="), line[relation.end() :])
    if not (_ROW.fullmatch(line) or (not places and re.search("[,;]", line))):
        if width not in (None, *layout.widths):
            raise InputError(
                f"there are {width} variables, but {Option('notation')} and {Option('outcomes')} need "
                f"{layout.widths[0]}"
            )
        return layout.read(_sum(line, places, width or layout.widths[0]), bound)
    row = _numbers(line)
    if width not in (None, len(row) - (bound is None)):
        raise InputError(f"there are {width} variables, but the row has {len(row)} numbers")
    if bound is None and len(row) in layout.widths:
        raise InputError(f"the row has its {len(row)} coefficients, but no bound and no constant")
    return layout.read(row, bound)


def _numbers(row: str) -> Array:
    row = re.sub(r"^[^\W\d][\w-]*[:,;\t]", "", row).strip(" \t,;[]()")
    is_csv = not re.search(r";|[0-9.]\s+[-+.0-9]", row)
    cells = re.split(r"\s*,\s*" if is_csv else r"\s*;\s*|,?\s+", row)
    return number_array((read_cell(cell.replace(",", ".")) for cell in cells), (len(cells),))


def _sum(text: str, places: dict[str, int], width: int) -> Array:
    """The coefficients of `+x1 - 2x3`. Names may hold signs only where spaces keep the terms apart."""
    letters = r"\S*" if any(re.search("[-+]", name) for name in places) else r"[^-+\s]*"
    term = re.compile(rf"\s*([-+]?)\s*(?:([0-9.]+(?:e[-+][0-9]+)?(?:/[0-9]+)?)\s*\*?\s*)?([^\W\d]{letters})\s*")
    row, position = np.full(width, parse_number("0"), dtype=object), 0
    while position < len(text):
        if not (match := term.match(text, position)) or (position and not match[1]):
            raise InputError(f"cannot read {shown(text[position:])}: terms look like +x1 or -2x3")
        numbered = re.fullmatch("x([1-9][0-9]{0,8})", match[3])
        place = places.get(match[3], width) if places or not numbered else int(numbered[1]) - 1
        if place >= width:
            raise InputError(f"{shown(match[3])} is not one of the {width} variables")
        row[place] += parse_number(match[1] + (match[2] or "1"))
        position = match.end()
    return row
