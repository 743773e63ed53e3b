"""A ket, or a sum of |ket><bra| terms, in Dirac's notation."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, ZERO
from ...errors import InputError
from ...exact import input_limits
from ...exact.number_syntax import Arithmetic, plain_signs, shown, tokens_of
from ...exact.typed_number import Number
from ...messages import Option
from ..files import topics
from ..files.remarks import look_for
from ..files.table import Array, Table
from ..parties import Dims, read_dims, written
from ..sources import KET

Levels = tuple[int, ...]
Sum = dict[tuple[Levels, Levels], Number]
"""The coefficient of each |ket><bra|. A side that is absent has no levels, so a number has the key NUMBER."""
NUMBER: tuple[Levels, Levels] = (), ()

MOST_PRODUCTS = 2**19
"""Products of terms that multiplying out a formula may take: a few seconds' work."""
_NORM_SLACK = 0.01
"""Squared norms that differ by less are the same but for rounded amplitudes."""
_HALF_ROOT = Number(fmpq(1, 2), radicand=2)
_LEVELS = {letter: level for level, letters in enumerate(("H↑ug", "V↓de")) for letter in letters}
_SUPERPOSED = {"+": 1, "D": 1, "-": -1, "A": -1}
_SPIN_ONE = {"+": 0, "0": 1, "-": 2}
_BELL = re.compile(r"(?i)\\?(?:(phi|[φϕ])|psi|ψ)[_^]?(?:([+⁺])|[-⁻])")
_BRAKET = re.compile(rf"(?:{KET}|[<⟨〈〈]([^|<>⟨⟩()\n]{{1,64}})\|)(?:_?([A-Z]{{1,16}})\b|_([0-9]{{1,16}}))?")
_COMMENT = r"(?m)(?:^|(?<=\s))[#%].*"
_NAME = re.compile(rf"\s*(?:(?:{KET})\w*|[^\W\d][\w ]*)\s*[:=]")
_LATEX = [
    (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-z])|\\[,;! ]|\$", " "),
    (r"\\[lr]?vert\b|[∣│]", "|"),
    (r"\\langle", "<"),
    (r"\\bra\{([^{}]*)\}", r"<\1|"),
    (r"\\uparrow", "↑"),
    (r"\\downarrow", "↓"),
    (r"\\(?:otimes|cdot|times)|⊗", "*"),
    (r"\\[dt]?frac", " frac"),
    (r"\\sqrt", "√"),
    (r"\\(?=pi|cos|sin|exp)", " "),
    (r"([_^])\{([-+]|[A-Z]+|(?<=_\{)[0-9]+)\}", r"\1\2"),
]


def from_dirac(text: str, asked: Dims | None) -> Table:
    """Comments, titles in words and a name such as `|ψ⟩ =` may come first. `asked` may add unused levels."""
    if len(text) > input_limits.EXPRESSION_CHARACTERS:
        raise InputError(f"a formula may have at most {input_limits.EXPRESSION_CHARACTERS} characters")
    comments, text = re.findall(_COMMENT, text), re.sub(_COMMENT, "", plain_signs(text))
    titles = re.match(r"(?:[ \t]*+(?:[^\W\d]{2}[\w :,.-]*+)?\n)+", text)
    remarks = (*comments, *(titles[0].split("\n") if titles else ()))
    text = text[titles.end() if titles else 0 :].strip(' \t\n"').rstrip(".,;")
    for pattern, plain in _LATEX:
        text = re.sub(pattern, plain, text)
    name = _NAME.match(text)
    text = text[name.end() :] if name else text
    table = _read(_Kets(text, is_spin=_is_spin(text, asked, remarks)), asked)
    said = look_for(topics.BOB_FIRST, remarks)
    # Kets say for themselves what their basis is, so only the order of the parties is left to a remark.
    return replace(table, notices=table.notices + said.notices, remarks=(said.declaration,) if said.declaration else ())


