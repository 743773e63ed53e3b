"""Bounds on the largest value of one Bell expression, set against its local bound."""

from contextlib import suppress
from functools import cached_property
from math import isfinite

from flint import fmpq

from ...checker.counts.region import Region
from ...checker.rules.witness import Witness, bell_operator, value
from ...checker.state_sets import source_of
from ...checker.theorem import BoundTheorem, Theorem
from ...exact.encoding import Json
from ..paper.inequalities import STORED_INEQUALITY, inequality_blocks, inequality_title
from ..paper.outline import upper_outline
from ..subjects.kinds import subject_of
from ..subjects.subject import Mood, Subject
from ..wording.checked_labels import inequality_name
from ..wording.markup import PLAIN, Item, Markup
from ..wording.numerals import BRIEF, FULL, Rounding, exactly, with_error
from ..wording.phrases import in_brackets, scenario
from ..wording.typed_inequality import pasteable
from ..wording.white_noise import noise_sentences
from .presenter import VERDICTS, Naming, Presenter, ball_steps, channel_steps, plain

FOUND = "found"
"""The label of an inequality that the search found, or the part of it before a colon."""
MOODS = {"violation": Mood.ASSERTS, "no-violation": Mood.DENIES, "undecided": Mood.NEUTRAL}
LARGEST_FIT = 27
"""The dimension up to which an error is estimated. It takes the eigenvalues of a matrix with D² rows."""
NO_ERROR = 1e-12
"""A relative error this small belongs to constant answers, whose value owes nothing to the counts."""


def lower_steps(theorem: BoundTheorem, subject: Subject, markup: Markup) -> list[Item]:
    """The step for the lower bound, if there is one."""
    witness = theorem.witness
    return plain([f"Lower bound: the certificate gives {subject.lower_step(witness, markup)}."] if witness else [])


