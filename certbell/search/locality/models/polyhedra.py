"""Sets of directions v whose points v and -v closely enclose the unit ball.

A model on m well-spread directions loses a factor of about 1 - 1.2/m in visibility for each party.
Directions are the rows of an array m x 3. Each set starts from a regular pattern, whose points L-BFGS then moves to
minimise their mean square length, with no face of their hull nearer than 1.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

from ....exact.arrays import Array

GOLDEN = (1 + 5**0.5) / 2
GENERIC = np.array([1, np.e, np.pi**2])
"""No direction is orthogonal to this, so it picks one point of each opposite pair."""
SHARPNESS = (3, 20, 100)
"""For each direction, the powers in the soft minimum over faces. Each stage starts the next, which is stiffer."""
FEW_DIRECTIONS, FEW_STEPS, MANY_STEPS = 200, 30, 80
"""The steps of each stage. A fine polyhedron gets more, since its search takes far longer than they do."""
SAME_POINT = 1e-6
"""Far under the spacing of any polyhedron, and far over rounding."""
TIE_BREAK = 1e-9
"""Makes a ring and its mirror image round a half in the same way."""
LEAST_SQUARED_BIAS, LEAST_MIXEDNESS = 0.1, 0.04
"""Crowding gains nothing for a shorter Bloch vector, and goes no further for one whose 1 - square is less."""
TOUCHING_ROUNDS, INWARD = 12, 0.999
"""Enough for the crowded points to settle; and the distance given to one inside the hull, so that it moves out."""


def cyclic_rotations(axis: Sequence[float], order: int) -> Array:
    """The cyclic group of rotations about an axis."""
    angles = 2 * np.pi * np.arange(order) / order
    matrices: Array = Rotation.from_rotvec(np.outer(angles, axis) / np.linalg.norm(axis)).as_matrix()
    return matrices


ICOSAHEDRAL = [
    cyclic_rotations((1, 0, 0), 2),
    cyclic_rotations((0, 1, 0), 2),
    cyclic_rotations((1, 1, 1), 3),
    cyclic_rotations((0, 1, GOLDEN), 5),
]
"""Each of the 60 rotations is, in one way, a product of one from each of these groups."""


def _products(levels: Sequence[Array]) -> Array:
    return np.array([reduce(np.matmul, factors) for factors in product(*levels)])


def points(directions: Array) -> Array:
    """The directions, and then their opposites."""
    return np.concatenate([directions, -directions])


def point_numbers(directions: Array, images: Array) -> Array:
    """The number of the point nearest to each vector along the last axis of `images`."""
    numbers: Array = KDTree(points(directions)).query(images)[1]
    return numbers


def inradius(directions: Array) -> float:
    """The distance from the origin to the nearest face of the hull."""
    return float(-ConvexHull(points(directions)).equations[:, 3].max())


def triangles(directions: Array) -> Array:
    """The faces of the hull, each turned to a positive determinant."""
    faces = ConvexHull(points(directions)).simplices
    turned: Array = np.where(np.linalg.det(points(directions)[faces])[:, None] > 0, faces, faces[:, ::-1])
    return turned


def _excess(flat: Array, faces: Array, sharpness: float) -> tuple[float, Array]:
    """The log of the mean square length over a soft minimum of the faces' squared distances, and its gradient."""
    directions = flat.reshape(-1, 3)
    corners = points(directions)[faces]
    crossed = np.cross(corners[:, [1, 2, 0]], corners[:, [2, 0, 1]])
    duals = crossed / np.einsum("fi,fi->f", corners[:, 0], crossed[:, 0])[:, None, None]
    normals = duals.sum(1)
    nearness = np.einsum("fi,fi->f", normals, normals)
    shares = (nearness / nearness.max()) ** sharpness
    pulls = np.einsum("fci,fi->fc", duals, normals) * (-2 * shares / shares.sum() / nearness)[:, None]
    gradient = np.zeros((2 * len(directions), 3))
    np.add.at(gradient, faces, pulls[:, :, None] * normals[:, None])
    value = np.log(flat @ flat * nearness.max()) + np.log(shares.sum()) / sharpness
    return value, np.subtract(*np.split(gradient, 2)) + 2 * directions / (flat @ flat)


