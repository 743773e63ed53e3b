"""The ways to write an expression. Expected values are catalogue entries, or sums over deterministic strategies."""

from itertools import permutations, product

import numpy as np
import pytest
from flint import fmpq
from input_helpers import saved

from certbell.checker.inequality import Inequality, axis
from certbell.errors import InputError
from certbell.exact import encoding
from certbell.exact.notations import from_collins_gisin, from_correlators
from certbell.exact.relabelling import is_relabelling
from certbell.inputs.inequalities.load_inequalities import load_inequality


def read(*arguments):
    return load_inequality(*arguments).inequality


@pytest.mark.parametrize(
    "text",
    [
        "A[1]*B[1] + A[1]*B[2] + A[2]*B[1] - A[2]*B[2]",
        "A(0)*B(0) + A(0)*B(1) + A(1)*B(0) - A(1)*B(1)",
        "a[0]*b[0]+a[0]*b[1]+a[1]*b[0]-a[1]*b[1]",
        "E(a,b) + E(a,b') + E(a',b) - E(a',b') <= 2",
        "S = E(A, B) + E(A, B′) + E(A′, B) − E(A′, B′) ≤ 2.",
        "E(a1,b1) + E(a_1,b_2) + E[A2 B1] - E(A(2),B(2))",
        "ab + ab' + a'b - a'b' <= 2",
        "<AB> + <AB'> + <A'B> - <A'B'><=2",
        "a1b1 + a1b2 + a2b1 - a2b2 <= 2",
        "E11 + E12 + E21 - E22",
        "E_{00} + E_{01} + E_{10} - E_{11}",
        "E_{1,1} + E_{1,2} + E_{2,1} - E_{2,2}",
        "-A2B2+A1B1+A1B2+A2B1",
        " -a2b2+a1b1+a1b2+a2b1",
        "Bell-CHSH: 1E+0 A1 B1 + 10e-1 A1 B2 + A2 B1 - A2 B2",
        r"\langle A_1 B_1 \rangle + \langle A_1 B_2 \rangle + \langle A_{2} B_1 \rangle - \langle A_2B_2\rangle \leq 2",
        r"$\mathcal{S} = \left\langle \hat{A}_0 \otimes (B_0 + B_1) \right\rangle + \left< A_1 (B_0 - B_1) \right>$",
        r"I_{\mathrm{CHSH}} \equiv \frac{1}{2}\,\big(2A_1B_1+2A_1B_2\big) + \tfrac22 \expval{A_2 B_1} - A_2\cdot B_2",
        r"\[ E(a,b) + E(a,b^\prime) + E(a^{\prime},b) - E(a',b') \stackrel{\mathcal{L}}{\le} 2 \]",
        "\\begin{align}\nS &= A_1 B_1 + A_1 B_2 \\nonumber \\\\\n &\\quad + A_2 B_1 - A_2 B_2 \\le 2\n\\end{align}",
        "|A1 B1 + A1 B2 + A2 B1 - A2 B2| <= 2",
        "2 >= abs(A1 B1 + A1 B2 + A2 B1 - A2 B2)",
        "|E(a,b) + E(a,b')| + |E(a',b) - E(a',b')| <= 2",
        "E(1,1) + E(1,2) + 2|E(2,1)/2 - E(2,2)/2| <= 2",
        r"\left| \langle A_1 (B_1 + B_2) \rangle + \langle A_2 (B_1 - B_2) \rangle \right| \leqslant 2",
    ],
)
def test_chsh_in_every_spelling(tmp_path, text):
    assert read(text) == read("CHSH")
    assert read(saved(tmp_path, f"The CHSH inequality\n{text}\n"), "cg") == read("CHSH")


