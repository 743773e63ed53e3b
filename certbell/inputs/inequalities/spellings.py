"""The many ways to write a term, LaTeX among them, brought to the few that the parser knows."""

import re

from ...exact import input_limits
from ...exact.number_syntax import plain_signs

_SIGNS = str.maketrans(
    {"≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "〈": "⟨", "〉": "⟩", "[": "(", "]": ")"}
    | {"⊗": "*", "×": "*", "′": "'", "’": "'", "″": "''", "≡": "=", "∣": "|", "∏": "Π"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_COMMANDS = {
    name: meaning
    for meaning, names in {
        "⟨": "langle",
        "⟩": "rangle",
        "<=": "le leq leqslant",
        ">=": "ge geq geqslant",
        "*": "cdot times otimes",
        "|": "mid vert lvert rvert",
        "'": "prime",
        "=": "equiv coloneqq",
        "Π": "Pi",
        " pi ": "pi",
        " cos": "cos",
        " sin": "sin",
        " exp": "exp",
        " ": "quad qquad nonumber notag displaystyle",
        "": "left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr",
    }.items()
    for name in names.split()
}
_GROUP = r"\{((?>(?:[^{}]|\{[^{}]*+\})*))\}"
_LATEX = [
    (r"\\(?:begin|end|label|tag)\{[^{}]*\}|\\\\(?:\[[0-9.]+[a-z]{2}\])?|\\(?:left|right)\.|\\[][(),;:! ]|[$&~]", " "),
    (r"\\([{}])", r"\1"),
    (r"\\(?:math[a-z]{2,3}|text|textrm|operatorname|hat)\s*(?:\{([^{}]*+)\}|([A-Z]))", r"\1\2"),
    (rf"\\(?:stackrel|overset|underset){_GROUP}\s*{_GROUP}", r"\2"),
    (rf"\\(?:expval|ev|braket){_GROUP}", r"⟨\1⟩"),
    (rf"\\abs{_GROUP}", r"|\1|"),
    (r"\\sqrt\s*([0-9])", r" sqrt(\1)"),
]
_NESTING_LATEX = [
    (rf"\\[td]?frac\s*(?:{_GROUP}|([0-9]))\s*(?:{_GROUP}|([0-9]))", r"((\1\2)/(\3\4))"),
    (rf"\\sqrt\s*{_GROUP}", r" sqrt(\1)"),
    (rf"\\sqrt\[([0-9]+)\]{_GROUP}", r"((\2)^(1/\1))"),
]
"""A pattern sees two levels of braces, so these are applied from the inside out."""
_NAME = re.compile(r"(?![A-H]_?\{?[0-9][^:=]*=)\\?[^\W\d](?>(?:[\w{}^\\. ]|-(?=[A-Za-z]{2})){0,40})(?::=?|=(?![<>=]))")
_LOWER_CASE = re.compile(r"(?:(?<![0-9.A-Za-z])e|(?<![A-Za-z])[a-df-h])(?=_?[{(]?[0-9])")
"""After a digit, e starts an exponent."""
_PRIMED = re.compile(r"(?<![A-Za-z])(?>(?:[a-dA-D]'*+)+)(?![A-Za-z0-9_({])")
_USUAL_PARTY = re.compile(r"(?<![A-Za-z])[A-DF-Ha-df-h]_?[{(]?[0-9]")
_LATE_PARTY = re.compile(r"(?<![A-Za-z])[XYZxyz](?=_?[{(]?[0-9])")
_EVENT = r"_?(?:\{ *(?P<outcome>[0-9]{1,4}|[-+]1?) *\| *(?P<setting>[0-9]{1,4}) *\})"
_PROJECTORS = tuple(
    map(
        re.compile,
        (
            r"(?<![A-Za-z])[PΠ]?_?(?P<party>[A-P])_?(?P<outcome>[0-9]{1,4})\|(?P<setting>[0-9]{1,4})",
            r"(?<![A-Za-z])[PΠ]_?(?P<party>[A-P])_?(?P<outcome>[-+])\|(?P<setting>[0-9]{1,4})",
            rf"(?<![A-Za-z])[PΠME]\^\{{?\(?(?P<party>[A-P])\)?\}}?{_EVENT}",
            rf"(?<![A-Za-z])[PΠME]{_EVENT}\^(?:\{{\(?|\(?)(?P<party>[A-P])(?:\)\}}|[)}}])?",
            rf"(?<![A-Za-z])[PΠ]?(?P<party>[A-O]){_EVENT}",
            r"(?<![A-Za-z_{])(?:Π[_^]?)?(?P<party>[A-DF-H])\((?P<outcome>[0-9]{1,4}|[-+]1?)\|(?P<setting>[0-9]{1,4})\)",
        ),
    )
)
"""PA0|1, PA+|1, M^A_{0|1}, M_{0|1}^A, A_{0|1} and A(0|1): the outcome comes first, as in a probability."""
_PROBABILITY = re.compile(
    r"(?<![A-Za-z])(?:Prob|Pr|[Pp])(?:_?\{(?P<braced>[-+,]{1,31})\}|_?(?P<signs>[-+]{1,16}))?\((?P<inside>[^()]{1,400})\)"
)
_NAMED_SETTING = re.compile(r" *([A-P])_?\{?([0-9]+)\}? *(?:= *([-+]1?|[0-9]+))? *[,*]?")
_ASSIGNED = re.compile(r" *([a-cxyz]) *= *([-+]1?|[0-9]+) *,?")


def standard(text: str, context: str = "") -> str:
    """The text in the parser's spelling, without a name in front, as in `S = ...`, or a full stop behind.

    `context` holds any other expressions about the same parties.
    """
    is_late, text = has_late_parties(f"{text} {context}"), _without_markup(text)
    if is_late:
        text = _LATE_PARTY.sub(lambda letter: "ABC"["XYZ".index(letter[0].upper())], text)
    text = text[name.end() :] if (name := _NAME.match(text)) else text
    text = _LOWER_CASE.sub(lambda letter: letter[0].upper(), text)
    for pattern in _PROJECTORS if "|" in text else ():
        text = pattern.sub(r" Π\g<party>(\g<outcome>|\g<setting>)", text)
    text = re.sub(r"(?<![A-Za-z])([A-DF-H])_?\(([0-9]+)\)", r"\1_{\2}", text)
    if re.search("[a-dA-D]'", f"{text} {_without_markup(context)}") and not re.search(r"[A-D]_?\{?[0-9]", text):
        text = _PRIMED.sub(_numbered, text)
    text = _PROBABILITY.sub(_by_position, text)
    if not re.search(r"[A-DF-H]", text):  # E12 is then a correlator, and not a fifth party's observable
        text = re.sub(r"(?<![A-Za-z])E_?(?:([0-9]{2,})|\{([0-9]{2,})\})", r"E(\1\2)", text)
    text = re.sub(r"(?<![A-Za-z])E_?\{([0-9]+(?: *, *[0-9]+)+)\}", r"E(\1)", text)
    text = re.sub(r"(?<![A-Za-z])E\( *+([A-H][^()]*+)\)", lambda average: f"⟨{average[1].replace(',', ' ')}⟩", text)
    return re.sub(r"<([^<>=]+)>", r"⟨\1⟩", text)


def has_late_parties(text: str) -> bool:
    """Whether the parties are called X, Y and perhaps Z, in place of A, B and C."""
    if not re.search("[Yy]", text):
        return False
    text = _without_markup(text)
    return {"X", "Y"} <= set(map(str.upper, _LATE_PARTY.findall(text))) and not _USUAL_PARTY.search(text)


def _without_markup(text: str) -> str:
    text = plain_signs(text)
    if "\\" in text or "$" in text:
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
        for _ in range(input_limits.NESTING + 1):
            before = text
            for pattern, replacement in _NESTING_LATEX:
                text = re.sub(pattern, replacement, text)
            if text == before:
                break
        text = re.sub(r"\\([A-Za-z]+)", lambda command: _COMMANDS.get(command[1], command[0]), text)
    return re.sub(r"\^\{('+)\}|\^('+)", r"\1\2", text.translate(_SIGNS)).strip().rstrip(",; \t\n").removesuffix(".")


def _by_position(probability: re.Match[str]) -> str:
    """P(+-|A1,B2), P_{+-}(1,2), P(A1=0,B2=1), P(A1 B2) and P(a=0,b=1|x=1,y=2), as PAB(0,1|1,2). Others are kept."""
    answers, _, settings = probability["inside"].rpartition("|")
    if signs := probability["braced"] or probability["signs"]:
        if answers:
            return probability[0]
        answers = signs
    if settings and not _NAMED_SETTING.sub("", settings):
        parties, numbers, values = zip(*_NAMED_SETTING.findall(settings), strict=True)
        if (answers and any(values)) or (any(values) and not all(values)):
            return probability[0]
        # Collins and Gisin write P(A1 B2) for the first outcome of both.
        answers = answers or ",".join(value or "0" for value in values)
        return f"P{''.join(parties)}({answers}|{','.join(numbers)})"
    if answers and settings and not _ASSIGNED.sub("", f"{answers},{settings}".lower()):
        (outputs, values), (inputs, numbers) = (
            zip(*_ASSIGNED.findall(side.lower()), strict=True) for side in (answers, settings)
        )
        if "".join(outputs).translate(str.maketrans("abcxyz", "xyz---")) == "".join(inputs):
            return f"P{''.join(outputs).upper()}({','.join(values)}|{','.join(numbers)})"
    return f"P({answers}|{settings})" if answers else probability[0]


def _numbered(letters: re.Match[str]) -> str:
    """a, a' and a'' are A1, A2 and A3."""
    factors = re.findall("([A-D])('*)", letters[0].upper())
    return " ".join(f"{letter}_{{{len(primes) + 1}}}" for letter, primes in factors)
