"""What reads the table of methods: the help, the order of attempts, and the advice."""

import numpy as np
import pytest
from search_kit import noisy, random_state, words_in

import certbell
from certbell.cli.main import main
from certbell.search.sdp.first_order import FirstOrderSolver
from certbell.search.settings import OutOfTime
from certbell.search.upper import descent
from certbell.search.upper.method_table import METHODS
from certbell.search.upper.methods import product
from certbell.search.upper.moments import interior_point


def test_the_help_names_every_method(capsys):
    with pytest.raises(SystemExit):
        main(["prove", "--help"])
    text = capsys.readouterr().out.replace("-\n", "-").replace(" ", "")
    assert [name for name in METHODS if name not in text] == []


@pytest.mark.parametrize("method", METHODS)
def test_every_method_bounds_the_same_problem(method):
    """The truth is 2 sqrt(2) p. Without traces or a state, the bound is Tsirelson's, or else no-signalling's."""
    expected = {"no-signalling": 4, "local": 4, "lagrange": 8**0.5, "npa": 8**0.5}.get(method, 0.8 * 8**0.5)
    upper = certbell.bound("werner:d=2,p=0.8", "CHSH", side="upper", method=method).upper
    assert float(upper) == pytest.approx(expected, abs=1e-5)


@pytest.fixture
def no_time_for_cases(monkeypatch):
    def too_slow(*_):
        raise OutOfTime

    monkeypatch.setattr(descent, "CaseTree", too_slow)


def test_a_threshold_keeps_what_the_cheap_methods_give(no_time_for_cases):
    ((low, _),) = certbell.threshold("isotropic:d=4", "CHSH", tol="1e-4").gaps
    assert float(low) == pytest.approx(0.65465, abs=1e-4)


@pytest.mark.parametrize(
    ("state", "inequality", "options"),
    [
        ("ghz:n=4,visibility=0.05", "Mermin:n=4", {"radius": "0.001"}),
        ("w:n=6,visibility=0.005", "Mermin:n=6", {}),
        (noisy(random_state(np.random.default_rng(0), 8, 1), 0.02), "Svetlichny", {"dims": "2x2x2"}),
        (noisy(random_state(np.random.default_rng(0), 25, 1), 0.004), "CGLMP:d=5", {"dims": "5x5"}),
    ],
)
def test_a_state_near_white_noise_needs_no_cases(no_time_for_cases, state, inequality, options):
    result = certbell.prove(state, inequality, **options)
    assert (result.verdict, words_in(result)) == ("no-violation", {"state", "noisy"})


def test_the_advice_names_the_case_and_by_how_much():
    result = certbell.prove("collins-gisin:p=0.837", "I3322", method="fixed-trace")
    (notice,) = result.notices
    assert type(notice) is str
    assert notice.startswith("No violation was found, but the best upper bound is still")
    assert "the ranks A1 1+1, A2 1+1, A3 1+1, B1 1+1, B2 1+1, B3 1+1." in result.details[0]
    assert result.details[0].endswith("tried on it: lagrange.")
    assert 'method="auto"' in notice


def test_the_advice_names_no_method_that_cannot_apply():
    (notice,) = certbell.prove("ghz:n=3,visibility=0.5", "Mermin:n=3").notices
    assert "within a solver's error" in notice and "time" not in notice
    assert "gram" not in notice and "radius" not in notice


def test_povms_with_more_outcomes_are_advised_projectors(monkeypatch):
    monkeypatch.setattr(interior_point, "MOST_ROWS", 0)  # the Gram products would take a minute to fail
    monkeypatch.setattr(product, "MOST_ROWS", 100)
    (notice,) = certbell.prove("isotropic:d=3,p=0.69", "CGLMP:d=3", method="npa", level=1).notices
    assert "a higher `level`" in notice and "projective" not in notice
    assert "projective=True" in certbell.prove("werner:d=2,p=0.7", "I2233").notices[0]


def test_a_solver_that_the_time_limit_stopped_is_not_taken_to_have_done_its_best(monkeypatch):
    def stopped(self, *_):
        self.is_cut_short, self.bound = True, self.splitting.bound()

    monkeypatch.setattr(FirstOrderSolver, "run", stopped)
    result = certbell.prove("ghz:n=3,visibility=0.49", "Mermin:n=3", time_limit=1000)
    assert result.verdict == "undecided"
    assert "A longer `time_limit`, or none, may decide it" in result.notices[-1]
