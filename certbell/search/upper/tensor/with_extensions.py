"""The product relaxation, tightened by the fact that no extendible state violates.

A moment matrix X fixes a Bell operator B(X). The product relaxation alone lets B exceed the local bound on product
states, and so stalls on weakly entangled ones. Here, for each party that is extended,

    Y = lift(local bound - B(X))  is PSD,

where lift averages an operator over that party's copies. The dual of Y is an extension, whose marginal the proof
takes out of the state. One last number makes up for the trace of Y, since the solver needs a constant trace.
"""

import numpy as np

from ....checker.goal import Goal
from ....exact.arrays import Array, density
from ...sdp.forms import Forms
from ...sdp.splitting import BlockLayout
from ..moments.local_cones import extendible_parties, hermitian_unknown, lifted
from .space import MomentSpace

WEIGHT = 4.5
"""Of Y against X in the solver's metric, over the largest coefficient. A third or thrice as much is slower."""


def _by_variable(matrix: Forms) -> Array:
    """[variable, row, column] for a matrix that is linear in `hermitian_unknown`."""
    codes, numbers = np.unique(matrix.codes, return_inverse=True)
    table = np.zeros((len(codes), matrix.count), complex)
    np.add.at(table, (numbers, matrix.rows), matrix.values)
    return table.reshape(len(codes), matrix.size, matrix.size)


def hermitian_basis(size: int) -> Array:
    """[size^2, size, size], orthogonal."""
    return _by_variable(hermitian_unknown(size))


class ExtendedSpace:
    """Flat vectors of X, then each Y in real form, then the last number. The value is `constant` + <`objective`, .>.

    `moments` must have been built for the `hermitian_basis` in place of states, so that it gives B's coordinates.
    """

    def __init__(self, goal: Goal, moments: MomentSpace, scale: float) -> None:
        state, inequality = goal.fixed_state(), goal.inequality
        self._moments, self._length, self._weight = moments, len(moments.centre), WEIGHT / scale
        self._to_operator, at_centre = np.array(moments.objectives), np.array(moments.constants)
        basis, self.parties = hermitian_basis(state.size), extendible_parties(goal)
        norms = np.einsum("kij,kji->k", basis, basis).real
        lifts = [_by_variable(lifted(hermitian_unknown(state.size), goal, party)) for party in self.parties]
        forms = [np.block([[one.real, -one.imag], [one.imag, one.real]]) for one in lifts]
        self.layout = BlockLayout([*moments.layout.sizes, *(form.shape[1] for form in forms), 1])
        traces = sum(np.trace(form, axis1=1, axis2=2) for form in forms)
        columns = np.column_stack([*(-form.reshape(len(basis), -1) for form in forms), traces])
        self._from_operator = columns.T * self._weight / norms
        coupling = self._from_operator.T @ self._from_operator @ (self._to_operator @ self._to_operator.T)
        self._correction = np.linalg.solve(np.eye(len(basis)) + coupling, self._from_operator.T)

        unit = np.trace(basis, axis1=1, axis2=2).real
        # The last number is measured from a value so low that the checker's own estimate shows it not to be negative.
        least = inequality.correlators.get(((), ()), 0) - inequality.sensitivity
        tail = self._from_operator @ (at_centre - float(inequality.local_bound) * unit)
        tail[-1] = self._from_operator[-1] @ (at_centre - float(least) * unit)
        member = np.concatenate([moments.centre, tail])
        self.centre = member - self.project(member)
        weights = np.einsum("kij,ji->k", basis, density(state)).real / norms
        objective = np.concatenate([weights @ self._to_operator, 0 * tail])
        self.objective, self.constant = self.project(objective), float(objective @ self.centre + weights @ at_centre)

    def project(self, matrix: Array) -> Array:
        """Onto the directions. Y depends on X through few numbers, so the coupling is a correction of low rank."""
        own = self._moments.project(matrix[: self._length])
        misfit = matrix[self._length :] - self._from_operator @ (self._to_operator @ own)
        own += self._correction @ misfit @ self._to_operator
        return np.concatenate([own, self._from_operator @ (self._to_operator @ own)])

    def taken_apart(self, slack: Array) -> tuple[Array, list[Array]]:
        """The slack of X, and for each of `parties` the complex extension that the slack of its Y stands for."""
        extensions = []
        for form in self.layout.matrices(slack)[-1 - len(self.parties) : -1]:
            n = len(form) // 2
            extensions.append(self._weight * (form[:n, :n] + form[n:, n:] + 1j * (form[n:, :n] - form[:n, n:])))
        return slack[: self._length], extensions
