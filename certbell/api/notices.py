"""What a result does not give, and what to try next."""

from flint import fmpq

from ..checker.theorem import Theorem
from ..checker.tree import RULES
from ..exact.decimals import ceil_significant, magnitude
from ..exact.problem import GivenFamily, GivenState

SOLVER_PLACES = 7
MERE_ROUNDING = fmpq(1, 10**12)


def about_radius(given: GivenState | GivenFamily, is_covered: bool) -> list[str]:
    """The one statement of whether the theorem reaches an input that was changed to make it exact."""
    distance = f"{float(ceil_significant(given.distance, 2)):.2g}"
    if not is_covered:
        return [
            "The proof cannot carry a radius, so the theorem is about the exact state stored in the certificate. "
            f"It does not cover the input, which lies within {distance} of that state in trace norm."
        ]
    if given.notices and given.distance > MERE_ROUNDING:
        return [f"The theorem's radius covers the input, which lies within {distance} of what is stored."]
    return []


def shortfall_in_digits(theorem: Theorem, digits: int, witness_places: int) -> list[str]:
    """A notice if the bounds are good to fewer decimal places than were asked for."""
    lower, upper = theorem.claim.lower, theorem.claim.upper
    if lower is not None and upper is not None:
        what, reached = "The bounds agree to", digits if lower == upper else max(0, -magnitude(upper - lower) - 1)
    elif upper is not None:
        is_exact = upper == theorem.local_bound or all(RULES[name].is_exact for name in theorem.rules_used)
        what, reached = "A floating-point solver found the bound, to about", digits if is_exact else SOLVER_PLACES
    else:
        what, reached = "The witness settled to about", digits if lower == theorem.local_bound else witness_places
    return [] if reached >= digits else [f"{what} {reached} of the {digits} decimal places asked for."]
