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
from certbell.inputs.inequalities.scenario import time_limit_of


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
        "X1*Y1 + X1*Y2 + X2*Y1 - X2*Y2",
        "S = x_0 (y_0 + y_1) + E(x1, y0) - <X[1] Y[1]> <= 2",
        r"\langle \hat{X}_1 \otimes (Y_1 + Y_2) \rangle + \langle Y_1 X_2 - X_2 Y_2 \rangle",
        "sqrt(2) (A1 B1 + A1 B2) / √2 + 2 cos(pi/3) A2 B1 + (-1)^3 A2 B2 <= sqrt(2)*sqrt(2)",
        r"\frac{\frac{\sqrt{\frac{8}{2}}}{1}}{2} A_1 (B_1 + B_2) + \frac{\sqrt[3]{8}}{2} A_2 (B_1 - B_2)",
        "(2 A_{+|1} - 1) (B1 + B2) + (A_{+|2} - A_{-|2}) (B1 - B2)",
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


CH_EVENTS = ((1, 1, 1), (1, 1, 2), (1, 2, 1), (-1, 2, 2))


@pytest.mark.parametrize(
    ("joint", "alice", "bob"),
    [
        ("P(++|{x}{y})", "PA(+|1)", "PB(+|1)"),
        ("P(+,+|{x},{y})", "(1 - PA(-|1))", "P_B(+|1)"),
        ("p(+1,+1|{x},{y})", "PA(+1|1)", "PB(+1|1)"),
        ("P(1,1|{x},{y})", "(1 - PA(-1|1))", "PB(1|1)"),
        ("P(−−|{x}{y})", "PA(-|1)", "PB(-|1)"),
        ("P_{{++}}({x},{y})", "P_+(A1)", "P(+|B1)"),
        ("P(++|A{x},B{y})", "P(A1=+)", "P(B1 = +1)"),
        ("P(B{y}=0, A{x}=0)", "P(0|A_1)", "Pr(b=0|y=1)"),
        ("P(a=0,b=0|x={x},y={y})", "P(a=0|x=1)", "PB(0|1)"),
        ("P(A{x} B{y})", "P(A1)", "P(B1)"),
        ("P(X{x},Y{y})", "P(X1)", "P(Y1)"),
        ("PA0|{x} PB0|{y}", "PA0|1", "PB0|1"),
        ("PA+|{x}*PB+|{y}", "PA+|1", "PB+|1"),
        ("<A_{{0|{x}}} ⊗ B_{{0|{y}}}>", "<A_{0|1}>", "B(0|1)"),
        (r"\Pi^A_{{0|{x}}} \otimes \Pi_{{0|{y}}}^{{B}}", r"M^{A}_{0|1}", r"\Pi_B(0|1)"),
    ],
)
def test_ch_in_every_spelling(tmp_path, joint, alice, bob):
    def ch(joint, alice, bob):
        return " ".join(f"{sign:+} {joint.format(x=x, y=y)}" for sign, x, y in CH_EVENTS) + f" - {alice} - {bob} <= 0"

    meant = read(ch("P(11|{x}{y})", "PA(1|1)", "PB(1|1)")) if "−−" in joint else read("CH")
    assert read(ch(joint, alice, bob)) == meant
    assert read(saved(tmp_path, f"Clauser and Horne\n{ch(joint, alice, bob)}\n"), "cg") == meant


@pytest.mark.parametrize("letters", ["AB", "XY"])
def test_a_title_may_mention_x_and_y(tmp_path, letters):
    chsh = "A1 B1\n+ A1 B2 + A2 B1 - A2 B2".translate(str.maketrans("AB", letters))
    assert read(saved(tmp_path, f"The X1 Y1 plane\n{chsh}")) == read("CHSH")


def test_three_late_letters_are_three_parties():
    given = load_inequality("X1 Y1 Z1 - X1 Y2 Z2 - X2 Y1 Z2 - X2 Y2 Z1")
    assert given.inequality == read("Mermin:n=3")
    assert "third party" in given.notices[0]


