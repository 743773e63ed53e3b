"""One number as Python, MATLAB, Julia, Mathematica or a person writes it. Nothing is evaluated as code."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Generic, TypeVar

from flint import fmpq

from ..checker.matrix import ONE
from ..errors import InputError
from . import input_limits
from .typed_number import UNIT, Number, pi

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:(?:[eE]|\*\^)[+-]?[0-9]+)?"
_PLAIN = re.compile(rf"([+-]?{DECIMAL})(?:([+-]{DECIMAL})(?:[ij]|im))?")
_TOKEN = re.compile(
    rf"{DECIMAL}|[ij](?=pi|sqrt|exp|cos|sin|e\^)|pi(?=[ij]\b)|(?:(?:np|numpy|math)\.)?[A-Za-z]+|\*\*|//|\S"
)
_UNITS = ("i", "j", "im", "I", "J")
_FUNCTIONS = {"sqrt": Number.sqrt, "exp": Number.exp, "cos": Number.cos, "sin": Number.sin}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "·": "*", "⋅": "*", "ⅈ": "i", "ⅇ": "e", "ℯ": "e", "π": "pi"}
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | dict.fromkeys("\u200b\ufeff", "")
)

Value = TypeVar("Value")


def plain_signs(text: str) -> str:
    """Undo typography. Unicode normalisation would go too far: it turns 10² into 102."""
    return text.translate(_SIGNS)


def shown(text: object) -> str:
    """A short, printable form of input for a message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def decimal(text: str) -> Number:
    """The exact value of a match of `DECIMAL`, which may have a sign."""
    mantissa, _, exponent = text.lower().replace("*^", "e").partition("e")
    if len(text) > input_limits.CELL_CHARACTERS or abs(int(exponent or 0)) > input_limits.EXPONENT:
        raise InputError(
            f"a numeral is limited to {input_limits.CELL_CHARACTERS} digits and the exponent {input_limits.EXPONENT}"
        )
    whole, _, fraction = mantissa.partition(".")
    places = len(fraction) - int(exponent or 0)
    if places <= 0:
        return Number(fmpq(int(whole + fraction) * 10**-places))
    figures = len((whole + fraction).lstrip("+-0"))
    return Number(fmpq(int(whole + fraction), 10**places), places=places, figures=figures)


@lru_cache(maxsize=4096)
def parse_number(text: str) -> Number:
    """A numeral or a formula, such as 0.1-0.2i or exp(i*pi/4)/sqrt(2)."""
    try:
        if len(text) > input_limits.CELL_CHARACTERS:
            raise InputError(f"it is longer than {input_limits.CELL_CHARACTERS} characters")
        if plain := _PLAIN.fullmatch(text[1:-1] if text[:1] + text[-1:] == "()" else text):
            return joined(decimal(plain[1]), decimal(plain[2])) if plain[2] else decimal(plain[1])
        parser = _Numbers(tokens_of(plain_signs(text)))
        return replace(parser.whole(), places=parser.places, figures=parser.figures)
    except InputError as error:
        raise InputError(f"cannot read {shown(text)} as a number: {error}") from None


def joined(real: Number, imag: Number) -> Number:
    """real + i imag, remembering the printed digits."""
    places, figures = max(real.places, imag.places), max(real.figures, imag.figures)
    if real.is_rational and imag.is_rational:
        return Number(real.real - imag.imag, real.imag + imag.real, places=places, figures=figures)
    return replace(real + UNIT * imag, places=places, figures=figures)


def parse_rational(text: str) -> fmpq:
    """As `parse_number`, for a value that must be real and exact."""
    number = parse_number(text)
    if not number.is_rational or number.imag:
        raise InputError(f"{shown(text)} is not a real rational number: write a decimal or a fraction")
    return number.real


def tokens_of(text: str) -> list[str]:
    """Numerals, names and signs, for `Arithmetic`."""
    # Mathematica marks precision with a backtick.
    return _TOKEN.findall(re.sub(r"(?<=[0-9.])`[0-9.]*", "", text))


