"""What a theorem says of some states: lower <= S <= upper for one expression, or that they have a local model."""

from dataclasses import dataclass

from flint import fmpq

from .conditions import Condition, read_coefficients, read_conditions
from .inequality import Inequality
from .labels import read_label
from .limits import allow, allow_parties
from .reader import Node
from .state_sets import AllStates, AllStatesOfDims, States, StoredStates, known_dims, read_states, source_of


@dataclass(frozen=True)
class Claim:
    """The labels, here and in `states`, are the author's words and prove nothing."""

    states: States
    inequality: Inequality
    inequality_label: str | None
    projective: bool
    lower: fmpq | None
    upper: fmpq | None
    given: tuple[Condition, ...] = ()
    """With conditions, the bounds are on the largest value among the strategies that meet them."""

    @property
    def parties(self) -> int:
        return len(self.inequality.outcomes)


@dataclass(frozen=True)
class LocalityClaim:
    """The states have a local model for all POVMs, or all projective measurements, and so violate no inequality."""

    states: States
    projective: bool

    @property
    def parties(self) -> int:
        return len(known_dims(source_of(self.states)) or ())


def read_locality_claim(node: Node) -> LocalityClaim:
    """A claim whose inequality is "any". It must be about particular states."""
    states = source = node.only("states", "inequality", "measurements")["states"]
    if states["kind"].value == "channels":
        source = states["source"]
    source["kind"].choice(("state", "segment", "counts"))
    parties = len(source["dims"].some_items())
    with source["dims"].blamed():
        allow_parties(parties)
    return LocalityClaim(read_states(states, parties), _is_projective(node))


def _is_projective(claim: Node) -> bool:
    return claim["measurements"].choice(("povm", "projective")) == "projective"


def read_claim(node: Node) -> Claim:
    """A claim of bounds on one expression."""
    node.only("states", "inequality", "measurements", "lower", "upper", "given")
    inequality = _read_inequality(node["inequality"])
    lower, upper = (None if node[side].value is None else node[side].rational() for side in ("lower", "upper"))
    node.require(lower is not None or upper is not None, "the claim has neither a lower nor an upper bound")
    projective = _is_projective(node)
    states, given = read_states(node["states"], len(inequality.outcomes)), node.get("given")
    is_plain = isinstance(states, StoredStates | AllStates | AllStatesOfDims)
    node.require(is_plain or not given, "conditions do not go with counts or channels")
    conditions = read_conditions(given, inequality.outcomes) if given else ()
    return Claim(states, inequality, read_label(node["inequality"]), projective, lower, upper, conditions)


def _read_inequality(node: Node) -> Inequality:
    node.only("label", "outcomes", "coefficients")
    parties = node["outcomes"].some_items()
    outcomes = tuple(tuple(count.integer(2) for count in party.some_items()) for party in parties)
    with node["outcomes"].blamed():
        allow_parties(len(parties))
        allow("outcomes", max(map(sum, outcomes)))
    return read_coefficients(node["coefficients"], outcomes)
