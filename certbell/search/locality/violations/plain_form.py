"""A found inequality as a person would write it: small integers, nothing unused, and its name if it has one."""

from math import gcd, lcm

import numpy as np
from flint import fmpq

from ....catalog import named_inequality
from ....checker.inequality import Inequality, Outcomes
from ....exact.arrays import Array, coefficients, first_indices
from ....exact.decimals import exact
from ....exact.notations import from_collins_gisin
from ....exact.problem import GivenInequality
from ....exact.relabelling import Pattern
from .candidate import Candidate, Effects, outcomes_of
from .known import names_for

LARGEST_MULTIPLE = 5_000
"""A facet from a linear program has whole coefficients at some multiple, which is sought up to here."""
DISTINCT_PLACES, NEARLY_WHOLE = 10, 1e-5
"""The linear program's accuracy, and what that grows to at such a multiple."""
FINE_SCALE = 10**6
"""Where no multiple is whole, rounding at this scale loses next to nothing of the violation."""
UNNAMED = "found"


def _whole_numbers(tensor: Array) -> Array:
    """The least multiple that is whole, without its constant; failing that, a fine rounding."""
    tensor = tensor.astype(float)
    tensor.flat[0] = 0
    if np.array_equal(tensor, np.rint(tensor)):
        return tensor.astype(np.int64)
    tensor /= np.abs(tensor).max()
    multiples = np.arange(1, LARGEST_MULTIPLE)
    for value in np.unique(np.abs(tensor).round(DISTINCT_PLACES)):
        multiples = multiples[np.abs(multiples * value - np.rint(multiples * value)) < NEARLY_WHOLE]
    tensor *= multiples[0] if len(multiples) else FINE_SCALE
    return tensor.round().astype(np.int64)


def _without_unused(found: Candidate) -> Candidate:
    """Merge the outcomes that it does not tell apart. A setting left with one outcome goes, unless it is the last."""
    tensor, effects = _whole_numbers(found.tensor), []
    for povms in found.effects:
        constant, slices, kept = tensor[0], [], []
        for first, povm in zip(first_indices([len(povm) for povm in povms]), povms, strict=True):
            gains = [*tensor[first : first + len(povm) - 1], np.zeros_like(constant)]
            groups: dict[bytes, list[int]] = {}
            for outcome, gain in enumerate(gains):
                groups.setdefault(gain.tobytes(), []).append(outcome)
            ordered = sorted(groups.values(), key=max)  # the group of the last outcome stays last
            if len(ordered) > 1:
                slices += [gains[group[0]] for group in ordered[:-1]]
                kept.append(np.array([povm[group].sum(0) for group in ordered]))
        if not kept:
            slices, kept = [np.zeros_like(constant)], [np.array([povms[0][0], povms[0][1:].sum(0)])]
        tensor = np.stack([constant, *slices], axis=-1)
        effects.append(kept)
    return Candidate(tensor, effects)


def is_positivity(facet: Candidate) -> bool:
    """Whether it says only that a probability is not negative."""
    return max(map(len, _without_unused(facet).effects)) == 1


def _in_lowest_terms(inequality: Inequality) -> Inequality:
    """Coprime integers and no constant, in correlators if that is the shorter way to write it."""
    in_correlators = max(map(max, inequality.outcomes)) == 2 and len(inequality.correlators) < len(inequality.terms)
    written, nobody = inequality.correlators if in_correlators else inequality.terms, ((),) * len(inequality.outcomes)
    varying = [coefficient for event, coefficient in written.items() if event != nobody]
    scale = fmpq(lcm(*(int(c.q) for c in varying)), gcd(*(int(c.p) for c in varying)))
    terms = {**inequality.terms, nobody: inequality.constant - written.get(nobody, 0)}
    return Inequality(inequality.outcomes, {event: c * scale for event, c in terms.items() if c})


def _relabelled(found: Candidate, tensor: Array, outcomes: Outcomes) -> Effects | None:
    """The same measurements, in the order in which they do for `tensor` what they did for the one found."""
    ours, theirs = (
        Pattern(from_collins_gisin(scenario, map(exact, table.ravel().tolist())), any_scale=True)
        for scenario, table in ((outcomes_of(found.effects), found.tensor), (outcomes, tensor))
    )
    if (renaming := ours.renaming_to(theirs, range(len(outcomes)))) is None:
        return None
    return [
        [povms[old][np.argsort(orders[old])] for old in np.argsort(settings)]
        for povms, settings, orders in zip(found.effects, renaming.settings, renaming.outcomes, strict=True)
    ]


def plain_form(found: Candidate) -> tuple[GivenInequality, Effects]:
    """The exact inequality, and the measurements in the order of its settings and outcomes."""
    found = _without_unused(found)
    outcomes, label = outcomes_of(found.effects), UNNAMED
    for name in names_for(outcomes):
        named = named_inequality(name)
        tensor, wanted = coefficients(named.inequality), named.inequality.outcomes
        if effects := _relabelled(found, tensor, wanted):
            return named, effects
        if len(outcomes) == 2 and (effects := _relabelled(found, tensor.T, wanted[::-1])):
            found, label = Candidate(_whole_numbers(tensor.T), effects), f"{UNNAMED}: {name} with the parties exchanged"
    inequality = from_collins_gisin(outcomes_of(found.effects), map(fmpq, found.tensor.ravel().tolist()))
    return GivenInequality(_in_lowest_terms(inequality), label), found.effects
