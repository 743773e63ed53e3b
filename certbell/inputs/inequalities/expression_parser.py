"""From the text of an expression to its multiplied-out terms."""

import re
from itertools import product

from flint import fmpq

from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.decimals import floor_significant
from ...exact.number_syntax import decimal, shown
from ...exact.typed_number import BITS, Number, pi
from .irrationals import real_value

PARTIES = "ABCDEFGHIJKLMNOP"
OBSERVABLE = -1
"""In place of an outcome: P(0) - P(1)."""
ABSOLUTE = -1
"""In place of a party: the absolute value that has the setting for its number."""
MOST_PRODUCTS = 10**6
"""Of two terms, in one expression: a few seconds' work."""

Factor = tuple[int, int, int]
"""A party, a setting as it was written, and an outcome."""
Polynomial = dict[tuple[Factor, ...], fmpq]

_TOKEN = re.compile(
    r"(?P<function>(?:(?:np|numpy|math)\.)?(?:[Ss]qrt|[Cc]os|[Ss]in|[Ee]xp|[Pp]i)(?![a-z])|√)"
    r"|(?P<probability>[PpΠ]_?\{?(?P<who>[A-Z]{0,26})\}?\((?P<answers>[-+0-9, ]+)\|(?P<settings>[0-9, ]+)\))"
    r"|(?P<correlator>E\((?P<joint>[0-9, ]+)\))"
    r"|(?P<observable>(?P<party>[A-P])_?(?:(?P<setting>[0-9]+)|\{(?P<braced>[0-9]+)\}))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:e[+-]?|E[+-])[0-9]+)?)"
    r"|<=|>=|\*\*|[Aa]bs\(|\\[A-Za-z]+|\S"
)
_CLOSERS = {"(": ")", "{": "}", "⟨": "⟩", "|": "|", "abs(": ")", "Abs(": ")"}
_FUNCTIONS = {"sqrt": Number.sqrt, "√": Number.sqrt, "cos": Number.cos, "sin": Number.sin, "exp": Number.exp}
_TOO_MANY_PARTIES = f"an inequality may have at most {len(PARTIES)} parties, A to {PARTIES[-1]}"
_ADVICE = (
    dict.fromkeys("<>", "write the local bound with <= or >=")
    | dict.fromkeys("QRSTUVWXYZ", f"the parties are A, B, C and so on, or X, Y and Z; {_TOO_MANY_PARTIES}")
    | dict.fromkeys(("\\sum", "\\dots", "\\cdots", "\\ldots"), "write out every term")
    | dict.fromkeys(("\\frac", "\\sqrt"), f"it needs its braces, nested at most {input_limits.NESTING} deep")
    | {"=": "write only the expression, and the local bound with <= or >="}
)


def add(total: Polynomial, terms: Polynomial, factor: fmpq) -> None:
    """total += factor * terms."""
    for monomial, value in terms.items():
        total[monomial] = total.get(monomial, ZERO) + factor * value
        if total[monomial].height_bits() > input_limits.NUMBER_BITS:
            raise InputError(f"a coefficient needs more than {input_limits.NUMBER_BITS} bits")


def _events(text: str) -> list[str]:
    """The outcomes of each probability, as they were written."""
    return [token["answers"] for token in _TOKEN.finditer(text) if token["answers"]] if "|" in text else []


def _indices(text: str, parties: int) -> list[int]:
    """`0,1` or `01`; for a single named party `10` is ten."""
    items = re.split(r"[, ]+", text.strip())
    return [_index(item) for item in (items if len(items) > 1 or parties == 1 else items[0])]


def _index(text: str) -> int:
    if not 0 < len(text) <= 4:
        raise InputError(f"a setting or outcome must have one to four digits; found {shown(text)}")
    return int(text)


