"""An expression and its conditions are read in one scenario. Each is compared with its reading on its own."""

import pytest
from flint import fmpq
from input_helpers import saved

from certbell.errors import InputError
from certbell.inputs.inequalities.load_conditions import load_conditions
from certbell.inputs.inequalities.load_inequalities import load_inequality

CHSH = "A1 B1 + A1 B2 + A2 B1 - A2 B2"
GUESS = "PAC(0,0|1,1) + PAC(1,1|1,1)"


def alone(text, outcomes):
    return load_inequality(text if len(text) > 2 else f"+{text}", None, outcomes).inequality


def read(*arguments, **options):
    given, conditions = load_conditions(*arguments, **options)
    return given.inequality, [(one.expression, one.relation, one.value) for one in conditions]


@pytest.mark.parametrize("outcomes", ["2", "2,2;2,2;2"])
@pytest.mark.parametrize(
    "text",
    [
        "CHSH >= 2.5",
        "chsh≥5/2",
        r"2.5 \leq CHSH",
        "tilted-CHSH:alpha=0>=2.5",
        f"{CHSH} => 2.5",
        "<A1 B1> + <A1 B2> + <A2 B1> - <A2 B2>>=2.5",
        "E(1,1) + E(1,2) + E(2,1) - E(2,2) >= sqrt(25/4)",
    ],
)
def test_a_condition_on_two_parties_is_about_the_first_two(text, outcomes):
    whole = "2,2;2,2;2"
    assert read(GUESS, text, None, outcomes) == (alone(GUESS, whole), [(alone(CHSH, whole), ">=", fmpq(5, 2))])


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("<A1 B2>=0.5", [("A1 B2", "=", fmpq(1, 2))]),
        ("<A1 B2><=-0.5", [("A1 B2", "<=", fmpq(-1, 2))]),
        ("P(A1=0, B2=1) == 0", [("P(01|12)", "=", 0)]),
        ("PA(0|1) <= PB(0|2) + 1/2", [("PA(0|1) - PB(0|2) - 1/2", "<=", 0)]),
        ("0.1 <= A1 <= 0.2", [("A1", ">=", fmpq(1, 10)), ("A1", "<=", fmpq(1, 5))]),
        ("A2 = 1e-3", [("A2", "=", fmpq(1, 1000))]),
        # 2 sqrt(2) = 2.82842712474619009...
        ("CHSH >= 2 sqrt(2)", [(CHSH, ">=", fmpq(2828427124746190, 10**15))]),
        ("CHSH = √8", [(CHSH, ">=", fmpq(2828427124746190, 10**15)), (CHSH, "<=", fmpq(2828427124746191, 10**15))]),
    ],
)
def test_relations_and_limits(text, meant):
    assert read("CHSH", text)[1] == [(alone(expression, "2,2;2,2"), *rest) for expression, *rest in meant]


def test_settings_count_from_zero_for_all_or_for_none(tmp_path):
    meant = alone("P(00|22)", "2,2;2,2"), [(alone("P(00|12)", "2,2;2,2"), "=", 0)]
    for source in ("P(00|11)", saved(tmp_path, "# Hardy\nP(00|11)\n")):
        assert read(source, "P(00|01) = 0") == meant
    assert read("P(00|00)", "A1 >= 0")[1][0][0] == alone("A2", "2,2;2")
    assert "count from 0" in load_conditions("P(00|11)", "P(00|01) = 0")[0].notices[0]


def test_what_one_expression_shows_of_a_symbol_holds_for_all():
    assert read("P(1,1|1,1)", "P(1,-1|2,2) = 0") == read("P(00|11)", "P(01|22) = 0")
    assert read("X1 Y1", "X2 >= 0") == read("A1 B1", "A2 >= 0")
    assert read("E(a,b)", "E(a',b) >= 0") == read("A1 B1", "A2 B1 >= 0")


def test_names_and_tables_settle_the_outcomes(tmp_path):
    assert read("PA(0|1) + PA(1|1)", "CGLMP:d=3 >= 2.5")[0] == alone("PA(0|1) + PA(1|1)", "3,3;3,3")
    assert read("A1", "I3322 = 0.1")[1][0][0] == alone("I3322", None)
    table = saved(tmp_path, "0 0 0\n0 1 1\n0 1 -1\n")
    assert read("A1 C1", f"{table} >= 2.5", "fc", "2,2;2,2;2") == read("A1 C1", "CHSH >= 2.5")
    assert read(table, "A3 C1 >= 0", "fc")[0] == alone(CHSH, "2,2,2;2,2;2")
    assert read("A1", "Mermin >= 3", parties=4)[1][0][0] == alone("Mermin:n=4", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["A1", "CHSH"], "then <=, >= or ="),
        (["A1", "CHSH >="], "then a number"),
        (["A1", "1 <= 2"], "then a number"),
        (["A1", "CHSH > 2"], "strict"),
        (["A1", "A2 = 0, B2 = 0"], "its own --given"),
        (["A1", "0 <= A2 >= 1"], "its own --given"),
        (["A1", "CHSJ >= 2"], "the condition 'CHSJ >= 2': .*Did you mean CHSH"),
        (["A1", "A2 - A2 >= 0"], "constant"),
        (["A1", "A2 B2 + Q1 >= 0"], "the condition .*cannot read"),
        ([f"|{CHSH}|", "A1 >= 0.5"], "absolute value"),
        (["A1", f"|{CHSH}| >= 2.5"], "absolute value"),
        (["CHSH", "CGLMP:d=3 >= 2"], "disagree"),
        (["A1", "CHSH >= 2", None, "3"], "contradicts"),
        (["A1", "CHSH >= 2", None, "2;2"], "every party and setting"),
        (["A3", "CHSH >= 2", None, "2,2;2,2"], "no count for setting 3"),
        ([GUESS, "CHSH >= 2"], "--outcomes '2,2;2,2;2'"),
        (["A1", [2.5]], "takes text"),
    ],
)
def test_bad_conditions_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        read(*arguments)
