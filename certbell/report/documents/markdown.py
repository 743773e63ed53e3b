"""Markdown. Formulas stay in Unicode, which every renderer shows."""

import re
from collections.abc import Sequence

from ..wording.markup import Item, Markup, Table


class Markdown(Markup):
    """CommonMark, with tables."""

    def math(self, formula: str) -> str:
        return re.sub(r"[|*_<^]", r"\\\g<0>", super().math(formula))

    def code(self, text: str) -> str:
        # Only a backtick can end a code span.
        return "`" + text.replace("`", "\\x60") + "`"

    def heading(self, text: str) -> str:
        return f"## {text}"

    def paragraph(self, text: str) -> str:
        # Unbroken, since a line that began with the + or > of a formula would open a list or a quotation.
        return text

    def outline(self, items: Sequence[Item], indent: str = "") -> str:
        lines = []
        for text, children in items:
            lines += [f"{indent}- {text}", self.outline(children, f"{indent}  ")]
        return "\n".join(filter(None, lines))

    def table(self, rows: Table) -> str:
        header, *body = ([self.math(cell) for cell in row] for row in rows)
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["--:"] * len(header), *body))
