"""The p-value of a Bell test, against closed forms, published figures and simulated local models."""

import json
import math
from contextlib import nullcontext
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import binom

import certbell
from certbell.checker.counts.bell_test import log10_binomial_tail_above
from certbell.cli.main import main

X, Y, A, B = np.indices((2, 2, 2, 2))
WINS = (A ^ B) == (X & Y)
DELFT = np.reshape([[23, 3, 4, 23], [33, 11, 5, 30], [22, 10, 6, 24], [4, 20, 21, 6]], WINS.shape)
"""Hensen et al., Nature 526, 682 (2015): 196 wins in 245, and p = 0.039."""
SIGNALLING = np.reshape([[3000, 3000, 2000, 2000], [2000, 2000, 3000, 3000], [2500] * 4, [2500] * 4], WINS.shape)


def pvalue(table, **options):
    """For an array by settings, then outcomes."""
    parties = range(table.ndim // 2)
    return certbell.pvalue(table, order=[f"{letter}{k}" for letter in "xa" for k in parties], **options)


def log10_tail(t, m):
    return (m - t + m * math.log(t / m)) / math.log(10)


def divergence(q, beta):
    return q * math.log(q / beta) + (1 - q) * math.log((1 - q) / (1 - beta)) if q < 1 else -math.log(beta)


def drawn(probabilities, trials, rng):
    """With the settings at random."""
    return rng.multinomial(trials, probabilities.ravel() / probabilities.sum()).reshape(probabilities.shape)


@pytest.mark.parametrize(("win", "lose"), [(400, 100), (4000, 1000), (50, 0), (376 * 10**9, 124 * 10**9)])
def test_chsh_counts_give_the_divergence_of_their_wins(win, lose):
    result = pvalue(np.where(WINS, win, lose))
    expected = log10_tail(8 * (win + lose) * divergence(win / (win + lose), 3 / 4), 12)
    assert result.verdict == "violation"
    assert expected <= result.log10_p <= expected * (1 - 1e-4)


def test_three_parties_at_four_of_their_settings():
    counts = {
        settings: {bits: 90 if sum(bits) % 2 == any(settings) else 10 for bits in product((0, 1), repeat=3)}
        for settings in [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)]
    }
    expected = log10_tail(1600 * divergence(0.9, 3 / 4), 28)
    assert float(certbell.pvalue(counts).log10_p) == pytest.approx(expected, rel=1e-4)
    tail = binom.logsf(1439, 1600, 3 / 4) / math.log(10)
    game = "A1 B1 C1 - A1 B2 C2 - A2 B1 C2 - A2 B2 C1"
    assert float(certbell.pvalue(counts, game=game).log10_p) == pytest.approx(tail, rel=1e-6)


def test_the_strength_of_the_best_chsh_test_is_the_published_one():
    """van Dam, Gill and Grünwald give 0.0462738469 bits a trial. An outcome that never occurs must not change it."""
    table = np.pad(np.rint(10**9 * np.where(WINS, 2 + 2**0.5, 2 - 2**0.5) / 32), [(0, 0), (0, 0), (0, 1), (0, 1)])
    assert -float(pvalue(table).log10_p) * math.log2(10) / 10**9 == pytest.approx(0.0462738469, rel=1e-4)


def test_the_delft_experiment_needs_its_game():
    for game in ("CHSH", "CH"):
        result = pvalue(DELFT, game=game)
        assert result.verdict == "violation"
        assert 10 ** float(result.log10_p) == pytest.approx(0.03907767, abs=1e-6)
    assert pvalue(DELFT, game="CHSH", confidence="0.99").verdict == "undecided"
    assert pvalue(DELFT).verdict == "undecided"


@pytest.mark.parametrize(
    ("wins", "trials", "chance"), [(4, 4, (3, 4)), (16, 20, (3, 4)), (90, 100, (8, 9)), (750_900, 10**6, (3, 4))]
)
def test_the_binomial_tail(wins, trials, chance):
    bound = float(log10_binomial_tail_above(wins, trials, fmpq(*chance)))
    assert bound == pytest.approx(math.log10(binom.sf(wins - 1, trials, chance[0] / chance[1])), rel=1e-9)


