"""How wording is set. The same sentences serve every format, because all but fixed prose passes through here."""

from collections.abc import Sequence

LABEL_LENGTH = 60
Outline = Sequence[tuple[str, "Outline"]]
"""Items, each with the items under it."""


def quoted(label: str) -> str:
    """A user's text on one short line, in quotes that it cannot close."""
    text = " ".join("".join(char if char.isprintable() else " " for char in label[: 10 * LABEL_LENGTH]).split())
    if len(text) > LABEL_LENGTH:
        text = text[: LABEL_LENGTH - 3] + "..."
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def in_ascii(text: str) -> str:
    """For typesetters, whose fonts may lack any other character."""
    return text.encode("ascii", "backslashreplace").decode()


class Markup:
    """Plain text. Formulas are written in Unicode, and each other format translates them."""

    def math(self, formula: str) -> str:
        return formula

    def code(self, text: str) -> str:
        """Text to be shown as it is, whatever it contains."""
        return text

    def heading(self, text: str) -> str:
        return f"{text}\n{'-' * len(text)}"

    def paragraph(self, text: str) -> str:
        from textwrap import fill  # not needed by `verify`, which must start quickly

        # A label that began a line could pass for a sentence of ours, so its paragraph is left unbroken.
        return text if '"' in text else fill(text, 100, break_long_words=False, break_on_hyphens=False)

    def outline(self, items: Outline) -> str:
        lines = []
        for text, children in items:
            lines += [f"- {text}", *(f"  {line}" for line in self.outline(children).splitlines())]
        return "\n".join(lines)

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        """The first row is the header."""
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)

    def document(self, blocks: Sequence[str]) -> str:
        return "\n\n".join(blocks)


PLAIN = Markup()
