"""Branch and bound for two qubits: halve the range of one component of a Bloch vector at a time.

The components are taken along the singular vectors of the correlation matrix. In each box the relaxation is that of
`fixed-trace`, with the products of every two of the box's sides added, which makes it exact as the box shrinks.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, count

import numpy as np
from flint import fmpq

from ....checker.goal import Cut, Effect, Goal
from ....checker.matrix import ONE, ZERO, Matrix, combine, identity, trace
from ....checker.rules.horodecki import correlations
from ....exact import encoding
from ....exact.arrays import rounded
from ...sdp.forms import ONE as UNIT
from ...sdp.forms import Forms, stacked
from ...sdp.programs import Solution
from ...settings import OutOfTime, Settings
from ..attempt import NEEDS_A_STATE, Aim, Attempt, BoundingMethod, all_projective, all_ranks_known, needs_projectors
from ..moments import square_cones
from ..moments.case_model import CasePolynomials
from ..moments.relaxation import MOST_BITS, Relaxation, Terms
from ..step import Step, checked

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
DIRECTION_BITS = 12
"""Any directions are sound, so short numbers will do."""
MOST_BOXES, FEW_BOXES = 3000, 200
"""Each is one SDP and one leaf of the proof: at most so many for a verdict, and for a closer value."""
USUAL_SECONDS = 10
"""After the product relaxation, and before the large sums of squares."""
TOLERANCE, SPARE = 1e-8, 1e-6
"""The solver's accuracy, and the room that a closed leaf must leave for it."""


@dataclass(frozen=True)
class _Component:
    """tr(weight * effect), which runs from 0 to `top`."""

    effect: Effect
    weight: Matrix
    top: fmpq
    form: Forms
    importance: float

    def written(self, complement: bool = False) -> encoding.Json:
        entries = combine([(self.top, identity(2)), (-ONE, self.weight.entries())])
        matrix = Matrix.from_entries(entries, 2, 2) if complement else self.weight
        return {"effect": list(self.effect), "matrix": encoding.matrix(matrix)}


Side = tuple[int, fmpq]
"""The number of the cut that bounds a component from one side, and where."""


@dataclass
class _Box:
    sides: dict[int, tuple[Side, Side]]
    cuts_in_force: int
    relaxation: Relaxation
    solution: Solution
    bound: float
    halves: "tuple[int, fmpq, _Box, _Box] | None" = None


def _components(model: CasePolynomials) -> list[_Component]:
    table = np.array([[float(x) for x in row] for row in correlations(model.goal.fixed_state()).tolist()])
    left, values, right = np.linalg.svd(table)
    found = []
    for k, value in enumerate(values):
        for party, setting in model.goal.ranks:
            ket = np.linalg.eigh(np.tensordot((left.T, right)[party][k], PAULI, 1))[1][:, 1:]
            column, effect = rounded(ket, DIRECTION_BITS), (party, setting, 0)
            weight = column @ column.adjoint()
            form = Forms.of([model.coordinates.slack(Cut(((effect, weight.entries()),), ZERO))]).collected()
            found.append(_Component(effect, weight, trace(weight.entries()), form, value**2 + 1e-6))
    return found


