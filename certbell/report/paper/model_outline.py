"""The proof of a local model in words."""

from collections.abc import Callable

from ...checker.locality.ground import Ground
from ..wording.markup import Item, Markup
from ..wording.phrases import counted, listed

DIAGONAL = "diagonal so outweighs its other entries that it is separable, like a state near white noise"


def _mixture(ground: Ground, whose: str, markup: Markup) -> str:
    counts = ground.directions
    each = f"{counts[0]} directions for each party" if len(set(counts)) == 1 else f"{listed(counts)} directions"
    averaged = f", averaged over {ground.images:,} symmetries," * (ground.images > 1)
    return (
        f"On {each}, a mixture of {ground.terms:,} deterministic strategies{averaged} gives {whose} correlators up "
        f"to a residual. That is local too, with the weight of its Frobenius norms{markup.cite('Designolle2023')}"
    )


def _strategies(ground: Ground, projective: bool, markup: Markup) -> Item:
    opening = f"finitely many measurements stand in for all{markup.cite('Hirsch2016', 'Cavalcanti2016')}."
    ball = "the Bloch ball" if projective else f"the ball of radius {markup.math('√(3/2)')}"
    steps = [
        _mixture(ground, "the state's", markup) + ", and the weights add up to at most 1.",
        f"The convex hull of each party's directions and their opposites contains {ball}, so the model extends to "
        "every Bloch vector in it.",
    ]
    if not projective:
        steps.append(
            f"A qubit POVM shrunk by {markup.math('√(2/3)')} is a mixture of projective measurements"
            f"{markup.cite('Hirsch2017')}, so that ball covers every POVM."
        )
    return opening, tuple((step, ()) for step in steps)


def _rotations(ground: Ground, _projective: bool, markup: Markup) -> Item:
    opening = (
        f"finitely many measurements in a random frame stand in for all{markup.cite('Hirsch2016', 'Cavalcanti2016')}."
    )
    steps = [
        _mixture(ground, "the singlet's", markup) + ".",
        "The parties turn their directions by a shared, uniformly random rotation. So the model extends to every Bloch "
        "vector at the cost of their polyhedra's mean radius, and not the least. The idea is from the notes on "
        f"Grothendieck's constant at {markup.code('github.com/ZIB-IOL/lemmata')}.",
        "Scaled to the state's largest correlation, and with product states for its marginals, the weights add up to "
        "at most 1.",
    ]
    return opening, tuple((step, ()) for step in steps)


def _joint_measurement(ground: Ground, projective: bool, markup: Markup) -> Item:
    opening = (
        f"the state is a sum of a separable remainder and of {counted(ground.terms, 'operator')} with depolarising "
        "noise on one party. Before the noise, each such operator or its partial transpose is positive."
    )
    if projective:
        kind = f"projective measurements{markup.cite('Werner1989', 'Almeida2007')}"
    else:
        kind = (
            f"POVMs{markup.cite('Barrett2002', 'Almeida2007', 'NguyenGuehne2020', 'Renner2024', 'ZhangChitambar2024')}"
        )
    steps = [
        f"That noise makes all of the party's {kind} jointly measurable, by one measurement along a random ket.",
        "The ket is the hidden variable. It leaves the other party a positive state, on which it may make any POVM.",
    ]
    return opening, tuple((step, ()) for step in steps)


def _products(ground: Ground, _projective: bool, markup: Markup) -> Item:
    whose = f"the state is a sum of {counted(ground.terms, 'product')} and of a remainder, whose"
    whose = whose if ground.terms else "the state's"
    return f"{whose} {DIAGONAL}{markup.cite('Braunstein1999')}.", ()


def _ppt(_ground: Ground, _projective: bool, markup: Markup) -> Item:
    sources = markup.cite("Peres1996", "Horodecki1996")
    return f"the partial transpose is positive, so in these dimensions the state is separable{sources}.", ()


GROUNDS: dict[str, Callable[[Ground, bool, Markup], Item]] = {
    "strategies": _strategies,
    "products": _products,
    "ppt": _ppt,
    "joint-measurement": _joint_measurement,
    "rotations": _rotations,
}


def ground_outline(ground: Ground, projective: bool, markup: Markup) -> Item:
    """A ground without words is still named, so that a new one does not stop a report."""
    if ground.kind not in GROUNDS:
        return f"what the certificate format calls {markup.code(ground.kind)}.", ()
    return GROUNDS[ground.kind](ground, projective, markup)
