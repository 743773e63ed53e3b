"""One checked theorem, in Python's own types."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any, assert_never

from flint import fmpq

from ..checker.counts.region import Region
from ..checker.rules.witness import Witness
from ..checker.state_sets import AllStatesOfDims, Degraded, OneState, source_of
from ..checker.theorem import (
    AnyTheorem,
    BoundTheorem,
    ConditionalTheorem,
    LocalityTheorem,
    PValueTheorem,
    StateTheorem,
    Theorem,
)
from ..exact import encoding
from ..exact.decimals import exact, fraction

if TYPE_CHECKING:
    from ..exact.arrays import Array


def _optional(value: fmpq | None) -> Fraction | None:
    return None if value is None else fraction(value)


def _text(value: Fraction | str | None) -> str | None:
    """Through flint, since Python refuses to print an integer of more than 4,300 digits."""
    return str(exact(value)) if isinstance(value, Fraction) else value


class Finding:
    """One checked theorem, for every state that it covers: lower <= S <= upper, or a local model.

    What a kind of theorem does not have is None, such as the three bounds of a local model.
    """

    def __init__(self, theorem: AnyTheorem) -> None:
        self._theorem = theorem
        self._witness: Witness | None = None
        self.verdict: str = theorem.verdict
        self.lower: Fraction | None = None
        self.upper: Fraction | None = None
        self.local_bound: Fraction | None = None
        self.interval: tuple[Fraction, Fraction] | None = None
        self.radius = Fraction(0)
        self.projective = False
        self.dims: tuple[int, ...] | None = None
        """For a theorem about all states of these dimensions."""
        self.confidence: Fraction | None = None
        """For a theorem from counts."""
        self.log10_p: Fraction | None = None
        """For a Bell test: its p-value is at most 10 to this power."""
        self.channels: dict[str, tuple[Fraction | str, ...]] | None = None
        """For each of "efficiency", "damping", "dephasing" and "depolarising" that acts, each party's value or "p"."""
        match theorem:
            case Theorem():
                self._read_bounds(theorem)
                self.local_bound = fraction(theorem.local_bound)
            case ConditionalTheorem():
                self._read_bounds(theorem)
            case LocalityTheorem():
                self._read_states(theorem)
            case PValueTheorem():
                self.confidence, self.log10_p = fraction(theorem.claim.confidence), fraction(theorem.claim.log10_p)
            case _:
                assert_never(theorem)

    def _read_bounds(self, theorem: BoundTheorem) -> None:
        self._read_states(theorem)
        self.lower, self.upper = _optional(theorem.claim.lower), _optional(theorem.claim.upper)
        self._witness = theorem.witness

    def _read_states(self, theorem: StateTheorem) -> None:
        states, source = theorem.claim.states, source_of(theorem.claim.states)
        self.interval = states.interval and (fraction(states.interval[0]), fraction(states.interval[1]))
        self.radius, self.projective = fraction(states.radius), theorem.claim.projective
        self.dims = source.dims if isinstance(source, AllStatesOfDims) else None
        self.confidence = fraction(source.confidence) if isinstance(source, Region) else None
        if isinstance(states, Degraded):
            listed = states.channels.values.items()
            self.channels = {kind: tuple("p" if x is None else fraction(x) for x in xs) for kind, xs in listed}

    def _settles(self, projective: bool) -> bool:
        """A model for projective measurements leaves the question about all POVMs open."""
        return self.verdict == "violation" or (self.verdict == "no-violation" and self.projective <= projective)

    @property
    def measurements(self) -> "list[list[Array]] | None":
        """The witness by party and setting, each an array [outcome, row, column]. None without a lower bound."""
        import numpy as np

        from ..exact.arrays import from_matrix

        witness = self._witness
        if witness is None:
            return None
        return [
            [np.array([from_matrix(effect) for effect in povm]) for povm in party] for party in witness.measurements
        ]

    @property
    def missing_clicks(self) -> list[list[int]] | None:
        """With lossy detectors: by party and setting, the outcome that the witness counts a missing click as."""
        missing = self._witness.missing if self._witness else None
        return None if missing is None else list(map(list, missing))

    @property
    def state(self) -> "Array | None":
        """The density matrix of the source: as stored, as fitted to counts, or the witness's own. None for a family."""
        from ..exact.arrays import density

        theorem = self._theorem
        own = self._witness and self._witness.state
        if isinstance(theorem, Theorem | LocalityTheorem):
            own = own or theorem.inside
        if isinstance(theorem, StateTheorem) and isinstance(source := source_of(theorem.claim.states), OneState):
            own = source.state
        return density(own) if own else None

    @property
    def inequality(self) -> dict[str, Any] | None:
        """In certbell's JSON form, which every function takes as an inequality. None for a local model."""
        if not isinstance(self._theorem, BoundTheorem):
            return None
        return {"notation": "collins-gisin", **encoding.inequality(self._theorem.claim.inequality)}

    def _further_json(self) -> dict[str, Any]:
        """The keys that only some kinds of theorem have."""
        given = self._theorem.claim.given if isinstance(self._theorem, ConditionalTheorem) else ()
        further = {
            "dims": self.dims and list(self.dims),
            "confidence": _text(self.confidence),
            "log10_p": _text(self.log10_p),
            "channels": {kind: list(map(_text, values)) for kind, values in (self.channels or {}).items()},
            "given": [{"label": one.label, "relation": one.relation, "value": str(one.value)} for one in given],
        }
        return {key: value for key, value in further.items() if value}

    def to_json(self) -> dict[str, Any]:
        """As the command prints it with --json. Numbers are exact rationals in strings."""
        return {
            "verdict": self.verdict,
            "lower": _text(self.lower),
            "upper": _text(self.upper),
            "local_bound": _text(self.local_bound),
            "interval": self.interval and [_text(p) for p in self.interval],
            "radius": _text(self.radius),
            "measurements": "projective" if self.projective else "povm",
            **self._further_json(),
        }

    def __str__(self) -> str:
        from ..report.sentences import sentence

        return sentence(self._theorem)

    def __repr__(self) -> str:
        return f"<Finding: {self}>"

    def _repr_html_(self) -> str:
        from ..report.documents.notebook import as_html

        return as_html([self._theorem])
