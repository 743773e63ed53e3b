import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from input_helpers import saved

from certbell.checker.inequality import axis
from certbell.errors import InputError
from certbell.inputs.inequalities.load_inequalities import load_inequality

quick = settings(derandomize=True, deadline=None, database=None, max_examples=25)
CH_TABLE = [[0, -1, 0], [-1, 1, 1], [0, 1, -1]]
FAACETS = "type: BellExpression\nscenario: '{}'\nrepresentation: {}\ncoefficients: {}\n"
CHSH_YAML = FAACETS.format("[(2 2) (2 2)]", "Non-signaling Correlators", [0, 0, 0, 0, 1, 1, 0, 1, -1])


def read(*arguments):
    return load_inequality(*arguments).inequality


def scenarios(most_outcomes):
    party = st.lists(st.integers(2, most_outcomes), min_size=2, max_size=3).map(tuple)
    small = st.just((2, 2))
    return st.tuples(party, party) | st.tuples(small, party, small)


def strategies(outcomes):
    return product(*(product(*map(range, counts)) for counts in outcomes))


def deterministic_value(inequality, answers):
    """Deterministic strategies span all no-signalling behaviours, so their values fix an expression."""
    return sum(
        coefficient
        for event, coefficient in inequality.terms.items()
        if all(own[x] == a for own, word in zip(answers, event, strict=True) for x, a in word)
    )


def faacets(outcomes, representation, tensor):
    scenario = "[" + " ".join("(" + " ".join(map(str, counts)) + ")" for counts in outcomes) + "]"
    return {"scenario": scenario, "representation": representation, "coefficients": tensor.ravel("F").tolist()}


@quick
@given(scenarios(3), st.integers(0, 99))
def test_probabilities_in_every_notation(outcomes, seed):
    rng, parties = np.random.default_rng(seed), len(outcomes)
    letters = [[(x, a) for x, count in enumerate(counts) for a in range(count)] for counts in outcomes]
    flat = rng.integers(-9, 10, size=list(map(len, letters)))
    table, terms = np.zeros([*map(max, outcomes), *map(len, outcomes)], dtype=int), []
    for chosen, coefficient in zip(product(*letters), flat.flat, strict=True):
        xs, answers = zip(*chosen, strict=True)
        table[answers + xs] = coefficient
        terms.append(f"{coefficient:+} P({''.join(map(str, answers))}|{','.join(str(x + 1) for x in xs)})")
    inequality = read(table, "probability", outcomes)
    for answers in list(strategies(outcomes))[::7]:
        questions = np.ndindex(table.shape[parties:])
        expected = sum(table[(*(own[x] for own, x in zip(answers, xs, strict=True)), *xs)] for xs in questions)
        assert deterministic_value(inequality, answers) == int(expected)

    axes = list(map(axis, outcomes))
    tensor = np.array([int(inequality.terms.get(event, 0)) for event in product(*axes)]).reshape(list(map(len, axes)))
    assert read({"notation": "collins-gisin", "outcomes": outcomes, "coefficients": tensor.tolist()}) == inequality
    assert read(" ".join(terms), None, outcomes) == inequality
    assert read(faacets(outcomes, "Signaling Probabilities", flat)) == inequality
    assert read(faacets(outcomes, "Non-signaling Collins-Gisin", tensor)) == inequality


