import pytest
from report_kit import WITNESS, checked, chsh, corpus

from certbell.report.sentences import scan_line


def attained(real, imag=(0, 0, 0, 0), lower="-4"):
    """On all states of two qubits, by a ket of length 5."""
    vector = {"denominator": "5", "real": [list(map(str, real))], "imag": [list(map(str, imag))]}
    theorem = chsh({"kind": "any", "dims": [2, 2]}, lower)
    own = {"dims": [2, 2], "state": {"kets": [{"weight": "1", "vector": vector}]}}
    return checked({**theorem, "proof": {"lower": WITNESS | own}})


def test_given_dimensions_are_never_any_dimension():
    result = corpus("fixed-dimensions")
    for text in (str(result), *map(result.report, ("text", "markdown", "latex"))):
        assert "any dimension" not in " ".join(text.split())
    assert "by any state of a qubit and a qutrit," in str(result)
    assert "over states of two qubits" in scan_line(result._theorems[0], "no-violation", False, False)


def test_a_lower_bound_is_for_some_state():
    # ZZ = 1 and YY = -24/25 give 2 (4/5 + 3/5 * 24/25) = 2.752.
    assert str(attained([4, 0, 0, 3], lower="11/4")).startswith(
        "Violation of CHSH by some state of two qubits: S ≥ 2.75"
    )


@pytest.mark.parametrize(
    ("real", "imag", "expected"),
    [
        ([-4, 0, 0, -3], [0, 0, 0, 0], "is, in Schmidt form, |ψ⟩ ≈ 0.800000 |00⟩ + 0.600000 |11⟩."),
        ([4, 0, 0, -3], [0, 0, 0, 0], "is |ψ⟩ ≈ 0.800000 |00⟩ - 0.600000 |11⟩."),
        ([0, 4, 0, 0], [0, 0, -3, 0], "is |ψ⟩ ≈ 0.800000 |01⟩ + (0.000000 - 0.600000 i) |10⟩."),
        ([0, 4, 0, 0], [0, 0, 3, 0], "Its Schmidt coefficients are 0.800000 and 0.600000."),
        # The determinant is -6/25, so the squares solve x² - x + 0.0576 = 0.
        ([1, 2, 4, 2], [0, 0, 0, 0], "Its Schmidt coefficients are 0.968831 and 0.247721."),
    ],
)
def test_the_attaining_state_is_a_ket(real, imag, expected):
    assert expected in " ".join(attained(real, imag).report().split())
