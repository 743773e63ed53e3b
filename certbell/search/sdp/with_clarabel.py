"""A reduced program as Clarabel takes it: real, with each matrix as a scaled triangle."""

import numpy as np

from ...exact.arrays import Array
from ..settings import Settings
from .forms import Forms, stacked
from .programs import Program, Solution, first_unit


def work(program: Program) -> float:
    """Clarabel factors a dense block with a row for each entry of a cone."""
    return sum(((matrix.size * (2 if matrix.is_complex else 1)) ** 2 / 2) ** 3 for matrix in program.matrices)


def _real_form(matrix: Forms) -> Forms:
    """[[A, -B], [B, A]] for a complex A + iB."""
    if not matrix.is_complex:
        return matrix
    rotation = Forms(4, np.arange(4), np.ones(4, np.int64), np.array([1, 1j, -1j, 1]))
    doubled = rotation.kron(matrix)
    return doubled.real_terms()


def _complex_dual(matrix: Forms, dual: Array) -> Array:
    n = matrix.size
    return dual if len(dual) == n else dual[:n, :n] + dual[n:, n:] + 1j * (dual[n:, :n] - dual[:n, n:])


def solve(program: Program, variables: int, settings: Settings, tolerance: float) -> Solution:
    """The point at which Clarabel stops, converged or not."""
    import clarabel

    matrices = [_real_form(matrix) for matrix in program.matrices]
    triangles = []
    for matrix in matrices:
        i, j = np.divmod(matrix.rows, matrix.size)
        packed = matrix.scaled(np.where(i == j, 1, 2**0.5)).moved(
            (matrix.count + matrix.size) // 2, i * (i + 1) // 2 + j
        )
        triangles.append(packed.where(j <= i))
    parts = [program.equalities, program.positives, *triangles]
    rows = stacked(parts)
    cones = [clarabel.ZeroConeT(parts[0].count), clarabel.NonnegativeConeT(parts[1].count)]
    cones += [clarabel.PSDTriangleConeT(matrix.size) for matrix in matrices]
    options = clarabel.DefaultSettings()
    options.verbose, options.time_limit, options.max_threads = False, settings.seconds_left, 1
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = tolerance
    # The data are scaled already, and these three cost two or more digits on degenerate programs.
    options.chordal_decomposition_enable = options.equilibrate_enable = options.dynamic_regularization_enable = False
    no_quadratic = stacked([]).moved(variables, np.zeros(0, np.int64)).table(variables)
    data = program.cost_vector(variables), rows.scaled(-1).table(variables), -first_unit(rows.count)
    result = clarabel.DefaultSolver(no_quadratic, *data, cones, options).solve()
    multipliers, weights, *packed_duals = np.split(np.array(result.z), np.cumsum([part.count for part in parts[:-1]]))
    duals = []
    for original, matrix, packed_dual in zip(program.matrices, matrices, packed_duals, strict=True):
        lower = np.zeros((matrix.size, matrix.size))
        lower[np.tri(matrix.size, dtype=bool)] = packed_dual / 2**0.5
        dual = lower + lower.T
        dual[np.diag_indices(matrix.size)] /= 2**0.5
        duals.append(_complex_dual(original, dual))
    return Solution(np.array(result.x), multipliers, weights, duals, str(result.status).endswith("Solved"))