@quick
@given(scenarios(2), st.integers(0, 99))
def test_correlators_in_every_notation(outcomes, seed):
    table = np.random.default_rng(seed).integers(-9, 10, size=[len(counts) + 1 for counts in outcomes])
    inequality = read(table, "correlator", outcomes)
    for answers in list(strategies(outcomes))[::3]:
        expected = table
        for own in reversed(answers):
            expected = expected @ [1, *((-1) ** a for a in own)]
        assert deterministic_value(inequality, answers) == int(expected)
    terms = [
        f"{table[index]:+} " + " ".join(f"{name}{x}" for name, x in zip("ABC", index, strict=False) if x)
        for index in np.ndindex(table.shape)
    ]
    assert read(" ".join(terms)) == inequality
    assert read(faacets(outcomes, "Non-signaling Correlators", table)) == inequality


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A1 B1 + A1 B2 + A2 B1 - A2 B2 <= 2", "CHSH"),
        ("A0B0+A0B1+A1B0-A1B1", "CHSH"),
        ("⟨A₁B₁⟩ + ⟨A₁B₂⟩ + ⟨A₂⊗B₁⟩ − ⟨A₂B₂⟩ ≤ 2", "CHSH"),
        ("2 >= <A_1 (B_1 + B_2)> + <A_{2}*(B_1 - B_2)>", "CHSH"),
        ("E(1,1) + E(1,2) + E(2,1) <= 2 + E(2,2)", "CHSH"),
        ("A2 B2 - A1 B1 - A1 B2 - B1 A2 >= -2", "CHSH"),
        ("1/2 B1 + A1 (B1 + B2) + A2 (2 B1 - 2 B2)/2 <= 2.5", "tilted-CHSH:alpha=1/2"),
        ("P(00|11) + P(00|12) + P(0,0|2,1) - P(00|22) - PA(0|1) - P_B(0|1) <= 0", "CH"),
        ("A1 B1 C1 - A1 B2 C2 - A2 B1 C2 - A2 B2 C1 <= 2", "Mermin:n=3"),
    ],
)
def test_expressions(tmp_path, text, name):
    assert read(text) == read(name)
    assert read(saved(tmp_path, f"# from the paper\n{text}\n")) == read(name)


def test_turning_an_inequality_round_is_noticed():
    assert "negated" in load_inequality("A1 B1 + A1 B2 + A2 B1 - A2 B2 >= -2").notices[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A1 B1 + A1 B2 + A2 B1 + A2 B2 <= 2", "stated local bound is 2, but the true local maximum is 4"),
        ("A1 B1 + A1 B2 + A2 B1 - A2 B2 >= 2", "stated local bound is 2, but the true local minimum is -2"),
        ("A1 B1 A1 B2", "two measurements of party A"),
        ("<A1 B1> - <A1><B1>", "not linear"),
        ("P(00|11) - PA(0|1) PB(0|1)", "not linear"),
        ("|A1 B1 + A1 + B1| <= 3", "absolute value"),
        ("-2 <= A1 B1 + A2 B2 <= 2", "two inequalities"),
        ("A1 B1 + A2 B2 > 2", "<= or >="),
        ("sqrt(-2) A1 B1", "real"),
        ("A1 B1 / A2", "divides"),
        ("A1 B1 +", "ends too early"),
        ("A1 B1 - B1 A1", "constant"),
        ("P(00|11) - P(0|1)", "name them"),
        ("P(00|1) + P(00|11)", "one outcome and one setting"),
        ("P(00|11) + P(11|11) - PA(0|1) - PA(1|1)", "--outcomes"),
        ("P(11|11) + P(22|11)", "count from 0"),
        ("(" * 50 + "A1 B1" + ")" * 50, "nested"),
        ("I3323", "Did you mean I3322"),
        ("A1B2.csv", "no file"),
    ],
)
def test_bad_expressions_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("outcomes", ["2,2,2;3,2", "[(2 2 2) (3 2)]", "[[2, 2, 2], [3, 2]]", [[2, 2, 2], (3, 2)]])
def test_outcomes_tell_scenarios_of_one_shape_apart(outcomes):
    table = [[0, 0, 0, -2], [0, 0, -1, 1], [0, -1, 0, 1], [-1, 1, 1, 1]]
    assert read(table, "cg", outcomes) == read("vertesi-brunner") != read(table, "cg", "2")


