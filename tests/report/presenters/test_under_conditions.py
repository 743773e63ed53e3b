import re

import pytest
from flint import fmpq
from report_kit import checked, under_conditions

from certbell import catalog
from certbell.checker.inequality import Inequality
from certbell.report.wording.checked_labels import embedded_name
from certbell.report.wording.typed_inequality import shortest_formula


def test_the_sentence_states_the_conditions():
    assert str(checked(under_conditions())) == (
        "Bound on CHSH over states of any dimension, given P(1,1|1,1) ≤ 0.5: its largest value obeys 2.8 ≤ S ≤ 4."
    )


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_nothing_speaks_of_violation(form):
    assert not re.search("(?i)violat|local bound|undecided", checked(under_conditions()).report(form))


def test_without_a_witness_the_conditions_may_be_impossible():
    result = checked(under_conditions(lower=None))
    for text in (str(result), result.report("latex")):
        assert ("No such strategy is given." in text, "largest" in text) == (True, False)


def test_a_false_name_of_a_condition_is_not_shown():
    theorem = under_conditions()
    theorem["claim"]["given"][0]["label"] = "CH"
    assert "given P(1,1|1,1) ≤ 0.5" in str(checked(theorem))


def test_a_guessing_probability_keeps_its_two_terms():
    events = [((((0, a),), (), ((0, a),)), fmpq(1)) for a in (0, 1)]
    assert shortest_formula(Inequality.of(((2, 2), (2, 2), (2,)), events), 10) == "PAC(0,0|1,1) + PAC(1,1|1,1)"


def test_an_expression_keeps_its_name_beside_idle_parties_and_settings():
    terms, outcomes = catalog.named_inequality("CHSH").inequality.terms, ((2, 2, 3), (2, 2), (2,))
    assert embedded_name(Inequality(outcomes, {(a, b, ()): c for (a, b), c in terms.items()}), "CHSH") == "CHSH"
    assert embedded_name(Inequality(((2,), (2, 2), (2, 2)), {((), *e): c for e, c in terms.items()}), "CHSH") is None
