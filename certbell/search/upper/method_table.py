"""The methods for upper bounds. `auto`, `--method`, the help and the advice all read this table.

A method's code is imported only when it is used, so that the help needs no numpy.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ...checker.goal import Goal
from ...errors import InputError

if TYPE_CHECKING:
    from ..settings import Settings
    from .attempt import Attempt, BoundingMethod


@dataclass(frozen=True)
class Method:
    """What is known of a method without importing it."""

    home: str
    """Its `BoundingMethod`, under `methods/`."""
    by_cases: bool = False
    """Whether it is given each rank case, and not the whole problem."""
    after: str | None = None
    """A cheaper method, which takes the easy cases first."""
    level: str | None = None
    """What `--level` means for it."""
    has_rungs: bool = False
    """Whether it goes on to costlier attempts, and so needs a lower bound at which to stop."""
    needs_tight_profiles: bool = False
    """Whether it needs each POVM split as finely as can be. Other methods only have the constants split off."""
    cuts_to_support: bool = False
    """Whether the state is first cut down to its support. The paper's methods are kept as the paper has them."""

    @property
    def code(self) -> "BoundingMethod":
        """Imported at the first use."""
        module, name = self.home.split(".")
        code: BoundingMethod = getattr(import_module(f"{__package__}.methods.{module}"), name)
        return code


METHODS = {
    "no-signalling": Method("no_signalling.NO_SIGNALLING"),
    "horodecki": Method("chsh_criteria.HORODECKI"),
    "semianalytic": Method("chsh_criteria.SEMIANALYTIC"),
    "local": Method("local.LOCAL"),
    "lagrange": Method("lagrange.LAGRANGE"),
    "fixed-trace": Method("lagrange.FIXED_TRACE", by_cases=True),
    "product": Method(
        "product.PRODUCT", by_cases=True, has_rungs=True, needs_tight_profiles=True, cuts_to_support=True
    ),
    "gram": Method("gram.GRAM", by_cases=True, after="fixed-trace", level="a word length", has_rungs=True),
    "sos": Method("sos.SOS", by_cases=True, after="fixed-trace", level="a degree", has_rungs=True),
    "branch": Method("branch.BRANCH", by_cases=True, after="fixed-trace", has_rungs=True),
    "npa": Method("npa.NPA", level="such as 2 or 1+AB", has_rungs=True),
}
BASELINE = "no-signalling"
"""It always gives a bound, so every other method falls back on it."""
CHOICES = ("auto", *METHODS)
LEVELS = {name: method.level for name, method in METHODS.items() if method.level}


def climbs(settings: "Settings") -> bool:
    """A level leaves a method on the whole problem with one attempt."""
    method = METHODS.get(settings.method)
    return method is None or (method.has_rungs and (method.by_cases or not settings.level))


def require_applicable(goal: Goal, settings: "Settings") -> None:
    """Raises `InputError`, with the reason, if the method that the user named cannot treat this goal."""
    if obstacle := METHODS[settings.method].code.obstacle(goal, settings):
        raise InputError(f"the method {settings.method} {obstacle}")


def applicable(goal: Goal, settings: "Settings", by_cases: bool) -> list["BoundingMethod"]:
    """The methods that the settings allow and that can treat this goal, as a whole or by cases."""
    named = METHODS.get(settings.method)
    chosen = (
        method for name, method in METHODS.items() if named is None or name in (settings.method, named.after, BASELINE)
    )
    return [code for one in chosen if one.by_cases == by_cases and not (code := one.code).obstacle(goal, settings)]


def _chosen(settings: "Settings") -> list[Method]:
    return list(METHODS.values()) if settings.is_automatic else [METHODS[settings.method]]


def cuts_to_support(settings: "Settings") -> bool:
    """Whether to look for the state's support before listing the cases."""
    return any(method.cuts_to_support for method in _chosen(settings))


def needs_tight_profiles(goal: Goal, settings: "Settings") -> bool:
    """Whether some method that will be tried can use them."""
    return any(one.needs_tight_profiles and not one.code.obstacle(goal, settings) for one in _chosen(settings))


def ladder(goal: Goal, settings: "Settings", by_cases: bool) -> list["Attempt"]:
    """What the settings allow for this goal, the cheapest first."""
    attempts = (attempt for way in applicable(goal, settings, by_cases) for attempt in way.attempts(goal, settings))
    return sorted(attempts, key=lambda attempt: attempt.seconds)
