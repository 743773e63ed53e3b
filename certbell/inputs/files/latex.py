"""Matrices and tables in LaTeX are rewritten as MATLAB's literals and as CSV, so that the same rules read them."""

import re

from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import shown

_COMMENT = r"(?m)(?<!\\)%.*|^[ \t]*#.*"
_COLUMN_TYPES = r"(?:\{(?:[^{}]|\{[^{}]*\})*\})"
_BEGIN = re.compile(rf"\\begin\{{(?:([pbB]?(?:small)?matrix)\*?\}}(?:\[[lcr]\])?|(array|tabular)\}}{_COLUMN_TYPES}?)")
_WRAPPING = (
    r"\\(?:begin|end)\{(?:equation|align|displaymath|gather|table|center|document)\*?\}(?:\[\w+\])?|\\label\{[^{}]*\}"
    r"|\\(?:left|right|[bB]igg?[lr]?) ?[][().]|\\[][()]|\$|\\(?:displaystyle|centering|nonumber)"
)
_SPELLINGS = [
    (r"\\[cvdl]?dots", "..."),
    (r"\\[hv]?phantom\{[^{}]*\}|\\(?:hline|toprule|midrule|bottomrule|q?quad|left|right)(?![a-z])|\\[,;:! ]|~", " "),
    (r"\\(?:math[a-z]{2,3}|text(?:rm|bf)?|operatorname|hat|num)\s*\{([^{}]*)\}", r"\1"),
    (r"\{,\}", "."),
    (r"\s*\\(?:times|cdot)\s*10\s*\^\s*(?:\{([-+]?[0-9]+)\}|([0-9]))", r"e\1\2"),
    (r"\\(?:times|cdot)", "*"),
    (r"\\imath", "i"),
    (r"\\[dt]?frac\s*([0-9])\s*([0-9])", r"\\frac{\1}{\2}"),
    (r"\\sqrt\s*([0-9])", r"\\sqrt{\1}"),
    (r"\\(?=pi|cos|sin|exp)", " "),
]
_INNERMOST = [
    (r"\\sqrt\s*\{([^{}]*)\}", r" sqrt(\1)"),
    (r"\^\s*\{([^{}]*)\}", r"^(\1)"),
    (r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"((\1)/(\2))"),
]


def from_latex(text: str) -> str:
    """Any other text is returned as it is. Comments are kept, and what surrounds a matrix must still be readable."""
    bare = re.sub(_COMMENT, "", text) if "\\begin{" in text else ""
    if not _BEGIN.search(bare):
        return text
    if len(text) > input_limits.EXPRESSION_CHARACTERS:
        raise InputError(f"a matrix in LaTeX may have at most {input_limits.EXPRESSION_CHARACTERS} characters")
    lines = re.findall(_COMMENT, text)
    bare = re.sub(r"\\caption\{(.{0,2000})\}", r"% \1", re.sub(r"\\\\(?:\[[0-9.]+ ?[a-z]{2}\])?", "\v", bare))
    rest = re.sub(_WRAPPING, " ", bare)
    while begin := _BEGIN.search(rest):
        kind = begin[1] or begin[2]
        end = re.compile(rf"\\end\{{{kind}\*?\}}").search(rest, begin.end())
        if end is None:
            raise InputError(f"{shown(begin[0])} has no \\end")
        *above, lead = rest[: begin.start()].rstrip().split("\n")
        rows = [list(map(_plain, row.split("&"))) for row in rest[begin.end() : end.start()].split("\v")]
        rows = [row for row in rows if any(row)]
        tail, _, rest = rest[end.end() :].partition("\n")
        if kind == "tabular":
            lines += [*above, lead, *(";".join(row) for row in rows), tail]
        else:
            lines += [*above, f"{_lead(lead)}[{'; '.join(map(', '.join, rows))}]{_tail(tail)}"]
    return "\n".join([*lines, rest]).replace("\v", "")


def _plain(formula: str) -> str:
    formula = " ".join(formula.split())
    for pattern, plain in _SPELLINGS:
        formula = re.sub(pattern, plain, formula)
    for _ in range(input_limits.NESTING):
        before = formula
        for pattern, plain in _INNERMOST:
            formula = re.sub(pattern, plain, formula)
        if formula == before:
            break
    # A sign is followed by a space, as in "- 0.4 i", which MATLAB would take to end the entry.
    return re.sub(r"(?<![\w.]) | (?![\w.])|(?<=[0-9]) (?=[a-z])", "", " ".join(formula.split()))


def _lead(text: str) -> str:
    """A name and a factor, as in \\rho = \\frac{1}{2}, or else a title."""
    name, equals, factor = text.rpartition("=")
    if not equals and re.search(r"(?<![\\\w])[A-Za-z]{3}", text):
        return text + "\n"
    words, factor = re.findall(r"[^\W\d_]+", re.sub(r"\\(?:rangle|ket)", " ", _plain(name))), _plain(factor)
    if re.search(r"\^\W*(?:T|\\top|\\dagger|\\Gamma)", name):
        words.append("transposed")
    factor = "-1" if factor == "-" else factor.removesuffix("*")
    return (f"{'_'.join(words)} = " if words else "") + (f"{factor}*" if factor else "")


def _tail(text: str) -> str:
    text = re.sub(r"\s*\^\s*\{?\s*\\dagger\}?", "'", " ".join(text.split()))
    text = re.sub(r"\s*\^\s*\{?\s*(?:\\math\w\w\{T\}|T|\\top|\\intercal)\}?", ".'", text)
    return text.strip().rstrip(".,")