def test_a_table_without_marginals_needs_its_outcomes():
    assert read([[1, 1], [1, -1]], "correlator", "2,2;2,2") == read("CHSH")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([CH_TABLE], "--notation"),
        ([CH_TABLE, "matrix"], "unknown notation"),
        ([np.ones((5, 5)), "cg"], "--outcomes"),
        ([np.ones((4, 3)), "cg", "2,2;2,2,2"], r"shape \(3, 4\), with Alice first"),
        ([np.ones((3, 3)), "correlator"], "no marginals"),
        ([CH_TABLE, "correlator", "3"], "contradicts"),
        ([CH_TABLE, "probability"], r"\[a, b, x, y\]"),
        ([np.ones((3, 2, 2, 2)), "probability", "3,2;2,2"], "no such outcome"),
        ([np.ones(9), "cg"], "an axis for each party"),
        ([np.array(CH_TABLE) * 1j, "cg"], "real"),
        ([[[0, "sqrt(-2)"], [1, 1]], "cg", "2"], "real"),
        ([{"notation": "cg", "coefficients": CH_TABLE}, "correlator"], "contradicts"),
        ([{"notation": "cg", "coefficients": CH_TABLE, "local_bound": 1}], "true local maximum is 0"),
        ([{"notation": "cg", "coefficients": CH_TABLE, "bound": 0}], "unknown key"),
        (["CHSH", None, "3"], "contradicts"),
        (["CHSH", None, "2,2,3,3"], "a list for each party"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_tables_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        read(*arguments)


def test_a_labelled_table_is_not_taken_for_an_expression(tmp_path):
    path = saved(tmp_path, ",1,B1,B2\n1,0,0,0\nA1,0,1,1\nA2,0,1,-1\n", "chsh.csv")
    assert load_inequality(path, "correlator").label == "chsh.csv"
    assert read(path, "correlator") == read("CHSH")
    with pytest.raises(InputError, match="--notation"):
        read(path)


def test_float_coefficients(tmp_path):
    thirds = read([[Fraction(x, 3) for x in row] for row in CH_TABLE], "cg")
    np.savetxt(tmp_path / "table.txt", np.array(CH_TABLE) / 3)
    assert read(np.array(CH_TABLE) / 3, "cg") == read(tmp_path / "table.txt", "cg") == thirds
    irrational = load_inequality(np.array(CH_TABLE) * 2**0.5, "cg")
    assert max(irrational.inequality.terms.values()) == fmpq(14142135623730951, 10**16)
    assert "shortest decimals" in irrational.notices[0]


def test_games(tmp_path):
    wins = np.fromfunction(lambda a, b, x, y: (a ^ b) == x * y, (2, 2, 2, 3), dtype=int)
    chances = np.array([[3, 1, 0], [2, 3, 0]]) / 9
    np.savez(tmp_path / "game.npz", prob_mat=chances, pred_mat=wins)
    document = {"distribution": chances.tolist(), "predicate": wins.tolist(), "local_bound": "8/9"}
    assert read(saved(tmp_path, json.dumps(document))) == read(tmp_path / "game.npz")
    assert deterministic_value(read(document), [(0, 0), (0, 0, 0)]) == fmpq(6, 9)
    distribution, predicate = load_inequality(document).game
    assert (distribution[0, 0], predicate.tolist()) == (fmpq(1, 3), wins.astype(int).tolist())
    with pytest.raises(InputError, match="sum 2"):
        read({**document, "distribution": 2 * chances})
    with pytest.raises(InputError, match="shape"):
        read({**document, "distribution": chances.T})


def test_faacets_files(tmp_path):
    def read_yaml(text):
        return read(saved(tmp_path, text, "expression.yaml"))

    assert read_yaml(CHSH_YAML + "upper:\n  bounds: {local: 2, quantum: [-inf, 2.83]}") == read("CHSH")
    halves = "{numerator: [0, 0, 0, 0, -2, -2, 0, -2, 2], denominator: 2}\nlower: {bounds: {local: -2}}"
    assert read_yaml(FAACETS.format("[(2 2) (2 2)]", "Non-signaling Correlators", halves).replace("'", "")) == read(
        "CHSH"
    )
    for text, cause in [
        (CHSH_YAML + "upper: {bounds: {local: 3}}", "true local maximum is 2"),
        (CHSH_YAML + "scenario: '[(2) (2)]'", "twice"),
        (CHSH_YAML + "a: &a [1]\nb: *a", "aliases"),
        (CHSH_YAML.replace("Non-s", "S"), "not supported"),
        (CHSH_YAML.replace("(2 2)]", "(2 2 2)]"), "needs 12 coefficients"),
        ("a: [", "not valid YAML"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_yaml(text)
