"""The printed formulas are worked out, and compared with the states that the catalogue builds."""

import re
from itertools import combinations

import numpy as np
import pytest
from flint import fmpq

from certbell import catalog
from certbell.catalog.named_inequalities import INEQUALITIES
from certbell.catalog.named_states import STATES
from certbell.checker.state_sets import Segment
from certbell.exact.arrays import density
from certbell.report.paper import inequalities, state_formulas
from certbell.report.subjects.kinds import subject_of

SYMBOL = r"(?:[ΦΨψχΠW]|GHZ|\ba\b)(?:[_^]\{[^}]*\})?′?"


def worked_out(formula, dims, p=None):
    size = np.prod(dims)
    known = {}

    def ket(name):
        return known[name] if name in known else np.eye(size)[np.ravel_multi_index(list(map(int, name)), dims)]

    def value(text):
        if pairs := re.fullmatch(r"Σ_\{j<k\} \|(.*)⟩⟨\1\|", text):
            (template,) = (x.split(" = ")[1] for x in formula.where if x.startswith(f"|{pairs[1]}⟩"))
            each = [template.replace("j", str(j)).replace("k", str(k)) for j, k in combinations(range(dims[0]), 2)]
            return sum(np.outer(value(x), value(x)) for x in each)
        pieces = []

        def held(thing):
            pieces.append(thing)
            return f" x[{len(pieces) - 1}] "

        text = re.sub(r"\|([^|⟩]+)⟩⟨\1\|", lambda m: held(np.outer(ket(m[1]), ket(m[1]))), text)
        text = re.sub(r"\|([^|⟩]+)⟩", lambda m: held(ket(m[1])), text)
        text = re.sub(r"(?<=[0-9])a", " a", text)
        text = re.sub(SYMBOL, lambda m: held(known[m[0]]), text)
        text = re.sub(r"√([0-9]+)", r"√(\1)", text).replace("√", "sqrt").replace("π", "pi")
        text = re.sub(r"(?<!x)\[(.*?)", "(", text)
        text = re.sub(r"(x\[[0-9]+)\]|\]", lambda m: m[1] + "]" if m[1] else ")", text)
        text = re.sub(r"(?<=[0-9)\]p])\s+(?=[(xIs])", "*", text)
        return eval(text, {**vars(np), "x": pieces, "I": np.eye(size), "p": p})

    for equation in reversed(formula.where):
        left, right = equation.split(" = ")
        if "jk" not in left:
            known[left.strip("|⟩")] = value(right)
    return value(formula.operator)


NAMES = [entry.example for entry in STATES.values()]
NAMES += ["werner:d=3,p=1/3", "isotropic:d=4,p=1", "w:n=4,visibility=0.9", "collins-gisin:p=0.2,visibility=3/4"]


@pytest.mark.parametrize("name", NAMES)
def test_the_formula_is_the_state(name):
    given = catalog.named_state(name)
    assert worked_out(state_formulas.formula(given.label), given.state.dims) == pytest.approx(
        density(given.state), abs=1e-12
    )


@pytest.mark.parametrize(
    "label",
    [
        "werner:d=2",
        "collins-gisin:visibility=0.9",
        "isotropic:d=3,p=0.9",
        "pure:theta=pi/8 from collins-gisin:p=0.5",
        "horodecki:p=0.6 from horodecki:p=0.1",
    ],
)
def test_the_formula_is_the_family(label):
    end, _, start = label.partition(" from ")
    family = catalog.named_family(end)
    anchors = (catalog.named_state(start).state if start else family.start), family.end
    states = Segment(*anchors, (fmpq(0), fmpq(1)), fmpq(1), label)
    formula = subject_of(states).formula
    assert worked_out(formula, family.end.dims, 0.3) == pytest.approx(density(states.at(fmpq(3, 10))), abs=1e-12)


def test_long_sums_and_copies():
    assert state_formulas.formula("isotropic:d=25").where == ("|Φ⟩ = (|0,0⟩ + |1,1⟩ + … + |24,24⟩)/5",)
    assert state_formulas.formula("w:n=5").where == ("|W⟩ = (|10000⟩ + |01000⟩ + … + |00001⟩)/√5",)
    assert state_formulas.formula("singlet:visibility=0.9,copies=2").operator == "(0.9 |Ψ^{-}⟩⟨Ψ^{-}| + 0.1 I/4)^{⊗2}"


def test_every_name_has_words():
    assert (set(state_formulas.FORMULAS), set(inequalities.INEQUALITIES)) == (set(STATES), set(INEQUALITIES))