def test_the_binomial_tail_stays_above_where_its_sum_is_cut():
    wins, trials = 75 * 10**8 + 10**5, 10**10
    exact = math.log10(binom.sf(wins - 1, trials, 3 / 4))
    assert exact < float(log10_binomial_tail_above(wins, trials, fmpq(3, 4))) < exact + 0.1


def test_a_p_value_equal_to_the_level_is_a_violation():
    document = json.loads(pvalue(np.where(WINS, 400, 100), confidence="0.99").certificate)
    for log10_p, verdict in (("-2", "violation"), ("-1999999/1000000", "undecided")):
        document["theorems"][0]["claim"]["log10_p"] = log10_p
        assert certbell.verify(json.dumps(document).encode()).verdict == verdict


def test_a_game_keeps_its_own_predicate_and_distribution():
    """Here the first question is always won, and is asked most often. A local model loses only 1 in 8."""
    predicate = np.concatenate([np.ones_like(WINS[:1]), WINS])
    game = {
        "distribution": [["1/4"] * 2, ["1/8"] * 2, ["1/8"] * 2],
        "predicate": predicate.transpose(2, 3, 0, 1).tolist(),
    }
    result = pvalue(predicate * 5, game=game)
    assert float(result.log10_p) == pytest.approx(80 * math.log10(7 / 8), rel=1e-6)


