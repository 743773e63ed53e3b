import doctest

import pytest

import certbell
import certbell.api


def test_docstring_examples():
    failed, attempted = doctest.testmod(certbell.api)
    assert failed == 0 < attempted


def test_every_exported_name_exists():
    assert all(getattr(certbell, name) for name in certbell.__all__)


def test_a_mistyped_option_is_not_ignored():
    with pytest.raises(TypeError, match="raduis"):
        certbell.prove("singlet", "CHSH", raduis=0.1)


def test_a_result_cannot_be_made_without_a_proof():
    forged = certbell.prove("singlet", "CHSH").certificate.replace(b'"lower":"', b'"lower":"9', 1)
    with pytest.raises(certbell.Rejected, match="does not reach"):
        certbell.Result(forged)
