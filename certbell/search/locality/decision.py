"""The search behind `prove` without an inequality. Stopped at any point, it gives what it has."""

from copy import copy
from dataclasses import replace

from flint import fmpq

from ...checker.matrix import ZERO
from ...checker.state_sets import OneState
from ...exact.encoding import Json
from ...exact.problem import GivenState
from ...messages import Option
from ..settings import Settings
from .models.model_search import ModelSearch
from .rounds import Rounds
from .violations.candidate import Target
from .violations.violation_search import ANY_SHARE, Violation, ViolationSearch

FIRST_LOOK = 0.03
"""Seconds, enough for CHSH and I3322 on two qubits."""
FIRST_SHARE_OF_MODELS, LEAST_SHARE = 2 / 3, 0.2
"""Of a round's time. Most states that pass the first look have a model, but neither search is ever starved."""
FAVOUR_OF_TWO_PARTIES, FAVOUR_OF_MORE = 5.0, 1.5
"""More work takes a model so many times further than an inequality."""
NO_FACET_NEAR = 2.0
"""A facet at a higher visibility than this says nothing of how near a violation is."""
WORTH_TELLING = (1.0001, 10.0)
"""The visibilities of the nearest facet that the advice reports. A lower one is the plateau at the local bound."""
NOTICEABLE_RADIUS = fmpq(1, 10**4)
"""A smaller one costs less than the finest directions lose."""


