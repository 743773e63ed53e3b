"""A text file of expressions: one that may be wrapped over lines, or a list with a bound on every line."""

import re

from ...errors import InputError
from ...exact import input_limits
from ..files.text import RELATION
from .expressions import TERM, ExpressionLoader, refuse_conditions
from .scenario import AskedOutcomes, Loader
from .spellings import has_late_parties, standard

_TITLE = re.compile(r"(?:[^\W\d][\w']*+[ \t,.:;-]*+)+")
_MARKUP = re.compile(r"(?>(?:\\(?:begin|end)\{\w+\*?\}|\\[][]|[$,;\s])*)")
_NUMBERING = re.compile(r"\(?([0-9]+)[):.]\s+")


def without_comments(text: str) -> str:
    """A comment starts with # or %."""
    return re.sub(r"(?m)(?:^|(?<=\s))[#%].*", "", text)


def has_sum(text: str) -> bool:
    """Whether a line adds terms, which the labels of a table never do."""
    cells = re.split(r"[\n;\t]|,(?![^()]{0,40}\))", re.sub(r"\([-+1, ]++\|", "(0|", standard(text[:10_000])))
    return any(len([part for part in re.split("[-+]", cell) if TERM.search(part)]) > 1 for cell in cells)


def expressions_in(text: str, asked: AskedOutcomes) -> list[Loader]:
    """A loader for each expression in text without comments."""
    lines = [line.strip(' \t"') for line in text.split("\n")]
    lines = [line for line in lines if not _MARKUP.fullmatch(line)]
    while len(lines) > 1 and _is_title(lines[0], text):
        del lines[0]
    bounded = [bool(re.search(RELATION, line)) for line in lines]
    if sum(bounded) < 2 or _is_wrapped_chain(lines):
        return [_wrapped("\n".join(lines), asked)]
    if not all(bounded):
        refuse_conditions("\n".join(lines))
        raise InputError(
            f"the file has {sum(bounded)} bounds, but none on the line {lines[bounded.index(False)][:40]!r}: "
            "a list needs each inequality on one line, with its bound"
        )
    numbers = [int(match[1][:9]) for match in map(_NUMBERING.match, lines) if match]
    if len(numbers) == len(lines) and numbers == sorted(set(numbers)):
        lines = [_NUMBERING.sub("", line, count=1) for line in lines]
    return [ExpressionLoader(line, asked) for line in lines]


def _is_title(line: str, text: str) -> bool:
    """Words without a term. X1 Y1 is one only among its like, and not in "The X1 Y1 plane"."""
    if not _TITLE.fullmatch(line):
        return False
    if has_late_parties(line):
        return not has_late_parties(text) or bool(re.search("[A-Za-z]{2}", line))
    return not TERM.search(standard(line))


def _is_wrapped_chain(lines: list[str]) -> bool:
    """`-2 <= A1 B1 + A1 B2` and then `+ A2 B1 - A2 B2 <= 2` have a bound each, but are not two expressions."""
    before, after = re.split(RELATION, lines[0])[0], re.split(RELATION, lines[-1])[-1]
    return len(lines) == 2 and not TERM.search(standard(f"{before} {after}")) and lines[1].lstrip("& ")[0] in "+-"


def _wrapped(text: str, asked: AskedOutcomes) -> Loader:
    """A line that starts with a minus or a term may go on with the one before, or may be another inequality."""
    is_doubtful = re.search(r"[^-+*(=\s][ \t]*\n\s*[^+*)<>\s]", standard(text[: input_limits.EXPRESSION_CHARACTERS]))
    return ExpressionLoader(text, asked, ("read all the lines as one expression",) if is_doubtful else ())
