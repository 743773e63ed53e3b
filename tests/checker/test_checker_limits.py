"""Limits let real work through, can be changed, and keep the work in proportion to the file."""

import pytest
from checker_kit import VALID, build, encoded, notation, refusal, upper_bound
from checker_oversized import nested, repeated_theorem

from certbell.checker import limits
from certbell.checker.inequality import Inequality
from certbell.checker.theorem import check

step = notation.step


@pytest.mark.parametrize(
    ("limit", "needed", "data"),
    [
        ("bytes", len(VALID["example"]), VALID["example"].encode()),
        ("digits", 3, VALID["example"].encode()),
        ("parties", 3, VALID["products"].encode()),
        ("outcomes", 4, VALID["example"].encode()),
        ("dimension", 8, VALID["extension"].encode()),
        ("cases", 13, VALID["fixed-trace"].encode()),
        ("strategies", 4, VALID["ppt"].encode()),
        ("block", 4, VALID["gram-products"].encode()),
        ("nesting", 17, nested(10)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limit_is_the_most_allowed(limit, needed, data):
    with limits.changed({limit: needed}):
        assert check(data)
    with limits.changed({limit: needed - 1}):
        error = refusal(check, data)
    assert error.reason.startswith(f"over the limit on {limit}: {needed} asked, {needed - 1} allowed")
    assert error.place.startswith("$")
    assert limits.ceiling(limit) == limits.DEFAULTS[limit]


def test_raising_a_limit_admits_a_file():
    with limits.changed({"nesting": 400}):
        assert check(nested(300))[0].rules_used == {"positive": 300, "local": 1}


def test_work_adds_up_over_a_file_and_not_over_files():
    with limits.changed({"work": 0}):
        assert all(check(repeated_theorem(2)) for _ in range(6))
        assert "limit on work" in refusal(check, repeated_theorem(12)).reason


def test_each_theorem_has_its_own_common_denominator():
    states = notation.one_state((2, 2), build.NOISE)
    bounds = [f"{3 * 10**99}/{10**99 + k}" for k in range(5)]
    theorems = [notation.theorem(states, build.CHSH, upper=(bound, build.PPT)) for bound in bounds]
    with limits.changed({"digits": 150}):
        assert len(check(encoded(notation.certificate(*theorems)))) == 5


def test_numerals_may_be_longer_than_python_converts():
    data = VALID["example"].replace("56/25", "-" + "9" * 9_999).encode()
    assert check(data)[0].claim.lower == 1 - 10**9_999


def test_long_numerals_and_many_parties_weigh_more():
    with limits.changed({"terms": 100}), limits.metered(0):
        limits.allow_digits(255)
        assert refusal(limits.reserve, 100) is None
        limits.allow_digits(256)
        limits.allow_digits(1)
        assert "200 asked" in refusal(limits.reserve, 100).reason
        limits.allow_parties(4)
        limits.allow_parties(1)
        assert "300 asked" in refusal(limits.reserve, 100).reason
    assert refusal(limits.reserve, limits.DEFAULTS["terms"]) is None


def test_ten_times_the_cases_take_ten_times_the_work(monkeypatch):
    def operations(count):
        charged, weighed = [], limits._Meter.weighed
        parts = [{"weight": f"1/{count}", "state": build.noisy_ket(build.PHI), "proof": build.lagrange(5)}] * count
        with monkeypatch.context() as patch:
            patch.setattr(limits._Meter, "weighed", lambda meter, n: charged.append(n) or weighed(meter, n))
            upper_bound(notation.one_state((2, 2), parts[0]["state"]), build.ROTATED, step("convex", parts=parts))
        return sum(charged)

    assert 8 < operations(30) / operations(3) <= 10


@pytest.mark.slow
def test_isotropic_state_of_dimension_50_is_within_the_limits():
    state = notation.noisy_ket([int(i % 51 == 0) for i in range(2500)], "1/10")
    tree = step("semianalytic", bound="2", singular_value="1/500")
    assert upper_bound(notation.one_state((50, 50), state), build.CHSH, tree) == 2


def test_strategies_are_those_of_all_parties_but_the_largest():
    with limits.changed({"strategies": 11}):
        error = refusal(lambda: Inequality(((3,), (5, 5), (2, 2)), {}).local_bound)
    assert str(error) == "over the limit on strategies: 12 asked, 11 allowed"


def test_an_amount_too_long_to_print_is_still_refused():
    assert "over 10^30 asked" in refusal(limits.allow, "terms", 10**5000).reason


def test_the_work_allowed_grows_with_the_file():
    with limits.changed({"work": 1}), limits.metered(1000):
        assert refusal(limits.reserve, 2 * (limits.FREE_BYTES + 1000) - 1) is None
        assert "limit on work" in refusal(limits.spend, 1).reason


def test_denominators_add_up_over_claim_and_proof():
    """Each of the two has 61 digits."""
    model = {"kind": "squares", "basis": [[]], "factor": notation.dense([[1]], 10**60 + 1)}
    states = notation.one_state((1, 1), build.NOISE, f"1/{10**60 + 3}")
    with limits.changed({"digits": 100}):
        error = refusal(upper_bound, states, build.CHSH, step("identity", terms=[model]))
    assert "digits: 121 asked" in error.reason
