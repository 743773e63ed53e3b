"""Each state of the catalogue as a formula in kets. Only a label that has been checked may be passed in."""

import re
from collections.abc import Callable, Iterable
from math import isqrt
from typing import NamedTuple

from ...exact.number_syntax import parse_rational
from ..wording.checked_labels import WHITE_NOISE, Named
from ..wording.numerals import exactly
from ..wording.phrases import spelled, systems


class Formula(NamedTuple):
    """A state by its name in a paper, its density operator, its dimension, and the papers that it comes from."""

    name: str
    operator: str
    where: tuple[str, ...]
    """The equations that define the symbols of `operator`."""
    size: int
    sources: tuple[str, ...] = ()
    full_name: str = ""
    """With the parameters, for a title that has no room for the formula. Empty if the name says all."""

    @property
    def title(self) -> str:
        """The name for a picture."""
        return self.full_name or self.name


def name_and_values(label: str) -> tuple[str, dict[str, str]]:
    """The parts of a label such as werner:d=2,p=0.7."""
    name, _, written = label.partition(":")
    return name, dict(item.split("=") for item in written.split(",") if item)


def _projector(ket: str) -> str:
    return f"|{ket}⟩⟨{ket}|"


def _grouped(operator: str) -> str:
    return f"[{operator}]" if " + " in operator else operator


def mixed(weight: str, first: str, second: str) -> str:
    """`weight` is a numeral, or the letter p."""
    if weight in ("0", "1"):
        return first if weight == "1" else second
    factors = ("p", "1 - p") if weight == "p" else (weight, exactly(1 - parse_rational(weight)))
    shown = (f"({factor})" if set(factor) & set("/ ") else factor for factor in factors)
    return " + ".join(f"{factor} {_grouped(part)}" for factor, part in zip(shown, (first, second), strict=True))


def _normalised(kets: Iterable[str], count: int) -> str:
    """Of more than four kets, the first two and the last are enough."""
    terms = [f"|{ket}⟩" for ket in kets]
    shown = terms if count <= 4 else [*terms[:2], "…", terms[-1]]
    return f"({' + '.join(shown)})/{isqrt(count) if isqrt(count) ** 2 == count else f'√{count}'}"


def _pure(name: str, symbol: str, ket: str, size: int = 4) -> Formula:
    return Formula(name, _projector(symbol), (f"|{symbol}⟩ = {ket}",), size)


def _bell(letter: str, sign: str) -> Formula:
    first, second = ("00", "11") if letter == "Φ" else ("01", "10")
    ket = f"(|{first}⟩ {sign} |{second}⟩)/√2"
    if letter + sign == "Ψ-":
        return _pure("the singlet state", "Ψ^{-}", ket)
    return _pure("a Bell state", f"{letter}^{{{sign}}}", ket)._replace(full_name=f"the Bell state {ket}")


def _collins_gisin(p: str = "p") -> Formula:
    operator, where = mixed(p, _projector("ψ"), _projector("01")), ("|ψ⟩ = (2|00⟩ + |11⟩)/√5",)
    return Formula("the Collins-Gisin state", operator, where, 4, ("CollinsGisin2004",))


def _isotropic(d: str, p: str = "p") -> Formula:
    levels = int(d)
    ket = _normalised((f"{k}{',' * (levels > 10)}{k}" for k in range(levels)), levels)
    name, operator = f"the isotropic state of {systems((levels, levels))}", mixed(p, _projector("Φ"), f"I/{levels**2}")
    return Formula(name, operator, (f"|Φ⟩ = {ket}",), levels**2, ("Horodecki1999",))


def _werner(d: str, p: str = "p") -> Formula:
    levels, singlet = int(d), _bell("Ψ", "-")
    operator, where = singlet.operator, singlet.where
    if levels > 2:
        operator = f"Π/{levels * (levels - 1) // 2}"
        where = (f"Π = Σ_{{j<k}} {_projector('ψ_{jk}')}", "|ψ_{jk}⟩ = (|jk⟩ - |kj⟩)/√2")
    name = f"the Werner state of {systems((levels, levels))}"
    return Formula(name, mixed(p, operator, f"I/{levels**2}"), where, levels**2, ("Werner1989",))


def _horodecki(p: str) -> Formula:
    products = " + ".join(map(_projector, ("01", "02", "10", "12", "21")))
    where = (
        f"Π = {products}",
        "|Φ⟩ = (|00⟩ + |11⟩ + |22⟩)/√3",
        "|χ⟩ = (√(1 + a) |20⟩ + √(1 - a) |22⟩)/√2",
        f"a = {p}",
    )
    operator = f"(a Π + 3a {_projector('Φ')} + {_projector('χ')})/(8a + 1)"
    return Formula("the Horodecki state of two qutrits", operator, where, 9, ("Horodecki1997",))