def _tightened(directions: Array, group: Array) -> Array:
    """Move the points, keeping their symmetry, to the least mean square length at inradius 1."""
    numbers = point_numbers(directions, directions @ group)

    def symmetric(field: Array) -> Array:
        average: Array = (points(field)[numbers] @ group.swapaxes(1, 2)).mean(0)
        return average

    def objective(flat: Array, faces: Array, sharpness: float) -> tuple[float, Array]:
        value, gradient = _excess(flat, faces, sharpness)
        return value, symmetric(gradient).ravel()

    options = {"maxiter": FEW_STEPS if len(directions) < FEW_DIRECTIONS else MANY_STEPS, "ftol": 0, "gtol": 0}
    for sharpness in len(directions) * np.array(SHARPNESS):
        arguments = triangles(directions), sharpness
        found = minimize(objective, directions.ravel(), arguments, "L-BFGS-B", True, options=options)
        directions = symmetric(found.x.reshape(-1, 3))
    return directions / inradius(directions)


def geodesic_count(size: int) -> int:
    """The number of directions of `geodesic`."""
    return 5 * size**2 + 1


@cache
def geodesic(size: int) -> Array:
    """The icosahedron with each edge cut in `size` parts."""
    face = np.array([(i, j, size - i - j) for i in range(size + 1) for j in range(size + 1 - i)])
    group, corners = _products(ICOSAHEDRAL), np.array([[0, 1, GOLDEN], [0, -1, GOLDEN], [GOLDEN, 0, 1]])
    spread = (np.sin(face / size * np.arctan(2)) @ corners @ group).reshape(-1, 3)
    spread = spread[spread @ GENERIC > 0]
    spread /= np.linalg.norm(spread, axis=1, keepdims=True)
    firsts = sorted({min(copies) for copies in KDTree(spread).query_ball_point(spread, SAME_POINT)})
    return _tightened(spread[firsts], group)


def _ring_counts(size: int, fold: int) -> list[int]:
    """On the circles that cut a meridian in `size` parts: multiples of `fold`, for nearly equilateral triangles."""
    ideal = (3**0.5 * size * np.sin(np.pi * k / size) for k in range(1, size))
    return [fold * max(1, round(count / fold + TIE_BREAK)) for count in ideal]


def ring_count(size: int, fold: int) -> int:
    """The number of directions of `rings`."""
    return 1 + sum(_ring_counts(size, fold)) // 2


@cache
def rings(size: int, fold: int) -> Array:
    """Symmetric under a change of any coordinate's sign, and under `fold` rotations about z, which must be even."""
    spread = [np.array([[0, 0, 1.0]])]
    for k, count in enumerate(_ring_counts(size, fold), 1):
        latitude, angles = np.pi * k / size, np.pi * (2 * np.arange(count) + min(k, size - k) % 2) / count
        ring = np.c_[np.sin(latitude) * np.c_[np.cos(angles), np.sin(angles)], np.full(count, np.cos(latitude))]
        spread.append(ring[ring @ GENERIC > 0])
    mirror = np.array([np.eye(3), np.diag([1, -1, 1])])
    return _tightened(np.concatenate(spread), _products([cyclic_rotations((0, 0, 1), fold), mirror]))


def crowded(directions: Array, bias: Array) -> Array:
    """Towards the axis of a party's Bloch vector, where probabilities are small and a loose hull costs most."""
    if (square := bias @ bias) < LEAST_SQUARED_BIAS:
        return directions
    stretch = max(1 - square, LEAST_MIXEDNESS) ** (-1 / 3)
    directions = directions + (stretch - 1) * np.outer(directions @ bias, bias) / square
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    for _ in range(TOUCHING_ROUNDS):  # each point moves until its nearest face touches the ball
        hull, nearest = ConvexHull(points(directions)), np.full(2 * len(directions), np.inf)
        np.minimum.at(nearest, hull.simplices, -hull.equations[:, 3:])
        directions /= np.sqrt(np.nan_to_num(np.minimum(*np.split(nearest, 2)), posinf=INWARD))[:, None]
    enclosing: Array = directions / inradius(directions)
    return enclosing