class Arithmetic(ABC, Generic[Value]):
    """Recursive descent, with the usual precedence, over values of which numbers are one kind."""

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens[::-1]
        self.depth = self.places = self.figures = 0

    @abstractmethod
    def lifted(self, number: Number) -> Value:
        """The number as a value."""

    @abstractmethod
    def number(self, value: Value) -> Number | None:
        """The number that the value is, if it is one."""

    @abstractmethod
    def add(self, left: Value, right: Value) -> Value:
        """left + right. It may change `left`."""

    @abstractmethod
    def multiply(self, left: Value, right: Value) -> Value:
        """left * right, in that order."""

    def starts_factor(self, token: str) -> bool:
        """Whether it may follow another factor with no sign between them."""
        return token.isalpha() or token in ("(", "{", "√")

    def whole(self) -> Value:
        """The value of all the tokens."""
        value = self.sum()
        if self.tokens:
            raise InputError(f"unexpected {shown(self.peek())}")
        return value

    def peek(self) -> str:
        """The next token, or nothing at the end."""
        return self.tokens[-1] if self.tokens else ""

    def take(self, *wanted: str) -> str:
        """Consume the next token if it is one of these; otherwise return nothing."""
        return self.tokens.pop() if self.peek() in wanted else ""

    def scalar(self, value: Value) -> Number:
        """As `number`, but any other value is refused."""
        number = self.number(value)
        if number is None:
            raise InputError("only a number can be a divisor, an exponent, a base or a function's argument")
        return number

    def divide(self, top: Value, bottom: Value) -> Value:
        """top / bottom, where `bottom` must be a number."""
        return self.multiply(top, self.lifted(Number(ONE) / self.scalar(bottom)))

    def signed(self, read: Callable[[], Value]) -> Value:
        """What `read` gives, after an optional sign."""
        return self.multiply(self.lifted(Number(-ONE)), read()) if self.take("+", "-") == "-" else read()

    def sum(self) -> Value:
        """Products joined by + and -."""
        value = self.product()
        while self.peek() in ("+", "-"):
            value = self.add(value, self.signed(self.product))
        return value

    def product(self) -> Value:
        """Powers joined by *, / or nothing."""
        value, divided = self.signed(self.power), False
        while True:
            if self.take("*", "×"):
                value, divided = self.multiply(value, self.signed(self.power)), False
            elif self.take("/", "//"):
                value, divided = self.divide(value, self.signed(self.power)), True
            elif self.starts_factor(token := self.peek()):
                factor = self.power()
                if divided and self.number(factor) is not None:
                    # 1/2i is -i/2 to MATLAB, Julia and Python, and i/2 to Mathematica.
                    raise InputError(f"{shown(token)} may be above or below the fraction bar; add * or brackets")
                value = self.multiply(value, factor)
            else:
                return value

    def power(self) -> Value:
        """An atom with an optional exponent, or e^x."""
        if self.tokens[-2:] in (["^", "e"], ["^", "E"]):
            del self.tokens[-2:]
            is_bracketed, exponent = self.peek() in _CLOSERS, self.scalar(self.signed(self.atom))
            if not is_bracketed and self.peek().isalpha():
                raise InputError(f"{shown(self.peek())} may be in the exponent or after it; add * or brackets")
            return self.lifted(exponent.exp())
        base = self.atom()
        if not self.take("^", "**"):
            return base
        return self.lifted(self.scalar(base) ** self.scalar(self.signed(self.atom)))

    def atom(self) -> Value:
        """One operand, within the limit on nesting."""
        if not self.tokens:
            raise InputError("a number is missing")
        self.depth += 1
        if self.depth > input_limits.NESTING:
            raise InputError(f"brackets are nested more than {input_limits.NESTING} deep")
        value = self.operand(self.tokens.pop())
        self.depth -= 1
        return value

    def operand(self, token: str) -> Value:
        """The value that starts with this token. Subclasses add their own kinds."""
        if token in ("(", "{"):
            return self.closed_by(_CLOSERS[token])
        if token == "frac":
            return self.divide(self.atom(), self.atom())
        return self.lifted(self.constant(token))

    def constant(self, token: str) -> Number:
        """A numeral, i, pi, or a function of a number."""
        if re.fullmatch(DECIMAL, token):
            value = decimal(token)
            self.places, self.figures = max(self.places, value.places), max(self.figures, value.figures)
            return value
        name = token.rpartition(".")[2].lower()
        if token in _UNITS:
            # In 0.1+i0.2 the numeral is a factor, which it is nowhere else.
            has_numeral = re.fullmatch(DECIMAL, self.peek()) and self.tokens[-2:-1] not in (["^"], ["**"])
            return UNIT * self.constant(self.tokens.pop()) if has_numeral else UNIT
        if name == "pi":
            return pi()
        if token == "√":
            return self.scalar(self.atom()).sqrt()
        if name in _FUNCTIONS and (opener := self.take(*_CLOSERS)):
            return _FUNCTIONS[name](self.scalar(self.closed_by(_CLOSERS[opener])))
        if name in ("nan", "inf", "infinity", "indeterminate"):
            raise InputError("NaN and infinity are not allowed")
        raise InputError(f"unexpected {shown(token)}")

    def closed_by(self, closer: str) -> Value:
        """A sum and its closing bracket."""
        value = self.sum()
        if not self.take(closer):
            raise InputError(f"{closer!r} is missing")
        return value


class _Numbers(Arithmetic[Number]):
    def lifted(self, number: Number) -> Number:
        return number

    def number(self, value: Number) -> Number:
        return value

    def add(self, left: Number, right: Number) -> Number:
        return left + right

    def multiply(self, left: Number, right: Number) -> Number:
        return left * right
