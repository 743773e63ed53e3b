"""The average over rotations: its bounds against sums over the sphere, and the archive's model under both grounds."""

import json
import subprocess

import numpy as np
import pytest
from checker_kit import ROOT, VALID, encoded, notation
from flint import fmpq
from scipy.spatial import ConvexHull

from certbell.checker.locality.directions import read_surface
from certbell.checker.locality.rotations import ONE_SHEET, PI_ABOVE, averaging
from certbell.checker.reader import Node
from certbell.checker.theorem import check
from certbell.search.locality.models.polyhedra import geodesic

SAMPLES = 12_000


def spiral(count):
    """Evenly spread unit vectors."""
    z, angle = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - 5**0.5) * np.arange(count)
    return np.c_[np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z]


def uneven_party(count, seed):
    """With unequal lengths and triangles."""
    rng = np.random.default_rng(seed)
    directions = spiral(2 * count)[:count] + rng.normal(size=(count, 3)) / count**0.5 / 8
    directions *= rng.uniform(1, 1 + 0.3 / count, (count, 1)) / np.linalg.norm(directions, axis=1, keepdims=True)
    return on_hull(directions)


def on_hull(directions):
    hull = ConvexHull(np.r_[directions, -directions])
    triangles = [face if np.linalg.det(hull.points[face]) > 0 else face[::-1] for face in hull.simplices.tolist()]
    numerators = np.rint(directions / -hull.equations[:, 3].max() * (10**7 + 2)).astype(int).tolist()
    return {"directions": notation.dense(numerators, 10**7), "triangles": triangles}


def points_answered(party, corners):
    """For each of many directions: that direction, and the point that the party answers as for."""
    directions = np.array(party["directions"]["real"], float) / int(party["directions"]["denominator"])
    triangles, rays = np.r_[directions, -directions][party["triangles"]], spiral(SAMPLES)
    inverses = np.linalg.inv(triangles)
    met = (rays @ inverses.sum(2).T).argmax(1)  # the surface is convex, so the nearest plane is the one met
    weights = np.einsum("si,sij->sj", rays, inverses[met])
    return rays, triangles[met, weights.argmax(1)] if corners else rays / weights.sum(1, keepdims=True)


def bounds(parties, corners):
    node = Node({"parties": parties, "corners": corners})
    return map(float, averaging(node, [read_surface(party, fmpq(1)) for party in node["parties"].items()]))


def test_the_constants_lie_on_the_safe_side_of_pi():
    assert ONE_SHEET / 16 < np.pi < float(PI_ABOVE) - 1e-7


@pytest.mark.parametrize("corners", [False, True])
@pytest.mark.parametrize(("count", "slack"), [(30, 0.5), (120, 1e-2)])
def test_the_bounds_hold_and_are_close(corners, count, slack):
    parties = [uneven_party(count, 1), uneven_party(count + 7, 2)]
    means, correction = bounds(parties, corners)
    (rays, alice), (_, bob) = points_answered(parties[0], corners), points_answered(parties[1], False)
    m, radii = (alice * rays).sum(1).mean(), np.linalg.norm(bob, axis=1)
    assert m * radii.mean() - slack < means < m * radii.mean()
    assert np.linalg.norm(alice - m * rays, axis=1).max() * (radii.max() - radii.min()) < correction


def test_the_gain_of_the_corners_is_that_of_the_sum_over_the_sphere():
    """On so fine a mesh the bound's allowance for error is small, and a wrong constant would show."""
    party = on_hull(geodesic(6))
    (plain, _), (by_corners, _) = (bounds([party, party], corners) for corners in (False, True))
    (rays, corners), (_, points) = points_answered(party, True), points_answered(party, False)
    assert 0.75 < (by_corners - plain) / ((corners - points) * rays).sum(1).mean() < 1


def test_the_radius_is_what_the_lemma_leaves():
    """No strategy has any weight, so W is the norm of the singlet's correlators on the directions."""
    written = json.loads(VALID["rotated-models"])["theorems"][1]["proof"]["grounds"][0]
    tables = (party["directions"] for party in written["parties"])
    alice, bob = (np.array(table["real"], float) / int(table["denominator"]) for table in tables)
    means, correction = bounds(written["parties"], True)
    weight, bias = (np.linalg.norm(alice @ bob.T) + correction) / means, 3 / 5 / 30
    theorem = check(VALID["rotated-models"].encode())[1]
    assert float(theorem.largest_radius) == pytest.approx((1 - weight / 30 - 2 * bias) / (2 + weight), rel=1e-12)
    assert not theorem.grounds[0].separable


@pytest.mark.slow
def test_the_archives_model_without_the_step_of_the_corners():
    """The figure that docs/trust.md gives for readers who would rather not rely on that step."""
    document, p = json.loads((ROOT / "certificates/locality/werner.json").read_bytes()), fmpq(69_116, 10**5)
    model = document["theorems"][0]
    model["proof"]["grounds"][1] |= {"corners": False, "visibility": str(p)}
    model["claim"]["states"]["interval"][1] = str(p)
    (theorem,) = check(encoded({"format": "certbell/3", "theorems": [model]}))
    assert theorem.claim.states.interval == (0, p)


@pytest.mark.slow
def test_the_werner_model_of_the_second_release_still_verifies():
    """At 9 MB it is too large for a fixture, so it comes from the history."""
    command = ["git", "show", "477f82c:certificates/locality/werner.json"]
    shown = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if shown.returncode:
        pytest.skip("this copy of the project lacks the history")
    assert check(shown.stdout)[0].claim.states.interval == (0, fmpq(690_734, 10**6))