def test_bars_of_probabilities_and_of_an_absolute_value():
    ch = "P(00|11) + P(00|12) + P(00|21) - P(00|22) - PA(0|1) - PB(0|1) + 1/2"
    given = load_inequality(f"|{ch}| <= 1/2")
    assert given.inequality == read(ch)
    assert "relabels" in given.notices[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("|P(00|11) + P(00|12) + P(00|21) - P(00|22) - PA(0|1) - PB(0|1)| <= 1", "two inequalities"),
        ("|A1 B1 + A1 B2 + A2 B1 - A2 B2 + 1| <= 3", "two inequalities"),
        # The other sign exchanges the parties, which changes the value on a state that is not symmetric.
        ("|P(00|11) - P(00|22) + PA(0|1) - PB(0|2)|", "two inequalities"),
        ("|A1 B1 + A2 B2| >= 0", "from below"),
        ("A1 B1 - |A2 B2| <= 0", "from below"),
        ("|A1| |B1|", "by a number only"),
        ("abs(A1 + abs(B1))", "may not hold another"),
        ("|A1|+|A2|+|A3|+|B1|+|B2|", "at most 4"),
        ("A[0][1]*B[0][1] + A[1][0]", "outcome or a factor"),
        ("E(a,b') + A1 B1 + A2 B2", "cannot read"),
        ("E(a,b) - E(a,c) + A1 B1 + A2", "cannot read"),
        ("P11 + P12 - PA(0|1) - PB(0|1)", "party 16"),
        (r"\sqrt{2} A_1 B_1 + A_2 B_2", "rational"),
        (r"A_1 B_1 + \dots + A_5 B_5", "every term"),
        ("A1 B1 = A2 B2 + A1", "only the expression"),
        ("A1 B1 + A2 B2 ...", "cannot read"),
        ("A1 = A1 B1 + A2 B2", "only the expression"),
    ],
)
def test_doubtful_spellings_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def _relabellings(counts):
    for settings in permutations(range(len(counts))):
        if [counts[x] for x in settings] == list(counts):
            for orders in product(*(permutations(range(count)) for count in counts)):
                yield {(): ()} | {((x, a),): ((settings[x], b),) for x, o in enumerate(orders) for a, b in enumerate(o)}


@pytest.mark.parametrize("seed", range(6))
def test_the_search_for_a_relabelling_agrees_with_trying_all(seed):
    rng, outcomes = np.random.default_rng(seed), ((2, 3, 2), (2, 2))
    first, other = (from_collins_gisin(outcomes, map(fmpq, rng.integers(-1, 2, 15).tolist())) for _ in range(2))
    images = [
        Inequality.of(outcomes, [((alice[a], bob[b]), value) for (a, b), value in first.terms.items()])
        for alice, bob in product(*map(_relabellings, outcomes))
    ]
    assert all(is_relabelling(first, image) for image in images[::37])
    swapped = Inequality(outcomes, dict(zip(first.terms, reversed(first.terms.values()), strict=True)))
    for candidate in (other, swapped):
        assert is_relabelling(first, candidate) == (candidate in images)


def test_equal_coefficients_in_another_pattern_are_no_relabelling():
    assert not is_relabelling(read("A1 B1 + A1 B2 + A2 B1 - A2 B2"), read("A1 B1 + A1 B2 + A2 B1 + A2 B2"))
    assert not is_relabelling(read("A1 B1 + A2 B2 + A1"), read("A1 B1 + A2 B2 + B1"))


@pytest.mark.parametrize("outcomes", [((2,) * 3, (2,) * 70), ((3, 2), (12, 2), (2,)), ((2,),) * 10])
def test_any_inequality_can_be_written_out_and_read_back(outcomes):
    rng = np.random.default_rng(0)
    events = list(product(*map(axis, outcomes)))
    chosen = rng.choice(len(events), 40, replace=False)
    inequality = Inequality(outcomes, {events[k]: fmpq(int(rng.integers(1, 9)), -3) for k in chosen})

    def term(event):
        parties = "".join(letter for letter, word in zip("ABCDEFGHIJ", event, strict=False) if word)
        settings, answers = (",".join(str(word[0][k] + 1 - k) for word in event if word) for k in (0, 1))
        return f"P{parties}({answers}|{settings})" if parties else ""

    text = " ".join(f"{value} {term(event)}" for event, value in inequality.terms.items())
    scenario = ";".join(",".join(map(str, counts)) for counts in outcomes)
    assert read(f"{text} <= {inequality.local_bound} with outcomes {scenario}") == inequality
    assert read({"notation": "collins-gisin", **encoding.inequality(inequality, "found")}) == inequality


def test_observables_of_many_parties():
    expected = from_correlators(((2, 2),) * 9, [((0,) * 9, fmpq(1)), ((1,) * 9, fmpq(-2))])
    assert read("A1 B1 C1 D1 E1 F1 G1 H1 I1 - 2 A2 B2 C2 D2 E2 F2 G2 H2 I2") == expected


def test_the_scenario_of_an_expression_must_agree_with_the_option():
    with pytest.raises(InputError, match="contradicts"):
        read("P(00|11) - PA(1|1) with outcomes 3;3", None, "2")
