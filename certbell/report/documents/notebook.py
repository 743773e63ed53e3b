"""Results as HTML, for Jupyter."""

from collections.abc import Sequence
from html import escape

from ...checker.theorem import AnyTheorem
from ..presenters.families import is_one_family, statements
from ..presenters.kinds import presenter_of
from ..wording.markup import Item, Markup, Table
from .settings_table import settings_blocks


class Html(Markup):
    """HTML in which a label can be neither a tag nor TeX."""

    def math(self, formula: str) -> str:
        return f'<span style="white-space: nowrap">{escape(super().math(formula))}</span>'

    def code(self, text: str) -> str:
        return f"<code>{escape(text)}</code>"

    def heading(self, text: str) -> str:
        return f"<h4>{text}</h4>"

    def paragraph(self, text: str) -> str:
        return f"<p>{text}</p>"

    def outline(self, items: Sequence[Item], indent: str = "") -> str:
        inside = "".join(f"<li>{text}{self.outline(children)}</li>" for text, children in items)
        return inside and f"<ul>{inside}</ul>"

    def table(self, rows: Table) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

        body = "".join(line(row, "td") for row in rows[1:])
        return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"

    def document(self, blocks: Sequence[str]) -> str:
        # These classes keep MathJax 2 and 3 from reading a label as TeX.
        return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(blocks) + "</div>"


def as_html(theorems: Sequence[AnyTheorem]) -> str:
    """The theorems' sentences, and for a single one its measurements."""
    markup, presenters = Html(), list(map(presenter_of, theorems))
    lines = statements(presenters, markup)
    if is_one_family(presenters):
        return markup.document([markup.paragraph(lines[0]), markup.outline([(line, ()) for line in lines[1:]])])
    blocks = [markup.paragraph(line) for line in lines]
    if len(theorems) == 1 and (directions := settings_blocks(presenters[0].witness, markup)):
        blocks += ["<details><summary>Measurements</summary>", *directions, "</details>"]
    return markup.document(blocks)
