"""`horodecki`: on two qubits, traceless observables give CHSH at most 2 sqrt(s1^2 + s2^2).

Here s1 >= s2 >= s3 are the singular values of T, the matrix of correlations between Pauli operators
(Horodecki, Horodecki and Horodecki, 1995). Since s1^2 + s2^2 = tr T'T - s3^2, a number u >= 0 is at
least that bound exactly when T'T - (tr T'T - u^2 / 4) is PSD.
"""

from flint import fmpq, fmpq_mat

from ..chsh import bound_from
from ..goal import Context, Goal
from ..matrix import ONE, ZERO, Matrix, combine, identity, trace
from ..psd import is_psd
from ..reader import Node
from ..state import State


def correlations(state: State) -> fmpq_mat:
    """The 3 x 3 matrix T of two qubits, in the order X, Y, Z."""
    none = fmpq_mat(2, 2)
    paulis = [
        Matrix(fmpq_mat([[0, 1], [1, 0]]), none),
        Matrix(none, fmpq_mat([[0, -1], [1, 0]])),
        Matrix(fmpq_mat([[1, 0], [0, -1]]), none),
    ]
    return fmpq_mat([[state.expectation([alice, bob]) for bob in paulis] for alice in paulis])


def bound(node: Node, goal: Goal, _: Context) -> fmpq:
    """What a bound u on CHSH gives for the goal's expression."""
    state, u = goal.fixed_state(), node["bound"].nonnegative()
    node.require(state.dims == (2, 2), "the state is not of two qubits")
    t = correlations(state)
    square = Matrix(t.transpose() * t, t * ZERO).entries()
    shifted = combine([(ONE, square), (u * u / 4 - trace(square), identity(3))])
    node.require(is_psd(shifted), "the bound lies under Horodecki's value")
    return bound_from(goal, u)