class Decision:
    """Looks for a violated inequality and for a local model, for all states within the radius of the one given.

    `violation` and `model` hold what has been found, each as the JSON of a claim and its proof.
    """

    def __init__(
        self, given: GivenState, radius: fmpq, projective: bool, settings: Settings, most_settings: int | None = None
    ) -> None:
        if given.state is None:
            raise ValueError("only a particular state is local or not")
        self.state, self.projective, self.most_settings = given.state, projective, most_settings
        self.states, self.rounds = OneState(given.state, radius, given.label), Rounds(settings)
        settings = self.rounds.settings
        self.inequalities = ViolationSearch(
            Target.of(self.state, radius, projective, settings), most_settings, ANY_SHARE
        )
        self.violation: Json | None = None
        self.model: Json | None = None
        # A model for all POVMs is the harder, so it is sought once there is a projective one.
        self._models, self._models_can_grow = ModelSearch(self.states, True, settings, most_settings), True
        # What is known of the stored state itself spares a search that cannot succeed.
        self._bare_violation: Json | None = None
        self._bare_model: Json | None = None
        self._has_looked = False

    @property
    def settled(self) -> bool:
        """Whether the question is answered for the measurements that were asked about."""
        if self.model:
            return self.projective or self.model["claim"]["measurements"] == "povm"
        return self.violation is not None

    def _model_may_come(self) -> bool:
        return self._models_can_grow and not (self.settled or self._bare_violation or self._models.obstacle)

    def _violation_may_come(self) -> bool:
        """No state with a projective model is known to violate an inequality with POVMs."""
        return not (self.violation or self.model or self._bare_model or self.inequalities.exhausted)

    def run(self) -> None:
        """Until it is settled, nothing is left to try, or time is up."""
        self.rounds.run(self._search)

    def _search(self) -> None:
        self._models.separable()
        self.model = self._models.theorem()
        if self.states.radius and not self.model:
            bare = ModelSearch(replace(self.states, radius=ZERO), self.projective, self.rounds.settings)
            bare.separable()
            bare.invert()
            self._bare_model = bare.theorem()
        self._seek_violation(FIRST_LOOK)
        self._has_looked = True
        for seconds in self.rounds.while_(lambda: self._model_may_come() or self._violation_may_come()):
            share = self._share_of_models()
            steps = [(share, self._seek_model), (1 - share, self._seek_violation)]
            for part, step in sorted(steps, key=lambda step: -step[0]):
                step(part * seconds)

    def _share_of_models(self) -> float:
        """The search that has come nearer to the state gets more time."""
        if not (self._model_may_come() and self._violation_may_come()):
            return float(self._model_may_come())
        if not self._models.reach:
            return FIRST_SHARE_OF_MODELS
        to_model = 1 - self._models.reach
        to_violation = abs(min(self.inequalities.heuristics.visibility, NO_FACET_NEAR) - 1)
        to_violation *= FAVOUR_OF_TWO_PARTIES if len(self.state.dims) == 2 else FAVOUR_OF_MORE
        return min(max(to_violation / (to_model + to_violation), LEAST_SHARE), 1 - LEAST_SHARE)

    def _seek_model(self, seconds: float) -> None:
        if not self._model_may_come():
            return
        settings = self.rounds.settings
        try:
            self._models_can_grow = self._models.advance(min(seconds, settings.seconds_left))
        finally:
            self.model = self._models.theorem() or self.model
        if self._models.done and not self.settled:
            self._models, self._models_can_grow = ModelSearch(self.states, False, settings, self.most_settings), True

    def _seek_violation(self, seconds: float) -> None:
        search = self.inequalities
        if self._violation_may_come() and (found := next(filter(self._accepts, search.advance(seconds)), None)):
            search.start_simplifying()
            while simpler := next(filter(self._accepts, search.simpler(found)), None):
                found = simpler
            if (tidy := search.tidied(found, self.state)) is not found:
                self._accepts(tidy)

    def _accepts(self, found: Violation) -> bool:
        if theorem := found.theorem(self.states):
            self.violation = theorem
        elif self.states.radius and not self._bare_violation:
            self._bare_violation = found.theorem(replace(self.states, radius=ZERO))
        return theorem is not None

    def theorems(self) -> list[Json]:
        """The violation or the model, if there is one."""
        return list(filter(None, [self.violation or self.model]))

    def without_radius(self) -> "Decision":
        """What the search has shown of the stored state alone."""
        bare = copy(self)
        bare.states = replace(self.states, radius=ZERO)
        bare.violation, bare.model = self._bare_violation, self._bare_model
        return bare

    def advice(self, cut_short: bool) -> list[str]:
        """Why it is not settled, and what could help. `cut_short` says that a time limit or the user stopped it."""
        if self.settled:
            return []
        if self.model:
            scope = (
                f"The model covers projective measurements, which is all that {Option('projective', True)} asks for."
            )
            return [scope, self._about_models("A model for all POVMs", self._models_can_grow)]
        if self._bare_violation or self._bare_model:
            fact = "violates an inequality" if self._bare_violation else "has a local model"
            return [
                f"The state itself {fact}, but no proof reaches across the radius. Try a smaller {Option('radius')}."
            ]
        if not self._has_looked:
            return [f"Not even the simplest inequalities were tried. To decide it, try {self.rounds.more_time()}."]
        time_helps = self._models_can_grow or (cut_short and self._violation_may_come())
        return [self._about_inequalities(), self._about_models("A local model", time_helps)]

    def _about_inequalities(self) -> str:
        visibility = self.inequalities.heuristics.visibility
        low, high = WORTH_TELLING
        nearest = f" The nearest one seen needs {visibility:.4f} times the visibility." * (low < visibility < high)
        return f"No violated inequality was found.{nearest} Name an inequality to have that one decided."

    def _about_models(self, subject: str, time_helps: bool) -> str:
        if obstacle := self._models.obstacle:
            return obstacle
        reach = self._models.reach
        reached = f"{subject} reached {reach:.4f} times the visibility." if reach else f"{subject} was not found."
        ideas = [self.rounds.more_time()] * time_helps + [f"a higher {Option('settings')}"] * bool(self.most_settings)
        ideas += [f"a smaller {Option('radius')}"] * (self.states.radius > NOTICEABLE_RADIUS)
        return f"{reached} To decide it, try {'; or '.join(ideas)}." if ideas else f"{reached} More time will not help."