def _is_spin(text: str, asked: Dims | None, remarks: Sequence[str]) -> bool:
    """Whether the levels are a spin's. The signs in +, 0 and - may also stand for (|0> + |1>) and (|0> - |1>)."""
    labels = [_levels_in(found[1] or found[2] or found[3]) for found in _BRAKET.finditer(text)]
    used = {level for label in labels for level in label}
    if any(re.fullmatch("[-+][0-9]+", level) for level in used):
        return True
    if not used <= set(_SPIN_ONE) or used <= {"0"}:
        return False
    if asked and set(asked) in ({2}, {3}):
        return 3 in asked
    if (said := look_for(topics.SPIN_ONE, remarks).declaration) and "qubit" not in said.lower():
        return True
    if len(used) < 3:
        return False
    readings = [_Kets(text, is_spin).whole() for is_spin in (False, True)]
    as_qubits, as_spins = (_norm(terms) for terms in readings)
    if abs(as_qubits - as_spins) > _NORM_SLACK and not _are_whole(readings[1]):
        return abs(as_spins - 1) < abs(as_qubits - 1)
    # A qubit does not need all three.
    has_all = any(len(set(levels)) == 3 for levels in zip(*(ket + bra for ket, bra in readings[1]), strict=False))
    is_mixture = any(bra for _, bra in readings[1])
    if abs(as_qubits - as_spins) > _NORM_SLACK or (has_all and not is_mixture):
        spins, qubits = (Option("dims", written((dim,) * len(next(iter(readings[1]))[0]))) for dim in (3, 2))
        raise InputError(
            f"+, 0 and - may be the three levels of a spin 1, or states of a qubit: give {spins} or {qubits}"
        )
    return False


def _norm(terms: Sum) -> float:
    """A ket's squared norm, or an operator's trace."""
    return sum(
        complex(value).real * (ket == bra) if bra else abs(complex(value)) ** 2 for (ket, bra), value in terms.items()
    )


def _are_whole(terms: Sum) -> bool:
    return all(x.is_rational and x.real.q == x.imag.q == 1 for x in terms.values())


def _levels_in(label: str) -> list[str]:
    """One for each party: characters, or with separators whole numbers, which may then have a sign."""
    label = label.strip()
    return re.findall(r"(?<![^\s,;])[-+][0-9]+|[0-9]+|[^\s,;]" if re.search(r"[\s,;]", label) else ".", label)


def _read(parser: "_Kets", asked: Dims | None) -> Table:
    terms = parser.whole()
    dims = _dims(terms, asked, least=3 if parser.is_spin else 2)
    parser.require_order(len(next(iter(terms))[0]))
    array = _array(terms, dims, parser.places, parser.figures)
    notices = (f"read Dirac's notation, with the dimensions {written(dims)}", *parser.conventions)
    if array.ndim == 1 and _are_whole(terms):
        # Whole amplitudes, as in |00> + |11>, make no attempt at the norm.
        norm = sum((x * x.conjugate() for x in terms.values()), Number(ZERO)).sqrt()
        if norm and norm != Number(ONE):
            array, notices = array / norm, (*notices, "normalised the ket")
    return Table(array, dims if len(dims) > 1 else None, notices)


def _dims(terms: Sum, asked: Dims | None, least: int) -> Dims:
    kinds = {(len(ket), len(bra)) for ket, bra in terms}
    parties, bras = kinds.pop()
    if kinds or not parties or bras not in (0, parties):
        raise InputError("every term must be a ket, or every term a |ket><bra|, all of the same parties")
    used = [max(side[k] for key in terms for side in key if side) + 1 for k in range(parties)]
    room = (prod(asked),) if asked and parties == 1 else asked
    if room and len(room) == parties:
        if any(need > has for need, has in zip(used, room, strict=True)):
            raise InputError(f"the levels count from 0, and need the dimensions {written(used)}, not {written(room)}")
        return room
    return read_dims([max(need, least) for need in used])


def _array(terms: Sum, dims: Dims, places: int, figures: int) -> Array:
    sides = 2 if next(iter(terms))[1] else 1
    if prod(dims) ** sides > input_limits.TABLE_CELLS:
        raise InputError(f"the matrix would have more than {input_limits.TABLE_CELLS} entries")
    array = np.full(dims * sides, Number(ZERO), dtype=object)
    for (ket, bra), value in terms.items():
        array[ket + bra] = replace(value, places=places, figures=figures)
    return array.reshape((prod(dims),) * sides)