class Parser:
    """Recursive descent over text in the standard spelling. `context` holds any other expressions that go with it."""

    def __init__(self, text: str, context: str = "") -> None:
        self.tokens = list(_TOKEN.finditer(text))[::-1]
        self.has_signs = bool(re.search("[-+]", "".join(_events(text))))
        self.has_minus_one = any("-1" in answers for answers in _events(f"{text} {context}"))
        self.is_irrational = False
        self.joint_sizes: set[int] = set()
        self.numerals: list[Number] = []
        self.absolutes: list[Polynomial] = []
        self.depth = self.products = self.averages = 0
        self.is_between_bars = False

    def peek(self) -> str:
        """The next token, or nothing at the end."""
        return self.tokens[-1][0] if self.tokens else ""

    def take(self, *wanted: str) -> str:
        """Consumes the next token if it is one of these."""
        return self.tokens.pop()[0] if self.peek() in wanted else ""

    def unexpected(self) -> InputError:
        """The error for the next token."""
        if not self.tokens:
            return InputError("the expression ends too early")
        token = self.tokens[-1]
        advice = _ADVICE.get(token[0], "terms look like 2 A1 B2, E(1,2), P(01|12) or PA(0|1)")
        return InputError(f"cannot read the expression from {shown(token.string[token.start() :])} on: {advice}")

    def sum(self) -> Polynomial:
        """Products with + or - between them."""
        total: Polynomial = {}
        sign = self.take("+", "-") or "+"
        while sign:
            negative = (sign == "-") != bool(self.take("-"))
            add(total, self.product(), -ONE if negative else ONE)
            sign = self.take("+", "-")
        return total

    def product(self) -> Polynomial:
        """Powers with *, / or nothing between them."""
        before, value, is_divided = self.averages, self.power(), False
        while self.tokens:
            if is_divided and self.tokens[-1].lastgroup == "function":
                raise InputError(f"{self.peek()} may be above or below the fraction bar: add * or brackets")
            is_divided = self.peek() == "/"
            if self.take("/"):
                divisor = self.power()
                if any(divisor) or not divisor[()]:
                    raise InputError("the expression divides by zero or by a measurement")
                value = self.times(value, {(): 1 / divisor[()]})
            elif self.take("*") or self.starts_factor():
                factor = self.power()
                # <A1><B1> is not <A1 B1>.
                if self.averages > before and any(value) and any(factor):
                    raise InputError(
                        "a product of averages or probabilities is not linear: is a + or - missing? "
                        "A product of projectors is written A_{0|1} B_{0|2}"
                    )
                value = self.times(value, factor)
            else:
                break
        return value

    def power(self) -> Polynomial:
        """A factor, or a number with an exponent."""
        base = self.factor()
        if not self.take("^", "**"):
            return base
        sign = -1 if self.take("+", "-") == "-" else 1
        exponent = self.factor()
        if any(base) or any(exponent):
            raise InputError("only a number can have an exponent: write a projector as A_{0|1}, outcome first")
        return self.constant(Number(base[()]) ** Number(sign * exponent[()]))

    def function(self, name: str) -> Polynomial:
        """pi, or a function of the number that follows."""
        if name == "pi":
            return self.constant(pi())
        if self.peek() not in ("(", "{") and not (name == "√" and self.tokens and self.tokens[-1]["number"]):
            raise InputError(f"{name} needs a number in brackets, as in sqrt(2) or cos(pi/8)")
        if any(argument := self.factor()):
            raise InputError(f"{name} of a measurement is not linear, so this is no Bell expression")
        return self.constant(_FUNCTIONS[name](Number(argument[()])))

    def constant(self, number: Number) -> Polynomial:
        """An irrational one is carried with so many digits that it can be rounded at the end."""
        self.is_irrational |= not number.is_rational
        return {(): real_value(number)}

    def starts_factor(self) -> bool:
        """Whether the next token may follow a factor with no sign between them."""
        if self.peek() == "|":
            return not self.is_between_bars
        return self.peek() in _CLOSERS or self.tokens[-1].lastgroup not in (None, "number")

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Multiplied out. A term has at most one factor of each party."""
        self.products += len(left) * len(right)
        if self.products > MOST_PRODUCTS:
            raise InputError(f"multiplying out the expression takes more than {MOST_PRODUCTS} products")
        total: Polynomial = {}
        for (x, a), (y, b) in product(left.items(), right.items()):
            if x and y and ABSOLUTE in (x[0][0], y[0][0]):
                raise InputError("an absolute value can be multiplied by a number only: is a + or - missing?")
            if shared := {factor[0] for factor in x} & {factor[0] for factor in y}:
                raise InputError(f"a term has two measurements of party {PARTIES[min(shared)]}: is a + or - missing?")
            add(total, {tuple(sorted(x + y)): a}, b)
        if self.is_irrational:  # or sums of quotients would grow without end
            return {key: floor_significant(c, 100) if c.height_bits() > 2 * BITS else c for key, c in total.items()}
        return total

    def bracket(self, opener: str) -> Polynomial:
        """What it holds. An absolute value is set aside in `absolutes`, and a symbol takes its place."""
        is_absolute = opener in ("|", "abs(", "Abs(")
        if is_absolute and self.is_between_bars:
            raise InputError("an absolute value may not hold another")
        self.is_between_bars |= is_absolute
        self.averages += opener == "⟨"
        self.depth += 1
        if self.depth > input_limits.NESTING:
            raise InputError(f"brackets are nested more than {input_limits.NESTING} deep")
        value = self.sum()
        if not self.take(_CLOSERS[opener]):
            raise self.unexpected()
        self.depth -= 1
        if not is_absolute:
            return value
        self.is_between_bars = False
        self.absolutes.append(value)
        return {((ABSOLUTE, len(self.absolutes) - 1, 0),): ONE}

    def factor(self) -> Polynomial:
        """A bracket, a function, a number, an observable or an event."""
        if opener := self.take(*_CLOSERS):
            return self.bracket(opener)
        if not self.tokens or self.tokens[-1].lastgroup is None:
            raise self.unexpected()
        token = self.tokens.pop()
        if token["function"]:
            return self.function(token[0].rpartition(".")[2].lower())
        if token["number"]:
            self.numerals.append(decimal(token[0]))
            return {(): self.numerals[-1].real}
        if token["observable"]:
            if re.match(r"\([0-9]+\)", token.string[token.end() : token.end() + 6]):
                raise InputError(f"a bracket after {token[0]} may be an outcome or a factor: write PA(0|1), or use *")
            return {((PARTIES.index(token["party"]), _index(token["setting"] or token["braced"]), OBSERVABLE),): ONE}
        return self.event(token)

    def event(self, token: re.Match[str]) -> Polynomial:
        """A probability, a correlator E(1,2), or a projector, which unlike those two may be multiplied by others."""
        self.averages += token[0][0] != "Π"
        letters = token["who"] or ""
        settings = _indices(token["joint"] or token["settings"], len(letters))
        if len(settings) > len(PARTIES) or not set(letters) <= set(PARTIES):
            raise InputError(f"cannot read {shown(token[0])}: {_TOO_MANY_PARTIES}")
        who = list(map(PARTIES.index, letters))
        answers = self.answers(token["answers"], len(who)) if token["answers"] else [OBSERVABLE] * len(settings)
        if not who:
            who = list(range(len(settings)))
            self.joint_sizes.add(len(who))
        if not 0 < len(who) == len(set(who)) == len(settings) == len(answers):
            raise InputError(f"{shown(token[0])} must have one outcome and one setting for each of its parties")
        return {tuple(sorted(zip(who, settings, answers, strict=True))): ONE}

    def answers(self, text: str, parties: int) -> list[int]:
        """+ is outcome 0, and - is outcome 1. Where -1 occurs, 1 is +1."""
        if not self.has_signs and not self.has_minus_one:
            return _indices(text, parties)
        items = re.findall("[-+]1?|[0-9]", text)
        if any(item.isdigit() and not (item == "1" and self.has_minus_one) for item in items):
            raise InputError("some outcomes are signs and others are numbers: write + and -, or 0, 1, 2 throughout")
        return [int(item[0] == "-") for item in items]