def test_the_magic_square_is_a_game_by_name():
    rows, columns = ([(k // 2, k % 2, (k // 2 + k + odd) % 2) for k in range(4)] for odd in (0, 1))
    table = np.array([[[[int(a[y] == b[x]) for b in columns] for a in rows] for y in range(3)] for x in range(3)])
    assert float(pvalue(table, game="magic-square").log10_p) == pytest.approx(72 * math.log10(8 / 9), rel=1e-6)


def test_settings_that_the_game_never_asks_are_left_out():
    result = pvalue(np.concatenate([DELFT, DELFT[:, :1]], axis=1), game="CHSH")
    assert result.log10_p == pvalue(DELFT, game="CHSH").log10_p
    assert "left out 115 trials" in result.notices[0]


@pytest.mark.parametrize(
    ("table", "game", "cause"),
    [
        (DELFT, "tilted-CHSH:alpha=1/2", "coefficients of one size"),
        (DELFT, "2 A1 B1 + A1 B2 + A2 B1 - A2 B2", "coefficients of one size"),
        (DELFT, "chained:m=3", "3 settings in the game"),
        (DELFT, "Svetlichny", "3 parties"),
        (np.pad(DELFT, [(0, 0), (0, 0), (0, 1), (0, 0)], constant_values=1), "CHSH", "not the game's"),
        (((A == 0) & (B == 0)) * np.where(X & Y, 1, 100), "CHSH", "not drawn with the game's distribution"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_game_that_does_not_fit_is_refused(table, game, cause):
    with pytest.raises(certbell.InputError, match=cause):
        pvalue(table, game=game)


@pytest.mark.parametrize("game", [None, "CHSH"])
def test_signalling_is_no_violation(game):
    table = np.where(WINS, 4000, 1000)
    table[1, 0] = [[5000, 1000], [1000, 3000]]
    result = pvalue(table, game=game)
    assert result.log10_p < -50
    assert result.verdict == "undecided"
    assert "The counts signal" in result.notices[-1]
    assert "at 1,0 has" in result.notices[-1]


def test_signalling_alone_is_no_evidence():
    assert pvalue(SIGNALLING).log10_p == 0


@pytest.mark.parametrize("game", [None, "CHSH"])
def test_the_number_of_trials_advised_is_about_right(game):
    few = np.where(WINS, 4, 1)
    factor = int(pvalue(few, game=game).notices[-1].split("about ")[1].split()[0].replace(",", "")) / few.sum()
    assert pvalue(few * math.ceil(factor), game=game).verdict == "violation"
    assert pvalue(few * int(factor * 0.7), game=game).verdict == "undecided"


def test_a_time_limit_leaves_a_true_theorem():
    result = pvalue(np.where(WINS, 400, 100), time_limit=1e-9)
    assert (result.verdict, result.log10_p) == ("undecided", 0)
    assert "time limit" in result.notices[0]


STRATEGIES = np.array([(np.take(s, X) == A) & (np.take(s, 2 + Y) == B) for s in product((0, 1), repeat=4)])
ON_THE_FACET = STRATEGIES[(STRATEGIES * WINS).sum(axis=(1, 2, 3, 4)) == 3]


@pytest.mark.parametrize("game", [None, "CHSH"])
@pytest.mark.parametrize("samples", [60, pytest.param(1000, marks=pytest.mark.slow)])
def test_local_models_on_the_facet_seldom_pass(game, samples):
    """At the level 1/2 the game's bound is nearly attained, so a bound that was too small would show."""
    rng, small = np.random.default_rng(7), []
    for k in range(samples):
        model = np.tensordot(rng.dirichlet(np.full(8, 0.3 if k % 2 else 30)), ON_THE_FACET, 1)
        small.append(10 ** float(pvalue(drawn(model, (12, 60, 5000)[k % 3], rng), game=game).log10_p))
    for level in (0.05, 0.5):
        assert sum(p <= level for p in small) <= binom.ppf(0.999, samples, level)


def test_wins_that_come_of_uneven_settings_are_pointed_out():
    result = pvalue(((A == 0) & (B == 0)) * np.where(X & Y, 60, 100), game="CHSH")
    assert result.verdict == "violation"
    assert "how often each setting was asked" in result.notices[-1]


def test_verify_confirms_the_counts_and_the_game():
    more = np.concatenate([DELFT, DELFT[:, :1]], axis=1)
    plain, game = pvalue(DELFT), pvalue(DELFT, game="CHSH")
    assert certbell.verify(plain, state=DELFT, order="xyab").log10_p == plain.log10_p
    assert "leaves out 115 trials" in certbell.verify(game, state=more, order="xyab", inequality="CHSH").notices[-1]
    for result, named, cause in (
        (plain, {"state": more}, "other counts"),
        (game, {"state": DELFT + WINS}, "other counts"),
        (game, {"state": np.pad(DELFT, [(0, 0), (0, 0), (0, 1), (0, 0)], constant_values=1)}, "other counts"),
        (game, {"inequality": "A1 B1 - A1 B2 + A2 B1 + A2 B2"}, "another game"),
        (plain, {"inequality": "CHSH"}, "not about one game"),
        (plain, {"inequality": "any"}, "not a violation"),
        (game, {"confidence": "0.99"}, "confidence"),
    ):
        with pytest.raises(certbell.Rejected, match=cause):
            certbell.verify(result, order="xyab", **named)


def test_the_command_writes_what_verify_reads(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, table, status in (("good", np.where(WINS, 400, 100), 0), ("signals", SIGNALLING, 3)):
        rows = "".join(f"{x},{y},{a},{b},{n}\n" for (x, y, a, b), n in np.ndenumerate(table))
        (tmp_path / f"{name}.csv").write_text("x,y,a,b,count\n" + rows)
        assert main(["pvalue", f"{name}.csv", "--json"]) == status
        (said,) = json.loads(capsys.readouterr().out)["theorems"]
        checked = certbell.verify(f"{name}_pvalue.cert.json")
        assert (Fraction(said["log10_p"]), said["confidence"]) == (checked.log10_p, "19/20")
    assert main(["pvalue", "good.csv"]) == 0
    assert not list(tmp_path.glob("*~")), "the same theorem needs no backup"
    assert main(["pvalue", "signals.csv", "-o", "good_pvalue.cert.json"]) == 3
    assert certbell.verify("good_pvalue.cert.json.~1~").verdict == "violation"
    assert main(["prove", "good.csv"]) == 2
    assert "certbell pvalue" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("named", "kept"),
    [
        ({"state": "singlet"}, [False, True]),
        ({"inequality": "I3322"}, [False, False]),
        ({"state": Path(__file__).parents[2] / "docs/examples/bell-test.csv"}, [True, False]),
        ({"efficiency": "1,1,0.8"}, [False, False]),
    ],
)
def test_what_is_meant_for_another_certificate_is_no_bad_input(named, kept):
    """Or one such certificate would end the check of a whole folder."""
    game = certbell.pvalue(Path(__file__).parents[2] / "docs/examples/bell-test.csv", game="CHSH")
    for result, is_kept in zip((game, certbell.prove("singlet", "CHSH")), kept, strict=True):
        with nullcontext() if is_kept else pytest.raises(certbell.Rejected):
            certbell.verify(result, **named)