class _Kets(Arithmetic[Sum]):
    def __init__(self, text: str, is_spin: bool) -> None:
        self.is_spin = is_spin
        tokens, position = list[str](), 0
        self.subscripts: list[str] = []
        for found in _BRAKET.finditer(text):
            ket, macro, bra, letters, digits = found.groups()
            between, token = tokens_of(text[position : found.start()]), f"<{bra}|" if bra else f"|{ket or macro}>"
            if bra and not between and tokens and tokens[-1].endswith(">"):  # |a><b| is one factor
                tokens[-1:] = "(", tokens[-1], token, ")"
            else:
                tokens += [*between, token]
            self.subscripts += letters or digits or ""
            position = found.end()
        super().__init__(tokens + tokens_of(text[position:]))
        self.products, self.conventions = 0, dict[str, None]()

    def require_order(self, parties: int) -> None:
        """The parties are told by their places, so their names must not say otherwise."""
        names = sorted(set(self.subscripts))
        if names and (len(names) != parties or self.subscripts != names * (len(self.subscripts) // parties)):
            raise InputError("name the parties in the same, alphabetical order in every term, or leave their names out")

    def lifted(self, number: Number) -> Sum:
        return {NUMBER: number}

    def number(self, value: Sum) -> Number | None:
        return value.get(NUMBER) if len(value) == 1 else None

    def starts_factor(self, token: str) -> bool:
        return super().starts_factor(token) or _is_braket(token)

    def add(self, left: Sum, right: Sum) -> Sum:
        for key, value in right.items():
            left[key] = left.get(key, Number(ZERO)) + value
        return left

    def multiply(self, left: Sum, right: Sum) -> Sum:
        self.products += len(left) * len(right)
        if self.products > MOST_PRODUCTS:
            raise InputError("the formula has too many terms once it is multiplied out: save the amplitudes")
        if any(bra for _, bra in left) and any(ket and not bra for ket, bra in right):
            raise InputError("inner products are not supported")
        result: Sum = {}
        for (ket, bra), x in left.items():
            for (more, others), y in right.items():
                self.add(result, {(ket + more, bra + others): x * y})
        if any(len(side) > input_limits.PARTIES for key in result for side in key):
            raise InputError(f"a ket may have at most {input_limits.PARTIES} parties")
        return result

    def operand(self, token: str) -> Sum:
        if not _is_braket(token):
            return super().operand(token)
        kets = self.labelled(token[1:-1].strip())
        # Every labelled ket is real, so its bra has the same coefficients.
        return kets if token[0] == "|" else {((), ket): value for (ket, _), value in kets.items()}

    def labelled(self, label: str) -> Sum:
        if bell := _BELL.fullmatch(label):
            flip = int(not bell[1])
            return {((0, flip), ()): _HALF_ROOT, ((1, 1 - flip), ()): _HALF_ROOT if bell[2] else -_HALF_ROOT}
        value = self.lifted(Number(ONE))
        for letter in _levels_in(label):
            value = self.multiply(value, self.level(letter))
        return value

    def level(self, letter: str) -> Sum:
        if self.is_spin:
            if (level := _SPIN_ONE.get({"1": "+", "+1": "+", "-1": "-"}.get(letter, letter))) is None:
                raise InputError(f"the level {shown(letter)} is not one of a spin 1: number the levels from 0")
            self.conventions["took the levels +1, 0 and -1 of a spin 1 for |0>, |1> and |2>"] = None
            return {((level,), ()): Number(ONE)}
        if re.fullmatch("[0-9]+", letter):
            return {((int(letter),), ()): Number(ONE)}
        if letter in _LEVELS:
            self.conventions[f"took |{letter}> for |{_LEVELS[letter]}>"] = None
            return {((_LEVELS[letter],), ()): Number(ONE)}
        if letter in _SUPERPOSED:
            self.conventions[f"took |{letter}> for (|0> {'+-'[_SUPERPOSED[letter] < 0]} |1>)/sqrt(2)"] = None
            return {((0,), ()): _HALF_ROOT, ((1,), ()): _HALF_ROOT if _SUPERPOSED[letter] > 0 else -_HALF_ROOT}
        cause = "is defined in two ways" if letter in "RL" else "is not known"
        raise InputError(f"the level {shown(letter)} {cause}: write kets with digits, H and V, ↑ and ↓, or + and -")


def _is_braket(token: str) -> bool:
    return len(token) > 2 and token[0] in "|<"
