"""`threshold` in the strength of a channel, such as the critical efficiency of the detectors.

S falls as the channel gets stronger, so the theorem is two proofs at two points: a violation at one strength, and an
upper bound or a local model at a slightly greater one. Below, the *harm* is 0 where the channel does nothing and 1 at
its strongest: it is p for noise, and 1 - p for an efficiency.

The violation is followed by Newton's method. One set of measurements stops violating at some harm, and the best ones
for that harm reach further.
"""

from collections.abc import Callable

from flint import fmpq

from ...checker.channels import Channels
from ...checker.claim import read_claim
from ...checker.matrix import ONE, ZERO
from ...checker.reader import Node
from ...checker.rules import witness
from ...checker.state_sets import Degraded, OneState
from ...exact import encoding
from ...exact.decimals import floor_to, magnitude
from ...exact.encoding import Json
from ...exact.problem import GivenInequality
from ..job import Job
from ..lower.race import THOROUGH, LowerSearch
from ..settings import Settings
from .witnesses import NoisyStrategy, behind, see_saw

Probe = Callable[[Channels], Json | None]
"""Tries to decide the source behind these channels: a theorem with a verdict, or None."""
MOST_NEWTON_STEPS = 40
"""They converge quadratically, but only linearly where S leaves the local bound at a tangent."""
SPARE_PLACES = 3
"""Beyond the tolerance's, to which the end of a violation is located."""
STEP_GROWTH = 10
"""Of the distance from the violation, while no upper bound is found there."""


class StrengthThreshold:
    """One kind of the `channels` has p for some parties."""

    def __init__(self, probe: Probe, source: OneState, channels: Channels, tol: fmpq, settings: Settings) -> None:
        self._probe, self.source, self.channels, self.tol, self.settings = probe, source, channels, tol, settings
        self._places = -magnitude(tol)
        self._violation: tuple[fmpq, Job, NoisyStrategy] | None = None
        """The greatest harm at which a violation is known, and that violation."""
        self._bound: tuple[fmpq, Json] | None = None
        """The least harm at which none is possible, and that theorem."""
        self._undecided = -ONE
        """The greatest harm below that at which the probe has failed."""

    def _p(self, harm: fmpq) -> fmpq:
        return 1 - harm if None in self.channels.values.get("efficiency", ()) else harm

    def _states(self, low: fmpq, high: fmpq) -> Degraded:
        first, last = sorted(map(self._p, (low, high)))
        return Degraded(self.source, self.channels, (first, last))

    def run(self, is_near_first: bool = True) -> None:
        """With a given inequality, an upper bound usually starts right where the violation ends."""
        self._try(ZERO)
        step = self.tol
        while (harm := self._next_harm(step if is_near_first else None)) is not None:
            step = step * STEP_GROWTH if not self._try(harm) else self.tol

    def _next_harm(self, step: fmpq | None) -> fmpq | None:
        violated = self._violation_end(*self._violation) if self._violation else ZERO
        low, high = max(violated, self._undecided, ZERO), self._bound[0] if self._bound else None
        if high is None and step is not None and self._violation:
            return None if low == 1 else min(violated + step, ONE)
        if (ONE if high is None else high) - low <= self.tol:
            return ONE if high is None and low < 1 else None
        return floor_to((low + (ONE if high is None else high)) / 2, self._places + 1)

    def _try(self, harm: fmpq) -> bool:
        self.settings.checkpoint(f"a violation at p = {float(self._p(harm)):.9g}?")
        theorem = self._probe(self.channels.at(self._p(harm)))
        if theorem is None:
            self._undecided = harm
        elif theorem["claim"].get("lower") is None:
            self._bound = harm, theorem
        else:
            claim = read_claim(Node(theorem["claim"]))
            found = witness.check(Node(theorem["proof"]["lower"]), claim)
            missing = found.missing or [[0] * len(counts) for counts in claim.inequality.outcomes]
            job = Job(GivenInequality(claim.inequality, claim.inequality_label), claim.projective, self.settings)
            self._violation = harm, job, self._at(harm, NoisyStrategy(found.measurements, missing=missing))
            self._follow(*self._violation)
        return theorem is not None

    def _at(self, harm: fmpq, strategy: NoisyStrategy) -> NoisyStrategy:
        return behind(self.channels.at(self._p(harm)), strategy, strategy.missing)

    def _violates(self, harm: fmpq, job: Job, strategy: NoisyStrategy) -> bool:
        return job.least_value(self._at(harm, strategy), self.source) > job.local_bound

    def _last_violation(self, harm: fmpq, job: Job, strategy: NoisyStrategy) -> fmpq:
        """By bisection, from a harm at which these measurements violate."""
        if self._violates(high := ONE, job, strategy):
            return ONE
        while (middle := floor_to((harm + high) / 2, self._places + SPARE_PLACES)) > harm:
            harm, high = (middle, high) if self._violates(middle, job, strategy) else (harm, middle)
        return harm

    def _follow(self, harm: fmpq, job: Job, strategy: NoisyStrategy) -> None:
        earlier: LowerSearch | None = None
        for _ in range(MOST_NEWTON_STEPS):
            search = see_saw(job, self.source.state, self.channels.at(self._p(harm)), strategy.missing)
            if earlier and earlier.best:
                search.resume_from(earlier.best)
            else:
                search.explore(THOROUGH)
            search.polish(release=False)
            search.tidy()
            better = NoisyStrategy(search.strategy().measurements, missing=strategy.missing)
            if self._violates(harm, job, better):
                strategy, earlier = better, search
            before, harm = harm, self._last_violation(harm, job, strategy)
            self._violation = harm, job, strategy
            if harm == 1 or harm - before < self.tol / 100:
                return

    def _violation_end(self, harm: fmpq, job: Job, strategy: NoisyStrategy) -> fmpq:
        """In few digits, but leaving the upper bound a good part of the tolerance."""
        for places in (self._places, self._places + 1):
            short = floor_to(harm, places)
            if harm - short <= self.tol * 3 / 4 and self._violates(short, job, strategy):
                return short
        return harm

    def theorems(self) -> list[Json]:
        """The violation and the upper bound, as far as each was found, in the order of p."""
        found = []
        if self._violation:
            _, job, strategy = self._violation
            end = self._violation_end(*self._violation)
            found.append(job.theorem(self._states(ZERO, end), self._at(end, strategy), None))
        if self._bound:
            harm, theorem = self._bound
            states = encoding.states(self._states(harm, ONE))
            found.append({**theorem, "claim": {**theorem["claim"], "states": states}})
        return found if self._p(ZERO) == 0 else found[::-1]
