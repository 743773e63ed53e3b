"""The named states, each from its formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, product

from flint import fmpq

from ..checker.matrix import ONE, ZERO, Entries, Matrix
from ..checker.state import State
from ..exact.nearby_states import enclosed_ket, enclosed_matrix, pure_state
from ..exact.problem import GivenFamily, GivenState
from ..exact.typed_number import Number, pi
from .name_syntax import THREE_PARTIES, Angle, Parameter, angle, integer, rational


@dataclass(frozen=True)
class NamedState:
    """`build` takes the parameters by name. If the state is affine in p, it takes the others and gives the family."""

    example: str
    description: str
    parameters: Mapping[str, Parameter]
    dims: Callable[..., tuple[int, ...]]
    build: Callable[..., GivenState | GivenFamily]
    affine: bool = False
    defaults: Mapping[str, int] = field(default_factory=dict)


def white_noise(dims: tuple[int, ...]) -> State:
    """The maximally mixed state."""
    return State(dims, noise=ONE)


def _superposition(dims: tuple[int, ...], amplitudes: Mapping[int, int]) -> State:
    entries = {(0, index): (fmpq(amplitude), ZERO) for index, amplitude in amplitudes.items()}
    return pure_state(Matrix.from_entries(entries, 1, State(dims).size), dims)


def _two_qutrits(parts: list[tuple[fmpq, dict[str, Number]]]) -> GivenState:
    """The sum of weight * |ket><ket|, for real kets whose amplitudes are listed by basis state."""
    numbers: dict[tuple[int, int], Number] = {}
    for weight, ket in parts:
        for (left, x), (right, y) in product(ket.items(), repeat=2):
            at = int(left, 3), int(right, 3)
            numbers[at] = numbers.get(at, Number(ZERO)) + Number(weight) * x * y
    given = enclosed_matrix(numbers, (3, 3))
    if given is None:
        raise ArithmeticError("the formula of a named state does not give a state")
    return given


def collins_gisin() -> GivenFamily:
    """From |01> at p = 0 to (2|00> + |11>)/sqrt(5) at p = 1."""
    return GivenFamily(_superposition((2, 2), {0b01: 1}), _superposition((2, 2), {0b00: 2, 0b11: 1}))


def isotropic(d: int) -> GivenFamily:
    """From white noise to the maximally entangled state of two d-level systems."""
    return GivenFamily(white_noise((d, d)), _superposition((d, d), {k * d + k: 1 for k in range(d)}))


def werner(d: int) -> GivenFamily:
    """From white noise to the normalised antisymmetric projector, which for qubits is the singlet."""
    if d == 2:
        return GivenFamily(white_noise((2, 2)), _superposition((2, 2), {0b01: 1, 0b10: -1}))
    weight = fmpq(1, d * (d - 1))
    entries: Entries = {}
    for a, b in combinations(range(d), 2):
        i, j = a * d + b, b * d + a
        entries[i, i] = entries[j, j] = weight, ZERO
        entries[i, j] = entries[j, i] = -weight, ZERO
    return GivenFamily(white_noise((d, d)), State((d, d), sparse=entries))


def horodecki(p: fmpq) -> GivenState:
    """P. Horodecki's bound entangled state of two qutrits, whose parameter is usually called a."""
    one, weight = Number(ONE), 1 / (8 * p + 1)
    parts = [(p * weight, {basis: one}) for basis in ("01", "02", "10", "12", "21")]
    parts.append((p * weight, {"00": one, "11": one, "22": one}))
    parts.append((weight, {"20": Number((1 + p) / 2).sqrt(), "22": Number((1 - p) / 2).sqrt()}))
    return _two_qutrits(parts)


def vertesi_brunner() -> GivenState:
    """Vertesi and Brunner's PPT state of rank four, as a mixture of its eigenvectors."""
    one, small, large = Number(ONE), Number(fmpq(1, 60)), Number(fmpq(3, 10))
    a = Number(fmpq(131, 2)).sqrt() / Number(fmpq(12))
    return _two_qutrits(
        [
            (fmpq(3257, 6884) / 2, {"00": one, "11": one}),
            (fmpq(450, 1721), {"01": a, "10": a, "02": small, "21": -large}),
            (fmpq(450, 1721), {"00": a, "11": -a, "12": small, "20": large}),
            (fmpq(27, 6884) / 3, {"01": -one, "10": one, "22": one}),
        ]
    )


