"""From a violation by the most likely state to one by every state of the confidence region."""

from dataclasses import dataclass

from flint import fmpq

from ...checker.claim import Claim, read_claim
from ...checker.reader import Node
from ...exact import encoding
from ...exact.encoding import Json
from ...exact.estimates import Estimate, estimate_from_arrays
from ...exact.problem import GivenInequality, GivenState
from ..job import Job
from ..settings import Settings
from .rotations import Effects
from .tomography import Tomography
from .witness import TestedSettings, WitnessSearch, effects_in


@dataclass(frozen=True)
class RegionWitness:
    """An inequality with the search for its measurements. `claim` has the form that its theorem's will have."""

    claim: Json
    search: WitnessSearch
    first: TestedSettings
    """The measurements before they were turned, which suit the fit and so a much smaller region."""

    @staticmethod
    def of(theorem: Json, tomography: Tomography, settings: Settings) -> "RegionWitness":
        """From a theorem with a lower bound, whose measurements are the first attempt."""
        claim, witness = read_claim(Node(theorem["claim"])), theorem["proof"]["lower"]
        job = Job(GivenInequality(claim.inequality, claim.inequality_label), claim.projective, settings)
        search = WitnessSearch(job, tomography, witness)
        return RegionWitness(theorem["claim"], search, search.consider(effects_in(witness, tomography.given.dims)))

    @staticmethod
    def without_channels(job: Job, tomography: Tomography, effects: Effects) -> "RegionWitness":
        """From measurements on the source itself."""
        search = WitnessSearch(job, tomography)
        claim = Claim(tomography.region, job.inequality, job.given.label, job.projective, None, None)
        return RegionWitness(encoding.claim(claim), search, search.consider(effects))

    @property
    def best(self) -> TestedSettings:
        """The best measurements so far."""
        return self.search.best or self.first

    @property
    def local_bound(self) -> float:
        """Of its inequality."""
        return float(self.search.job.local_bound)

    def climb(self) -> None:
        """Turn the measurements to suit the region."""
        self.search.climb_from(self.first)

    def estimate(self) -> Estimate:
        """Of the Bell value with the first measurements."""
        return estimate_from_arrays(self.search.tomography.arrays, self.search.tomography.fit, self.first.operator)

    def promise(self) -> float:
        """The estimate's excess over the local bound, as a share of what the proof gives up. Over 1, it violates."""
        value = self.estimate().value
        return (value - self.local_bound) / max(value - self.search.value, 1e-300)

    def worst_state(self) -> GivenState:
        """Other measurements can prove a violation only if they show one on this state too."""
        return self.search.tomography.as_given(self.best.worst.state)

    def theorem(self) -> Json:
        """The lower bound for the region."""
        proof = self.search.proof(self.best)
        claim = {**self.claim, "lower": proof["half-space"]["least"], "upper": None}
        return self.search.tomography.restated({"claim": claim, "proof": {"lower": proof}})

    def violation(self) -> Json | None:
        """That theorem, if it is one."""
        theorem = self.theorem() if self.search.violates() else None
        return theorem if theorem and fmpq(theorem["claim"]["lower"]) > self.search.job.local_bound else None