def _vertesi_brunner() -> Formula:
    weights = enumerate((3257, 1800, 1800, 27), 1)
    operator = " + ".join(f"{weight} {_projector(f'ψ_{{{k}}}')}" for k, weight in weights)
    where = (
        "|ψ_{1}⟩ = (|00⟩ + |11⟩)/√2",
        "|ψ_{2}⟩ = a (|01⟩ + |10⟩) + |02⟩/60 - 3|21⟩/10",
        "|ψ_{3}⟩ = a (|00⟩ - |11⟩) + |12⟩/60 + 3|20⟩/10",
        "|ψ_{4}⟩ = (|10⟩ - |01⟩ + |22⟩)/√3",
        "a = √(131/288)",
    )
    return Formula("the Vértesi-Brunner state of two qutrits", f"({operator})/6884", where, 9, ("VertesiBrunner2014",))


def _schmidt(theta: str) -> Formula:
    angle = theta.replace("pi", "π")
    ket = f"cos({angle})|00⟩ + sin({angle})|11⟩"
    return _pure("a pure state of two qubits", "ψ", ket)._replace(full_name=f"the state {ket}")


def _ghz(n: str) -> Formula:
    qubits = int(n)
    ket = _normalised((bit * qubits for bit in "01"), 2)
    return _pure(f"the GHZ state of {systems((2,) * qubits)}", "GHZ", ket, 2**qubits)


def _w(n: str) -> Formula:
    qubits = int(n)
    ket = _normalised((f"{2**k:0{qubits}b}" for k in reversed(range(qubits))), qubits)
    return _pure(f"the W state of {systems((2,) * qubits)}", "W", ket, 2**qubits)


FORMULAS: dict[str, Callable[..., Formula]] = {
    "collins-gisin": _collins_gisin,
    "isotropic": _isotropic,
    "werner": _werner,
    "horodecki": _horodecki,
    "vertesi-brunner": _vertesi_brunner,
    "singlet": lambda: _bell("Ψ", "-"),
    "psi-minus": lambda: _bell("Ψ", "-"),
    "psi-plus": lambda: _bell("Ψ", "+"),
    "phi-minus": lambda: _bell("Φ", "-"),
    "phi-plus": lambda: _bell("Φ", "+"),
    "pure": _schmidt,
    "ghz": _ghz,
    "w": _w,
}


def formula(label: str) -> Formula | None:
    """A family keeps the letter p."""
    key, values = name_and_values(label)
    if key not in FORMULAS:
        return None
    visibility, copies = values.pop("visibility", None), int(values.pop("copies", 1))
    state = FORMULAS[key](**values)
    name, title, operator = state.name, state.title, state.operator
    if "p" in values:
        title += f" ({'a =' if key == 'horodecki' else 'weight'} {values['p']})"
    if visibility:
        name, title = f"{name} in white noise", f"{title} at visibility {visibility}"
        operator = mixed(visibility, operator, f"I/{state.size}")
    if copies > 1:
        name, title = (f"{spelled(copies, 'copy', 'copies')} of {words}" for words in (name, title))
        operator = f"({operator})^{{⊗{copies}}}"
    return Formula(name, operator, state.where, state.size**copies, state.sources, title)


def primed(state: Formula) -> Formula:
    """With symbols that cannot be taken for those of another state."""

    def marked(text: str) -> str:
        return re.sub(r"([ΦΨψχΠW]|GHZ|(?<![a-z])a(?![a-z]))([_^]\{.*?\})?", r"\1\2′", text)

    return state._replace(operator=marked(state.operator), where=tuple(map(marked, state.where)))


def formula_of(named: Named) -> Formula | None:
    """A named state or family, or a mixture of two named states."""
    end = formula(named.name)
    if end is None or named.start is None:
        return end
    if named.start == WHITE_NOISE:
        name, title = (f"{words} mixed with white noise" for words in (end.name, end.title))
        return end._replace(name=name, full_name=title, operator=mixed("p", end.operator, f"I/{end.size}"))
    if (start := formula(named.start)) is None:
        return None
    equations = {*start.where, *end.where}
    if len({equation.partition(" = ")[0] for equation in equations}) < len(equations):
        start = primed(start)
    where, sources = (tuple(dict.fromkeys(both)) for both in (end.where + start.where, end.sources + start.sources))
    name, title = (
        f"a mixture of {end.name} and {start.name}",
        f"the mixture of {end.title}, with weight p, and {start.title}",
    )
    return Formula(name, mixed("p", end.operator, start.operator), where, end.size, sources, title)