class _Search:
    def __init__(self, model: CasePolynomials, target: fmpq, settings: Settings) -> None:
        self.model, self.target, self.settings = model, float(target), settings
        self.components, basis = _components(model), square_cones.basis(model, 1)
        self.cone, self.constraints = square_cones.cone(basis), square_cones.constraints(model, basis)
        self.question = model.least_bound(floor=self.target - float(model.goal.margin) - model.scale / 8)

    def whole_range(self, component: int) -> tuple[Side, Side]:
        return (2 * component, ZERO), (2 * component + 1, self.components[component].top)

    def box(self, sides: dict[int, tuple[Side, Side]], cuts_in_force: int) -> _Box | None:
        numbers, slacks = [], []
        for component, ((low_cut, low), (high_cut, high)) in sides.items():
            form = self.components[component].form
            numbers += [low_cut, high_cut]
            slacks += [form + UNIT.scaled(-float(low)), form.scaled(-1) + UNIT.scaled(float(high))]
        forms = stacked(slacks).collected()
        products, n = forms.times(forms), len(numbers)
        i, j = np.divmod(products.rows, n)
        pairs = products.moved(n * (n - 1) // 2, i * n - i * (i + 1) // 2 + j - i - 1).where(i < j).collected()
        terms = Terms([self.cone], self.constraints, list(combinations(numbers, 2)), pairs)
        relaxation = Relaxation(self.model, terms, self.question)
        solution = relaxation.solve(self.settings, TOLERANCE)
        return _Box(sides, cuts_in_force, relaxation, solution, relaxation.bound(solution)) if solution else None

    def _spread(self, box: _Box, component: _Component) -> float:
        def mean(form: Forms) -> float:
            return float(form.values.real @ box.relaxation.reduction.values_at(box.solution, form.codes))

        total = mean(UNIT)
        return component.importance * (total * mean(component.form.times(component.form)) - mean(component.form) ** 2)

    def halve(self, box: _Box) -> tuple[_Box, _Box] | None:
        chosen = int(np.argmax([self._spread(box, component) for component in self.components]))
        low, high = box.sides.get(chosen) or self.whole_range(chosen)
        middle = (box.cuts_in_force, (low[1] + high[1]) / 2)
        above = self.box({**box.sides, chosen: (middle, high)}, box.cuts_in_force + 1)
        below = self.box({**box.sides, chosen: (low, middle)}, box.cuts_in_force + 1)
        if above is None or below is None:
            return None
        box.halves = chosen, middle[1], above, below
        return above, below

    def proof(self, box: _Box, bits: int | None) -> encoding.Json:
        if box.halves is None:
            return box.relaxation.proof(box.solution, bits or box.relaxation.bits_for(self.target - box.bound))
        component, threshold, above, below = box.halves
        cut = {"weights": [self.components[component].written()], "threshold": str(threshold)}
        return {"rule": "branch", **cut, "above": self.proof(above, bits), "below": self.proof(below, bits)}


def _prove(goal: Goal, settings: Settings, aim: Aim) -> Step | None:
    """Always halves the worst box, so that stopping early still gives the best bound for the work done."""
    model, target, most_boxes = CasePolynomials(goal), aim.target, FEW_BOXES if aim.skips_costliest else MOST_BOXES
    search = _Search(model, target, settings)
    leading = range(len(model.goal.ranks))
    root = search.box({k: search.whole_range(k) for k in leading}, 2 * len(search.components))
    if root is None:
        return None
    order, queue = count(1), [(-root.bound, 0, root)]
    try:
        while (worst := queue[0][2]).bound > search.target - SPARE * model.scale and 2 * len(queue) < most_boxes:
            settings.checkpoint(f"branching: {len(queue)} boxes, bound {worst.bound:.6g}")
            if (halves := search.halve(worst)) is None:
                break
            heapq.heappop(queue)
            for half in halves:
                heapq.heappush(queue, (-half.bound, next(order), half))
    except OutOfTime:
        pass
    weights = [component.written(complement) for component in search.components for complement in (False, True)]

    def step(bits: int | None) -> Step | None:
        return checked({"rule": "positive", "weights": weights, "proof": search.proof(root, bits)}, model.goal)

    found = step(None)
    missed_by_rounding = queue[0][2].bound < search.target and (found is None or found.bound > target)
    return step(MOST_BITS) if missed_by_rounding else found


def _obstacle(goal: Goal, _: Settings) -> str | None:
    if goal.state is None:
        return NEEDS_A_STATE
    if goal.state.dims != (2, 2):
        return "is for two qubits"
    return None if all_projective(goal) else needs_projectors()


def _attempts(goal: Goal, settings: Settings) -> Iterator[Attempt]:
    if all_ranks_known(goal):
        yield Attempt("branching", USUAL_SECONDS, partial(_prove, goal, settings))


BRANCH = BoundingMethod(_obstacle, _attempts)
