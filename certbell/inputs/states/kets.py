"""A vector of amplitudes becomes an exact pure state."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from ...checker.matrix import ZERO, Gaussian
from ...errors import InputError
from ...exact import decimals, input_limits
from ...exact.nearby_states import enclosed_ket, pure_state, ray_distance, rounded, row, short_above, squared_norm
from ...exact.problem import GivenState
from ...messages import Option
from ..files.precision import ARITHMETIC_ERROR, Approximation, approximate, fraction_error, norm_above, simple_fractions
from ..files.table import Array

BITS = 56
"""Binary digits kept of the largest amplitude: a few more than a double has."""


def ket_state(array: Array, dims: tuple[int, ...], repair: bool) -> GivenState:
    """For a vector whose length is the product of `dims`. A norm that rounding does not explain needs `repair`."""
    given = approximate(array)
    if array.dtype.kind == "O":
        typed, excess = _from_typed(array, dims)
        if excess and given.binary:
            typed, excess = _from_floats(given, dims)
    else:
        typed, excess = _from_floats(given, dims)
    length = float(np.linalg.norm(given.values))
    if given.forgives(abs(length - 1), len(array) ** 0.5, repair):
        if not excess:
            return typed
        # Digits of norm h turn the ray by an angle whose sine is at most h / length, and length > 1/2.
        distance = short_above(typed.distance + excess + 4 * given.hidden)
        notice = (
            f"normalised the ket: its norm was {length:.12g}; every ket that prints the same gives a state "
            f"within {float(distance):.2g} of the one taken, in trace norm"
        )
        is_visible = given.is_printed or abs(length - 1) > len(array) * max(given.noise, ARITHMETIC_ERROR)
        return replace(typed, distance=distance, notices=(notice,) if is_visible else ())
    if not repair:
        advice = (
            f"{Option('repair', True)} normalises it"
            if abs(length - 1) < 0.1
            else "if these are its amplitudes, divide them by that"
        )
        raise InputError(f"read as a ket, this vector has the norm {length:.12g}, not 1; {advice}")
    return replace(typed, notices=(f"normalised the ket: its norm was {length:.12g}",))


def _from_typed(array: Array, dims: tuple[int, ...]) -> tuple[GivenState, fmpq]:
    """The state along the ket, and a bound on how far the ket's squared norm lies from 1."""
    ray = enclosed_ket(list(array), dims)
    squares = [(number * number.conjugate()).enclosed() for number in array]
    error = sum((square.error for square in squares), ZERO)
    excess = abs(sum((square.real for square in squares), ZERO) - 1)
    # A norm that its enclosure cannot tell from 1 is no sign of lost digits, and the ray is the same either way.
    return ray, excess + error if excess > error else ZERO


def _from_floats(given: Approximation, dims: tuple[int, ...]) -> tuple[GivenState, fmpq]:
    values = given.values
    fractions = simple_fractions(values, given.noise)
    if fractions and not fraction_error(fractions, given):
        amplitudes = [fractions.of(value) for value in values.tolist()]
        return GivenState(pure_state(row(amplitudes), dims)), abs(squared_norm(amplitudes) - 1)
    exact: list[Gaussian] = [(decimals.exact(value.real), decimals.exact(value.imag)) for value in values.tolist()]
    largest = values[np.abs(values).argmax()]
    ratios = values / largest
    if fractions := simple_fractions(ratios, given.noise / abs(largest)):
        ket, noise = row([fractions.of(ratio) for ratio in ratios.tolist()]), ZERO
    else:
        scale = fmpq(2) ** (BITS - int(np.frexp(abs(largest))[1]))
        ket = row([rounded(value, scale) for value in exact])
        # Rounding entangles a product state slightly; this much noise keeps it PPT.
        noise = len(values) * decimals.exact(given.epsilon) * 4
        noise = noise if len(values) <= input_limits.DENSE_SIZE else ZERO
    distance = ray_distance(ket, row(exact)) + 2 * noise + 4 * given.error / norm_above(values)
    return GivenState(pure_state(ket, dims, noise), short_above(distance)), abs(squared_norm(exact) - 1)
