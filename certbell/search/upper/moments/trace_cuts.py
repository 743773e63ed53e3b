"""What the `identity` rule can use of a POVM's profile: 0 <= tr E <= limit, and the products of such cuts.

A mixture of constant answers meets each cut on average, but not the products. Excluding those answers is what leaves
room under the local bound.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ....checker.goal import Cut
from ....checker.matrix import ZERO, Matrix, identity
from ....checker.rules import traces
from ....exact import encoding
from ....exact.encoding import Json
from ...sdp.forms import Forms, stacked
from ..profiles import profiles_of
from . import square_cones
from .case_model import CasePolynomials
from .relaxation import Terms


def with_trace_cuts(model: CasePolynomials, terms: Terms) -> Terms:
    """The terms as they are, if no setting has a profile."""
    effects = [(*at, k) for at, ranks in profiles_of(model.goal).items() for k in range(len(ranks))]
    if not effects:
        return terms
    cuts = [Cut(((effect, identity(model.dims[effect[0]])),), ZERO) for effect in effects] + traces.cuts(model.goal)
    slacks = [Forms.of([model.coordinates.slack(cut)]).collected() for cut in cuts]
    pairs = list(combinations(range(len(cuts)), 2))
    products = stacked([slacks[i].times(slacks[j]) for i, j in pairs]).collected()
    # Only a moment matrix ties the products within one party to those between two.
    squares = square_cones.cone(np.unique(stacked(slacks).codes))

    def under_cuts(proof: Json) -> Json:
        units = [encoding.matrix(Matrix.from_entries(identity(dim), dim, dim)) for dim in model.dims]
        weights = [{"effect": list(effect), "matrix": units[effect[0]]} for effect in effects]
        return {"rule": "positive", "weights": weights, "proof": {"rule": "traces", "proof": proof}}

    return replace(terms, cones=[*terms.cones, squares], cut_products=pairs, cut_forms=products, under_cuts=under_cuts)
