"""LaTeX that needs no package and fits a column of a two-column page, so that it can be pasted into any paper."""

import re
from collections.abc import Sequence

from ..paper.references import entry
from ..wording.markup import Item, Markup, Table

COLUMN = 52
"""The width of a column of a two-column page at 10 points, in digits of a table's type."""
_COMMANDS = (
    "≤le ≥ge ≈approx ×times ·cdot ±pm ⟨langle ⟩rangle ⊗otimes …cdots Σsum "
    "αalpha γgamma ηeta θtheta πpi ρrho σsigma φvarphi χchi ψpsi ΠPi ΦPhi ΨPsi"
)
_SYMBOLS = str.maketrans(
    {word[0]: f"\\{word[1:]} " for word in _COMMANDS.split()} | {"°": r"^\circ ", "′": "{}'", "%": r"\%"}
)
_LETTERS = str.maketrans({"é": r"\'e", "í": r"\'{\i}", "ó": r"\'o", "ü": r"\"u", "ç": r"\c{c}", "ß": r"{\ss}"})
_WIDTHS = {".": 0.6, "-": 1.6, "=": 1.6, "°": 1.0}
_OPENING = r"""\documentclass{article}
\begin{document}
% From here to "End of the appendix" can go into a paper. It needs no package.
\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi
\begingroup\sloppy\relpenalty=9000"""
_CLOSING = r"""\par\endgroup
% End of the appendix. These entries go into the paper's bibliography.
\begin{thebibliography}{99}"""


def _breakable(digits: re.Match[str]) -> str:
    return r"\allowbreak ".join(re.findall(".{1,10}", digits[0]))


def _widths(rows: Table) -> list[float]:
    """Of each column with its margins, in digits."""
    return [
        1.4 + max(sum(_WIDTHS.get(char, 1.0 if char.isdigit() else 1.8) for char in cell) for cell in column)
        for column in zip(*rows, strict=True)
    ]


def matrix_fits(rows: Table) -> bool:
    """With its brackets, and a symbol before them."""
    return sum(_widths(rows)) <= COLUMN - 7


def _narrow(rows: Table) -> list[Table]:
    """As few tables as fit the column, each with the rows' headers."""
    widths, starts = _widths(rows), [1]
    for column in range(2, len(widths)):
        if widths[0] + sum(widths[starts[-1] : column + 1]) > COLUMN:
            starts.append(column)
    return [[[row[0], *row[a:b]] for row in rows] for a, b in zip(starts, [*starts[1:], len(widths)], strict=True)]


def _centred(lines: Sequence[str], size: str = "") -> str:
    return "\n".join([rf"\begin{{center}}{size}", "\\\\[2pt]\n".join(lines), r"\end{center}"])


class Latex(Markup):
    """LaTeX, with the few further parts that an appendix has."""

    def math(self, formula: str) -> str:
        formula = re.sub(r"\bP([A-Z]+)\(", r"P_{\1}(", formula)
        formula = re.sub(r"\b([A-Z]+)([0-9]+)", r"\1_{\2}", formula)
        formula = re.sub(r"(?<=[0-9])e(-[0-9]+)", r"×10^{\1}", formula)
        formula = re.sub(r"[0-9]{17,}", _breakable, formula)
        formula = re.sub(r"√(?:\(([^()]*)\)|([0-9]+))", r"\\sqrt{\1\2}", formula)
        formula = re.sub(r"\b(tr|GHZ|QWP|HWP)\b", r"\\mathrm{\1}", formula)
        formula = re.sub(r"\b(cos|sin|ln|exp)\b", r"\\\1", formula)
        formula = re.sub(r"(?<=[0-9)]) (?=I\b)", r"\\,", formula)
        formula = re.sub(r"(?<=\S)=(?=\S)", "{=}", formula)
        return f"${' '.join(formula.translate(_SYMBOLS).split())}$" if formula else ""

    def cite(self, *keys: str) -> str:
        return super().cite(*keys) and rf"~\cite{{{','.join(keys)}}}"

    def code(self, text: str) -> str:
        """Only for words of our own: a user's text goes into a comment."""
        return r"\texttt{" + r"\allowbreak{}".join(re.findall(".{1,16}", text)) + "}"

    def comment(self, line: str) -> str:
        """Without a command in it, in case an editor breaks the line."""
        return "% " + line.replace("\\", r"\textbackslash{}")

    def run_in(self, heading: str) -> str:
        """A heading that starts its paragraph."""
        return rf"\medskip\noindent\textit{{{heading}}}"

    def paragraph(self, text: str) -> str:
        return text

    def displayed(self, before: str, formulas: Sequence[str], after: str = "") -> str:
        # Not an equation, which TeX could not break to fit the column.
        return "\n".join(filter(None, [before, _centred(list(map(self.math, formulas))), after]))

    def theorem(self, sentences: Sequence[str]) -> str:
        """The theorem environment."""
        return "\n".join([r"\begin{theorem}", *sentences, r"\end{theorem}"])

    def outline(self, items: Sequence[Item], indent: str = "") -> str:
        if not items:
            return ""
        lines = [rf"{indent}\begin{{itemize}}"]
        for text, children in items:
            lines += [rf"{indent}\item {text}", self.outline(children, f"{indent}  ")]
        return "\n".join(filter(None, [*lines, rf"{indent}\end{{itemize}}"]))

    def _tabular(self, rows: Table) -> str:
        header, *body = (" & ".join(map(self.math, row)) + r" \\" for row in rows)
        opening = rf"\begin{{tabular}}{{r|{'r' * (len(rows[0]) - 1)}}}"
        return "\n".join([opening, rf"{header} \hline", *body, r"\end{tabular}"])

    def table(self, rows: Table) -> str:
        size = r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.2}"
        return _centred(list(map(self._tabular, _narrow(rows))), size)

    def matrix(self, left: str, parts: Sequence[Table]) -> str:
        """The real part, and the imaginary part if there is one."""
        arrays = []
        for rows in parts:
            body = " \\\\\n".join(" & ".join(self.math(cell)[1:-1] for cell in row) for row in rows)
            arrays.append(f"\\left(\\begin{{array}}{{{'r' * len(rows)}}}\n{body}\n\\end{{array}}\\right)")
        formula = f"{self.math(left)[:-1]} {' + i'.join(arrays)}$"
        return _centred([formula], r"\footnotesize\setlength{\arraycolsep}{3pt}\lineskip=4pt")

    def document(self, blocks: Sequence[str]) -> str:
        entries = [rf"\bibitem{{{key}}} " + entry(key, r"\textbf{{{}}}") for key in self.cited]
        ending = "\n".join([_CLOSING, *entries, r"\end{thebibliography}", r"\end{document}"])
        lines = "\n\n".join([_OPENING, *blocks, ending]).split("\n")
        return "\n".join(line if line.startswith("%") else line.translate(_LETTERS) for line in lines)
