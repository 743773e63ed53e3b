"""How wording is set. The same sentences serve every format, because all but fixed prose passes through here."""

import re
from collections.abc import Sequence
from typing import TypeAlias

LABEL_LENGTH = 60
LINE_LENGTH = 100
TABLE_WIDTH, TABLE_HEIGHT, CELL_WIDTH = 92, 30, 14
Item: TypeAlias = "tuple[str, tuple[Item, ...]]"
"""An item of a list, with the items under it."""
Table = Sequence[Sequence[str]]
"""Rows of formulas. The first row and the first column are headers."""
_SCRIPTS = {"_": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"), "^": str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")}
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "×": "x", "⟨": "<", "⟩": ">", "±": "+/-"})


def quoted(label: str) -> str:
    """A user's text on one short line, in quotes that it cannot close."""
    text = " ".join("".join(char if char.isprintable() else " " for char in label[: 10 * LABEL_LENGTH]).split())
    if len(text) > LABEL_LENGTH:
        text = text[: LABEL_LENGTH - 3] + "..."
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def in_ascii(text: str) -> str:
    """Our own symbols are spelt out, and any other character is given by its code."""
    return text.translate(_SPELLINGS).encode("ascii", "backslashreplace").decode()


def _script(match: re.Match[str]) -> str:
    mark, text = match.groups()
    if re.fullmatch("[0-9]+" if mark == "_" else "[-+0-9]+", text):
        return text.translate(_SCRIPTS[mark])
    return mark + (f"({text})" if "<" in text else text)


def column_widths(rows: Table) -> list[int]:
    """In characters."""
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def fits_page(rows: Table) -> bool:
    """Whether a table is small enough to read as plain text."""
    widths = column_widths(rows)
    return len(rows) <= TABLE_HEIGHT and max(widths) <= CELL_WIDTH and sum(widths) + 2 * len(widths) <= TABLE_WIDTH


def _filled(text: str, first: str = "") -> str:
    from textwrap import wrap  # not needed by `verify`, which must start quickly

    if '"' in text:  # A piece of a label that began a line could pass for a sentence of ours.
        return first + text
    joined = re.sub(" ([≤≥<>=]) ", "\0\\1\0", text)  # a relation stays on one line
    lines = wrap(joined, LINE_LENGTH - len(first), break_long_words=False, break_on_hyphens=False)
    return first + f"\n{' ' * len(first)}".join(lines).replace("\0", " ")


class Markup:
    """Plain text. Formulas are written in Unicode, with `_{…}` and `^{…}`, and each format translates them."""

    def __init__(self) -> None:
        self.cited: list[str] = []

    def math(self, formula: str) -> str:
        """A formula within a line."""
        return re.sub(r"([_^])\{(.*?)\}", _script, formula) if "{" in formula else formula

    def cite(self, *keys: str) -> str:
        """To follow a word. References are numbered as they come, so each document needs a markup of its own."""
        self.cited += [key for key in dict.fromkeys(keys) if key not in self.cited]
        return f" [{', '.join(str(self.cited.index(key) + 1) for key in keys)}]" if keys else ""

    def code(self, text: str) -> str:
        """Text to be shown as it is, whatever it contains."""
        return text

    def heading(self, text: str) -> str:
        """The title of a section."""
        return f"{text}\n{'-' * len(text)}"

    def paragraph(self, text: str) -> str:
        """Sentences that have been marked up already."""
        return _filled(text)

    def displayed(self, before: str, formulas: Sequence[str], after: str = "") -> str:
        """A paragraph with formulas on lines of their own."""
        return self.paragraph(" ".join(filter(None, [before, *map(self.math, formulas), after])))

    def outline(self, items: Sequence[Item], indent: str = "") -> str:
        """A nested list."""
        lines = []
        for text, children in items:
            lines += [_filled(text, f"{indent}- "), self.outline(children, f"{indent}  ")]
        return "\n".join(filter(None, lines))

    def table(self, rows: Table) -> str:
        """With its columns set flush right."""
        widths = column_widths(rows)
        return "\n".join("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)

    def document(self, blocks: Sequence[str]) -> str:
        """The whole, from what the other methods returned."""
        return "\n\n".join(blocks)


PLAIN = Markup()
