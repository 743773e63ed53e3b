"""Picks the picture for a certificate. matplotlib is optional, so it is imported late."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ..presenters.bounds import Bounds
from ..presenters.families import is_one_family, is_window
from ..presenters.kinds import presenter_of
from ..wording.bloch import witness_dims

if TYPE_CHECKING:
    from .canvas import Canvas


def plot(theorems: Sequence[AnyTheorem]) -> "Canvas":
    """A family as a bar or curves, a witness on qubits as Bloch spheres, and anything else as a range of S."""
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError:
        raise InputError("plots need the extra certbell[plot]: pip install matplotlib") from None
    from . import canvas, curves, locality_bar, ranges, spheres, threshold_bar

    presenters = list(map(presenter_of, theorems))
    first, is_alone = presenters[0], len(presenters) == 1
    with canvas.print_style():
        if is_window(presenters) or (is_alone and first.settles_locality and first.inequality is None):
            return locality_bar.draw(presenters)
        if is_one_family(presenters):
            bounded = [each for each in presenters if isinstance(each, Bounds)]
            return curves.draw(bounded) if first.subject.ends else threshold_bar.draw(bounded)
        if is_alone and first.witness and not first.fit and set(witness_dims(first.witness)) == {2}:
            return spheres.draw(first, first.witness)
        return ranges.draw(presenters)
