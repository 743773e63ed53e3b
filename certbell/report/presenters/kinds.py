"""The one place where a theorem gets its words."""

from typing import assert_never

from ...checker.theorem import AnyTheorem, ConditionalTheorem, LocalityTheorem, PValueTheorem, Theorem
from .bounds import Bounds
from .conditional import UnderConditions
from .local_model import LocalModel
from .p_value import PValue

AnyPresenter = Bounds | UnderConditions | LocalModel | PValue


def presenter_of(theorem: AnyTheorem) -> AnyPresenter:
    """The words for a checked theorem."""
    match theorem:
        case Theorem():
            return Bounds(theorem)
        case ConditionalTheorem():
            return UnderConditions(theorem)
        case LocalityTheorem():
            return LocalModel(theorem)
        case PValueTheorem():
            return PValue(theorem)
        case _:
            assert_never(theorem)