class Bounds(Presenter):
    """lower <= S <= upper, and so a violation, none, or neither."""

    def __init__(self, theorem: Theorem) -> None:
        claim, self.theorem = theorem.claim, theorem
        self.verdict, self.subject, self.projective = theorem.verdict, subject_of(claim.states), claim.projective
        self.inequality, self.witness, self.fit = claim.inequality, theorem.witness, theorem.inside
        self.lower, self.upper, self.local_bound = claim.lower, claim.upper, theorem.local_bound
        self.problem = (self.subject.family, claim.inequality, claim.projective, self.subject.radius)
        self.settles_locality = theorem.verdict == "violation"

    @cached_property
    def _name(self) -> str | None:
        return inequality_name(self.theorem.claim.inequality, self.theorem.claim.inequality_label)

    def inequality_phrase(self, markup: Markup) -> str:
        claim = self.theorem.claim
        if self._name:
            return markup.code(self._name)
        label = None if claim.inequality_label == FOUND else claim.inequality_label
        return "the stored inequality" + in_brackets(markup, scenario(claim.inequality.outcomes), label=label)

    def inequality_title(self, markup: Markup, with_scenario: bool = False) -> str:
        inequality = self.theorem.claim.inequality
        title = inequality_title(inequality, self._name, markup)[0]
        return title + f" ({scenario(inequality.outcomes)})" * (with_scenario and title == STORED_INEQUALITY)

    def unchecked_label(self) -> str | None:
        return self.theorem.claim.inequality_label if self.inequality_title(PLAIN) == STORED_INEQUALITY else None

    def found_inequality(self) -> str | None:
        claim = self.theorem.claim
        if self.verdict != "violation" or (claim.inequality_label or "").partition(":")[0] != FOUND:
            return None
        return pasteable(claim.inequality, self.theorem.local_bound)

    def _bounds(self, markup: Markup, rounding: Rounding = FULL) -> str:
        """Rounded outward, and set against the local bound."""
        lower, upper, local = self.lower, self.upper, self.theorem.local_bound
        state, beta = self.subject.one_of_all(), exactly(local)
        some, every = (f" for some {state}", f" for every {state}") if state else ("", "")
        tight = lower == upper and not state
        if self.verdict == "no-violation":
            return f"{markup.math(f'S = {beta}' if tight else f'S ≤ {beta}')}, the local bound"
        # In full, all three numbers can be told apart. In brief it is enough that a violation shows.
        apart = (local, upper) if rounding is FULL else [local] * (self.verdict == "violation")
        least = None if lower is None else rounding.below(lower, *apart)
        most = None if upper is None else rounding.above(upper, *((local, lower) if rounding is FULL else ()))
        tight &= least == most
        at_most = [f"{markup.math(f'S ≤ {most}')}{every}"] if most and not tight else []
        if self.verdict == "violation":
            at_least = markup.math(f"S {'=' if tight else '≥'} {least} > {beta}")
            return ", and ".join([f"{at_least}, the local bound", *at_most])
        if least and most and not state:
            reached = markup.math(f"{least} ≤ S ≤ {most}")
        else:
            reached = " and ".join([f"{markup.math(f'S ≥ {least}')}{some}", *at_most] if least else at_most)
        return f"{reached}; the local bound is {markup.math(beta)}"

    def statement(self, markup: Markup) -> str:
        inequality, states = self.inequality_phrase(markup), self.subject.phrase(MOODS[self.verdict], markup)
        about = f"for {inequality} and {states}" if self.verdict == "undecided" else f"of {inequality} by {states}"
        return f"{VERDICTS[self.verdict]} {about}{self.where(markup)}{self.scope()}: {self._bounds(markup)}."

    def in_scan(self, verdict: str, names_inequality: bool) -> str:
        which = f" of {self.inequality_phrase(PLAIN)}" if names_inequality else ""
        return f"{VERDICTS[verdict]}{which}: {self._bounds(PLAIN)}"

    def in_family(self, markup: Markup, in_window: bool) -> str:
        which = f" of {self.inequality_phrase(markup)}" if in_window else ""
        return f"{VERDICTS[self.verdict]}{which}{self.where(markup)}{self.scope()}: {self._bounds(markup)}."

    def claim(self, states: Naming, markup: Markup, in_window: bool = False) -> str:
        named, reached = states(MOODS[self.verdict], markup), self._bounds(markup, BRIEF)
        inequality = self.inequality_title(markup, with_scenario=in_window)
        if self.verdict == "no-violation":
            kind = "projective measurements" if self.projective else "local measurements (POVMs)"
            loss = ", however missing clicks are counted" * self.subject.has_loss
            return f"no {kind} on {named} violate {inequality}{loss}: {reached}"
        scope = " with projective measurements" * self.projective
        if self.verdict == "undecided":
            return f"on {named}{scope}, {inequality} has {reached}"
        # At the start of a family's interval the margin is only what the search happened to leave.
        is_telling = self.subject.interval is None or self.upper is not None
        return f"{named} violates {inequality}{scope}" + f": {reached}" * is_telling

    def notation(self, markup: Markup) -> list[str]:
        kind = "projective measurements" if self.projective else "measurements (POVMs)"
        loss = " and all ways to count a missing click" * self.subject.has_loss
        return [
            f"{markup.math('S')} is the largest value of the Bell expression on a state, over all local {kind}{loss}."
        ]

    def definitions(self, markup: Markup, is_brief: bool) -> list[str]:
        return inequality_blocks(self.theorem.claim.inequality, self._name, markup, is_brief)

    def attained(self, witness: Witness) -> list[fmpq]:
        """The witness's value on the source, or at the two ends of its segment, less what the radius may cost."""
        if self.subject.ends is None:
            return [witness.value]
        values = [value(self.theorem.claim.inequality, end, witness.on_source) for end in self.subject.extremes()]
        return [each - (min(values) - witness.value) for each in values]

    def noise_borne(self, markup: Markup) -> list[str]:
        # At the threshold in a channel's strength, the witness has nothing to spare.
        if self.witness is None or self.verdict != "violation" or self.subject.interval != self.subject.ends:
            return []
        return noise_sentences(self.theorem, self.witness, self.attained(self.witness), markup)

    @cached_property
    def estimate(self) -> tuple[float, float] | None:
        """The witness's value on the state fitted to counts, and its standard error. Neither is proved."""
        region = source_of(self.theorem.claim.states)
        if self.witness is None or self.fit is None or not isinstance(region, Region) or region.size > LARGEST_FIT:
            return None
        # `verify` works without numpy, and exact numbers may lie outside the range of a double.
        with suppress(ImportError, ArithmeticError, ValueError):
            from ...exact.estimates import estimate

            found = estimate(region, self.fit, bell_operator(self.theorem.claim.inequality, self.witness.on_source))
            if isfinite(found.error) and found.error > NO_ERROR * abs(found.value):
                return found.value, found.error
        return None

    def unproved(self, markup: Markup) -> list[str]:
        if self.estimate is None:
            return []
        said = markup.math(with_error(*self.estimate))
        return [f"Not proved: the usual estimate for these settings is {said} (the fitted state; one standard error)."]

    def outline(self, proof: Json, markup: Markup) -> list[Item]:
        items, ends = lower_steps(self.theorem, self.subject, markup), self.subject.ends
        if trees := proof.get("upper"):
            items += ball_steps(self.theorem, markup) + channel_steps(proof, markup)
            items += plain(self.subject.upper_steps(self.theorem.rules_used))
            items += upper_outline(self.theorem, trees, ends, markup)
            if ends:
                convex = f"{markup.math('S')} is convex in the state, so the upper bound holds between the two ends."
                items += plain([convex])
        return items + plain(self.subject.closing_steps(markup))