def bell(first: int, sign: int) -> GivenState:
    """|first> plus or minus the basis state with both qubits flipped."""
    return GivenState(_superposition((2, 2), {first: 1, first ^ 0b11: sign}))


def _bell_entry(name: str, description: str, first: int, sign: int) -> NamedState:
    return NamedState(name, description, {}, lambda: (2, 2), partial(bell, first, sign))


def pure(theta: Angle) -> GivenState:
    """cos(theta)|00> + sin(theta)|11>."""
    eighths = 4 * theta.amount
    if not eighths or (theta.of_pi and eighths.q == 1):
        # By Niven's theorem no other angle that can be written here gives a rational state.
        cos, sin = [(1, 0), (1, 1), (0, 1), (1, -1)][int(eighths) % 4]
        return GivenState(_superposition((2, 2), {0b00: cos, 0b11: sin}))
    radians = Number(theta.amount) * pi() if theta.of_pi else Number(theta.amount)
    return enclosed_ket([radians.cos(), Number(ZERO), Number(ZERO), radians.sin()], (2, 2))


def ghz(n: int) -> GivenState:
    """(|0...0> + |1...1>)/sqrt(2) on n qubits."""
    return GivenState(_superposition((2,) * n, {0: 1, 2**n - 1: 1}))


def w(n: int) -> GivenState:
    """The even superposition of the n states with one qubit in |1>."""
    return GivenState(_superposition((2,) * n, {2**k: 1 for k in range(n)}))


_P, _D, _N = {"p": rational(0, 1)}, {"d": integer(2, 128)}, {"n": integer(2, 14)}

STATES = {
    "collins-gisin": NamedState(
        "collins-gisin:p=0.85",
        "(2|00> + |11>)/sqrt(5) with weight p, else |01>",
        _P,
        lambda **_: (2, 2),
        collins_gisin,
        affine=True,
    ),
    "isotropic": NamedState(
        "isotropic:d=3,p=3/4",
        "the maximally entangled state of two qudits with weight p, else white noise",
        _D | _P,
        lambda d, **_: (d, d),
        isotropic,
        affine=True,
    ),
    "werner": NamedState(
        "werner:d=2,p=0.7",
        "the normalised antisymmetric projector with weight p, else white noise",
        _D | _P,
        lambda d, **_: (d, d),
        werner,
        affine=True,
        defaults={"d": 2},
    ),
    "horodecki": NamedState(
        "horodecki:p=0.6", "P. Horodecki's bound entangled state of two qutrits", _P, lambda **_: (3, 3), horodecki
    ),
    "singlet": _bell_entry("singlet", "(|01> - |10>)/sqrt(2)", 0b01, -1),
    "phi-plus": _bell_entry("phi-plus", "(|00> + |11>)/sqrt(2); also phi+ or bell", 0b00, 1),
    "phi-minus": _bell_entry("phi-minus", "(|00> - |11>)/sqrt(2); also phi-", 0b00, -1),
    "psi-plus": _bell_entry("psi-plus", "(|01> + |10>)/sqrt(2); also psi+", 0b01, 1),
    "psi-minus": _bell_entry("psi-minus", "the singlet; also psi-", 0b01, -1),
    "pure": NamedState(
        "pure:theta=pi/8", "cos(theta)|00> + sin(theta)|11>", {"theta": angle}, lambda **_: (2, 2), pure
    ),
    "ghz": NamedState(
        "ghz:n=3", "(|0...0> + |1...1>)/sqrt(2) on n qubits", _N, lambda n: (2,) * n, ghz, defaults=THREE_PARTIES
    ),
    "w": NamedState(
        "w:n=3", "one excitation shared evenly by n qubits", _N, lambda n: (2,) * n, w, defaults=THREE_PARTIES
    ),
    "vertesi-brunner": NamedState(
        "vertesi-brunner",
        "the PPT state of two qutrits that violates a Bell inequality",
        {},
        lambda: (3, 3),
        vertesi_brunner,
    ),
}

SHORT_FORMS = {"bell": "phi-plus"} | {
    letter + ending: f"{name}-{sign}"
    for name, letters in (("phi", "φϕ"), ("psi", "ψ"))
    for letter in (name, *letters)
    for sign, marks in (("plus", "+⁺"), ("minus", "-⁻"))
    for ending in (sign, *marks)
}