@pytest.mark.parametrize(
    "text",
    ["Q1 R1 + Q1 R2 + Q2 R1 - Q2 R2", "QS + RS + RT - QT <= 2", "C11 C12 + corr(2;1)", r"\sum_{xy} c_{xy} E_{xy}"],
)
@pytest.mark.parametrize("notation", [None, "fc"])
def test_an_unknown_spelling_is_named_as_such(tmp_path, text, notation):
    for source in (text, saved(tmp_path, f"# a comment\n{text}\n")):
        with pytest.raises(InputError, match=r"cannot read the expression|two measurements"):
            read(source, notation)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("".join(f"({letter}1+{letter}2)" for letter in "ABCDEFGHIJKLMNOPQ"), "at most 16 parties"),
        (f"P({'0' * 17}|{'1' * 17}) + P({'1' * 17}|{'1' * 17})", "at most 16 parties"),
        (f"E({'1' * 17}) + E({'2' * 17})", "at most 16 parties"),
        ("(" * 20_000 + "A1 B1 + A2 B2" + ")" * 20_000, "nested"),
        (r"\frac{1}{" * 60 + "2" + "}" * 60 + "A_1 B_1 + A_2", "nested"),
        ("[" * 50 + "A1 B1" + "]" * 50, "nested"),
        ("maximise P(00|11)\nsubject to\nP(00|12) <= 0\nP(00|21) <= 0", "--given"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("notation", [None, "fc"])
def test_a_file_is_refused_for_its_true_cause(tmp_path, text, cause, notation):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, text), notation)


def test_a_bound_above_the_local_one_may_be_for_groups_of_parties():
    signs = {xs: "++--"[sum(xs) % 4] for xs in product((0, 1), repeat=4)}
    svetlichny = " ".join(f"{sign} E({','.join(map(str, xs))})" for xs, sign in signs.items())
    with pytest.raises(InputError, match=r"true local maximum is 4.*groups of parties"):
        read(f"{svetlichny} <= 8")
    with pytest.raises(InputError, match="is 4: check the signs"):
        read(f"{svetlichny} <= 3")
    with pytest.raises(InputError, match=r"is 2\.82842712474619, .*quantum bound"):
        read("A1 B1 + A1 B2 + A2 B1 - A2 B2 <= 2 sqrt(2)")


def test_an_inequality_that_would_outlast_the_time_limit_is_refused_at_once():
    with time_limit_of(2), pytest.raises(InputError, match=r"1594323 Collins-Gisin.*--time-limit"):
        read("".join(f"({letter}1+{letter}2)" for letter in "ABCDEFGHIJKLM"))
    with time_limit_of(2):
        assert read("(A1 + A2)(B1 + B2)(C1 + C2)").local_bound == 8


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
        (r"\sqrt{A_1} B_1 + A_2 B_2", "not linear"),
        ("1/2 sqrt(2) A1 B1 + A2 B2", "above or below the fraction bar"),
        ("cos pi A1 B1 + A2 B2", "in brackets"),
        ("A_1^0 B_1^0 + A_2^1 B_2^0", "outcome first"),
        ("X1 Y2 + Y1 X2", "Pauli operators"),
        ("X1 Y2 Y3 + Y1 X2 Y3 - X1 X2 X3", "two measurements"),
        ("X1 Y1 + A1 B1", "the parties are A, B, C"),
        ("P(+0|11) + P(++|12)", "signs and others are numbers"),
        ("P(++|11) - P(11|12)", "signs and others are numbers"),
        ("P(-1,0|1,1) + P(1,1|1,2)", "signs and others are numbers"),
        ("A_{0|1} A_{0|2} + B1", "two measurements"),
        ("P(00|11) subject to P(00|12) = 0", "--given"),
        ("CHSH s.t. A1 = 0", "--given"),
        ("CHSH subject to A1 = 0", "--given"),
        (r"A_1 C_1 \text{ given } A_1 B_1 \geq 0.5", "--given"),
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
