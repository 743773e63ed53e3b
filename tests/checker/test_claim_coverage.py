"""A theorem covers a given state exactly when its radius reaches it."""

import json

import checker_reference as ref
import pytest
from checker_kit import VALID, build, encoded, notation, refusal
from flint import fmpq

from certbell.checker.coverage import require_inequality, require_state
from certbell.checker.goal import AnyDimension
from certbell.checker.inequality import Inequality
from certbell.checker.state import State
from certbell.checker.theorem import check

ZERO, STEP = fmpq(0), fmpq(1, 400)


def diagonal(*numbers):
    return ref.entries(ref.array(notation.diagonal(*numbers)))


def tilted(shift):
    """At trace distance 2 * shift from white noise."""
    return State((2, 2), sparse=diagonal(fmpq(1, 4) + shift, fmpq(1, 4) - shift, fmpq(1, 4), fmpq(1, 4)))


@pytest.mark.parametrize(
    ("shift", "distance", "majorant", "covered"),
    [
        (ZERO, 4 * STEP, (), True),
        (2 * STEP, ZERO, (2 * STEP,), True),
        (STEP, 2 * STEP, (STEP,), True),
        (STEP, 3 * STEP, (STEP,), False),
        (3 * STEP, ZERO, (3 * STEP,), False),
        (3 * STEP, ZERO, (2 * STEP,), False),  # a hint that lies under the difference
        (3 * STEP, ZERO, (3 * STEP, -3 * STEP), False),  # a hint that is not positive
    ],
)
def test_radius_of_one_in_a_hundred(shift, distance, majorant, covered):
    theorem = check(VALID["segments"].encode())[0]
    error = refusal(require_state, theorem, tilted(shift), distance, ZERO, diagonal(*majorant) if majorant else {})
    assert error is None if covered else "about another state" in error.reason


@pytest.mark.parametrize("p", [fmpq(7, 10), fmpq(3, 4), fmpq(4, 5), fmpq(1), fmpq(11, 10)])
def test_members_of_a_segment(p):
    theorem = check(VALID["segments"].encode())[1]
    error = refusal(require_state, theorem, theorem.claim.states.at(p), ZERO, p, {})
    assert error is None if fmpq(3, 4) <= p <= 1 else "outside its interval" in error.reason


def test_one_state_in_another_spelling():
    (theorem,) = check(VALID["party-swap"].encode())
    state = State((2, 2), fmpq(1), sparse=diagonal(*[fmpq(sign, 4) for sign in (-1, 1, 1, -1)]))
    assert refusal(require_state, theorem, state, ZERO, ZERO, {}) is None


def test_an_upper_bound_over_all_states_covers_each():
    both = json.loads(VALID["npa"])["theorems"][0]
    upper = notation.theorem(build.ANY, build.ROTATED, upper=(10, *both["proof"]["upper"]))
    with_lower, without = check(encoded(notation.certificate(both, upper)))
    assert refusal(require_state, without, State((5, 7), fmpq(1)), fmpq(1), ZERO, {}) is None
    assert refusal(require_state, with_lower, AnyDimension(), ZERO, ZERO, {}) is None


def test_inequality_must_match_in_scale():
    (theorem,) = check(VALID["gram-transposed"].encode())
    event = (((0, 0),), ((0, 0),))
    assert refusal(require_inequality, theorem, Inequality(((2,), (2,)), {event: fmpq(-6)})) is None
    assert (
        "another inequality" in refusal(require_inequality, theorem, Inequality(((2,), (2,)), {event: fmpq(-1)})).reason
    )
