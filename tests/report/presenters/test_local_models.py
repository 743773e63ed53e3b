import pytest
from report_kit import corpus


@pytest.mark.parametrize("name", ["werner-model", "joint-measurement", "rotated-models"])
def test_a_model_of_an_entangled_state_is_not_called_separable(name):
    result = corpus(name)
    theorem = result.report("latex").partition(r"\begin{theorem}")[2].partition(r"\end{theorem}")[0]
    assert "local hidden-variable model" in theorem
    assert "separable" not in f"{result}{theorem}".lower()


def test_the_outline_cites_the_noise_for_the_measurements_claimed():
    texts = {finding.projective: finding for finding in corpus("joint-measurement").theorems}
    assert set(texts) == {True, False}
    report = " ".join(corpus("joint-measurement").report().split())
    assert "party's projective measurements [" in report
    assert "party's POVMs [" in report
