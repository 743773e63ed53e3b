"""A party's directions v, and the proof that the hull of the points v and -v contains a ball.

Seen from the origin, triangles of positive determinant all turn the same way. If each directed edge
occurs as often as its reverse, a ray that moves across an edge enters as many triangles as it leaves.
So all rays but those through an edge meet equally many. Unless the list is empty that is at least one,
and as triangles are closed, every ray meets one. It does so at a point of the hull that is no nearer
than the triangle's plane.
"""

from collections import Counter
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from ..limits import spend
from ..reader import Node

Vector = list[fmpq]


@dataclass(frozen=True)
class Surface:
    """A closed surface around the origin. Of m directions, point k is direction k, and point m + k is its opposite."""

    directions: fmpq_mat
    """One row for each."""
    triangles: list[tuple[tuple[Vector, Vector, Vector], fmpq]]
    """The corners of each, and their determinant."""


def _cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def dot(a: Vector, b: Vector) -> fmpq:
    """Of two vectors in three dimensions."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def read_surface(party: Node, radius_squared: fmpq) -> Surface:
    """Rejects triangles that do not enclose the ball of that radius."""
    directions = party["directions"].real_matrix(3)
    points = directions.tolist() + (-directions).tolist()
    edges: Counter[tuple[int, int]] = Counter()
    triangles = []
    for triangle in party["triangles"].some_items():
        spend(16)
        i, j, k = (corner.index(len(points)) for corner in triangle.items(3))
        a, b, c = points[i], points[j], points[k]
        normal = [x + y + z for x, y, z in zip(_cross(a, b), _cross(b, c), _cross(c, a), strict=True)]
        determinant = dot(normal, a)
        triangle.require(determinant > 0, "the determinant of the triangle is not positive")
        triangle.require(
            determinant**2 >= radius_squared * dot(normal, normal),
            "the plane of the triangle cuts the ball that these measurements need",
        )
        edges.update([(i, j), (j, k), (k, i)])
        triangles.append(((a, b, c), determinant))
    closed = all(edges[j, i] == count for (i, j), count in edges.items())
    party["triangles"].require(closed, "the triangles do not form a closed surface")
    return Surface(directions, triangles)
