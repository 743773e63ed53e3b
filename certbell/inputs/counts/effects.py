"""Any effects: a stack of matrices and a vector of counts, which are one group."""

import re
from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np
from flint import fmpq

from ...checker.matrix import ONE, Matrix, combine, identity
from ...checker.psd import is_psd
from ...errors import InputError
from ...exact.number_syntax import shown
from ..files.table import Array, Variables, checked, to_floats
from ..parties import Dims, infer_dims, read_dims, settle_dims
from .grouping import Measured, Reading, require_room
from .numerals import read_value
from .projectors import PLACES

_EFFECTS = re.compile(r"(?i)(?:.*[/_ ])?(?:emn|e|m|effects?|povms?|proj\w*|operators?|ops|measurements?)(?:_\w+)?")
_COUNTS = re.compile(r"(?i)(?:.*[/_ ])?(?:nm|n|counts?|coinc\w*|clicks|events|freq\w*)(?:_\w+)?")
_STATES = re.compile(r"(?i)rho|state|psi|densit|sigma")
_SCALES = re.compile(r"(?i)(?:.*[/_ ])?(?:times?|t|seconds|durations?|exposures?|efficienc\w+|eta)")
_TOLERANCE = 2e-3
"""How far from Hermitian and positive, for its size, an effect printed to three decimals may be."""


def effects_reader(
    variables: Variables, variable: str | None, asked: Dims | None, parties: int | None
) -> Callable[[], Measured] | None:
    """`variable` may name the two arrays, as EFFECTS,COUNTS. Else their names, or their contents, must tell."""
    names = list(variables) if variable is None else variable.split(",")
    shapes = {name: variables[name][0] for name in names if name in variables}
    lengths = {name: prod(shape) for name, shape in shapes.items() if sum(n > 1 for n in shape) == 1}
    pairs = [
        (stack, vector)
        for stack, shape in shapes.items()
        for vector, length in lengths.items()
        if len(shape) == 3 and shape[1] > 1 and shape in ((length, shape[1], shape[1]), (shape[1], shape[1], length))
    ]
    if variable is None:
        pairs = [pair for pair in pairs if not _STATES.search(pair[0]) and not _SCALES.fullmatch(pair[1])]
        named = [pair for pair in pairs if _COUNTS.fullmatch(pair[1])]
        pairs = [pair for pair in named if _EFFECTS.fullmatch(pair[0])] or [
            pair for pair in named or pairs if _are_counts(to_floats(checked(variables[pair[1]][1]().array)).ravel())
        ]
    return partial(_read, variables, *pairs[0], asked, parties) if len(pairs) == 1 else None


def _are_counts(values: Array) -> bool:
    """A vector beside a stack of states would be its parameter, which runs in order."""
    steps = np.diff(values.real)
    return bool(not np.iscomplexobj(values) and (values % 1 == 0).all() and steps.min() < 0 < steps.max())


def _read(variables: Variables, stack: str, vector: str, asked: Dims | None, parties: int | None) -> Measured:
    cells, shape = prod(variables[vector][0]), variables[stack][0]
    require_room(cells, (shape[1],))
    table, counts = variables[stack][1](), checked(variables[vector][1]().array).ravel()
    is_last = table.stack_axis != 0 if len(set(shape)) == 1 else shape[0] == shape[1]
    effects = to_floats(checked(table.array)).astype(complex)
    effects = np.moveaxis(effects, -1, 0) if is_last else effects
    own = None
    if "dims" in variables:
        own = read_dims(
            [int(abs(x)) if x % 1 == 0 else x for x in to_floats(checked(variables["dims"][1]().array)).real.flat]
        )
    notices = [f"read {shown(stack)} as effects, rounded to {PLACES} digits, and {shown(vector)} as their counts"]
    dims = settle_dims(shape[1], own, asked)
    if dims is None:
        dims, inferred = infer_dims(shape[1], parties, None)
        notices += inferred
    scales = [name for name, (size, _) in variables.items() if _SCALES.fullmatch(name) and prod(size) == cells]
    weights = [ONE] * cells
    for name in scales:
        factors = [read_value(x, "entry", shown(name)) for x in checked(variables[name][1]().array).flat]
        if min(factors) <= 0:
            raise InputError(f"the entries of {shown(name)} must be positive")
        weights = [weight * factor for weight, factor in zip(weights, factors, strict=True)]
        notices.append(f"scaled each effect by its entry of {shown(name)}")
    readings = []
    for k, effect in enumerate(effects):
        name = f"effect {k + 1}"
        unit, matrix = _exact(effect, name)
        readings.append(
            Reading(name, shown(vector), read_value(counts[k], "count", name), weights[k] * unit, (matrix,))
        )
    return Measured(dims, readings, notices, is_one_group=True)


def _exact(effect: Array, name: str) -> tuple[fmpq, Matrix]:
    """A power of ten, and a PSD matrix of short decimals, whose product is next to the effect."""
    size, largest = len(effect), np.abs(effect).max()
    if not 1e-100 < largest < 1e100:
        raise InputError(f"{name} is zero, or far too small or large")
    exponent = int(np.ceil(np.log10(largest) - 1e-6))
    effect = effect / 10.0**exponent
    values, vectors = np.linalg.eigh((effect + effect.conj().T) / 2)
    if max(np.abs(effect - effect.conj().T).max(), -values[0]) > _TOLERANCE * max(values[-1], 0):
        raise InputError(f"{name}, counting from 1, is not Hermitian and positive, so it is no effect")
    effect = (vectors * np.maximum(values, 0)) @ vectors.conj().T
    units = np.rint((effect + effect.conj().T) / 2 * 10**PLACES)
    real, imag = units.real.astype(np.int64).tolist(), units.imag.astype(np.int64).tolist()
    entries = {
        (i, j): (fmpq(real[i][j], 10**PLACES), fmpq(imag[i][j], 10**PLACES))
        for i in range(size)
        for j in range(size)
        if real[i][j] or imag[i][j]
    }
    if not is_psd(entries):  # Rounding moves an eigenvalue by less than `size` last places.
        entries = combine([(ONE, entries), (fmpq(size, 10**PLACES), identity(size))])
    return fmpq(10) ** exponent, Matrix.from_entries(entries, size, size)
