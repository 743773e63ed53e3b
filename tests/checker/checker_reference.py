"""Exact quantum mechanics done the slow, obvious way, with none of the checker's algebra."""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
from checker_kit import notation
from flint import fmpq


@dataclass(slots=True)
class Complex:
    real: fmpq
    imag: fmpq

    def __add__(self, other):
        other = exact(other)
        return Complex(self.real + other.real, self.imag + other.imag)

    def __mul__(self, other):
        other = exact(other)
        return Complex(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def __sub__(self, other):
        return self + exact(other) * -1

    def conjugate(self):
        return Complex(self.real, -self.imag)

    __radd__, __rmul__ = __add__, __mul__


def exact(number):
    return number if isinstance(number, Complex) else Complex(fmpq(number), fmpq(0))


def array(rows):
    return np.array([[exact(number) for number in row] for row in rows], dtype=object)


def eye(size):
    return array(notation.diagonal(*[1] * size))


def adjoint(matrix):
    return matrix.conj().T


def kron(matrices):
    return reduce(np.kron, matrices)


def mean(weights, operator):
    """The real part of tr(weights operator)."""
    return (weights.T * operator).sum().real


def entries(matrix):
    return {at: (z.real, z.imag) for at, z in np.ndenumerate(matrix) if z.real or z.imag}


def random_matrix(rng, rows, columns):
    def part():
        return fmpq(rng.choice((-3, -2, -1, 1, 2, 3)), rng.choice((1, 1, 2)))

    return array([[Complex(part(), part()) for _ in range(columns)] for _ in range(rows)])


def random_hermitian(rng, size):
    matrix = random_matrix(rng, size, size)
    return matrix + adjoint(matrix)


def random_density(rng, size, rank=2):
    factor = random_matrix(rng, size, rank)
    square = factor @ adjoint(factor)
    return square * (1 / square.trace().real)


def random_unitary(rng, size):
    return (eye(size) - random_density(rng, size, 1) * 2) @ (eye(size) - random_density(rng, size, 1) * 2)


def random_ranks(rng, dim, count):
    owners = [rng.randrange(count) for _ in range(dim)]
    return tuple(owners.count(outcome) for outcome in range(count))


def random_projectors(rng, ranks):
    unitary, ends = random_unitary(rng, sum(ranks)), np.cumsum(ranks)
    masks = ([int(end - rank <= i < end) for i in range(sum(ranks))] for rank, end in zip(ranks, ends, strict=True))
    return [unitary @ array(notation.diagonal(*mask)) @ adjoint(unitary) for mask in masks]


def random_povm(rng, dim, count):
    return [projector[:dim, :dim] for projector in random_projectors(rng, random_ranks(rng, dim + 2, count))]


def random_povms(rng, dims, outcomes):
    return [[random_povm(rng, dim, count) for count in counts] for dim, counts in zip(dims, outcomes, strict=True)]


def events(outcomes):
    """The cells of a Collins-Gisin tensor, in order."""
    axes = ([()] + [((s, o),) for s, count in enumerate(counts) for o in range(count - 1)] for counts in outcomes)
    return list(product(*axes))


def random_terms(rng, outcomes):
    coefficients = {event: fmpq(rng.randint(-4, 4), rng.choice((1, 2, 3))) for event in events(outcomes)}
    return {event: coefficient for event, coefficient in coefficients.items() if coefficient}


def written_inequality(outcomes, terms):
    cells = np.array([str(terms.get(event, 0)) for event in events(outcomes)])
    return notation.inequality(outcomes, cells.reshape([len(events([counts])) for counts in outcomes]).tolist())


def written_state(dims, density, radius=0):
    return notation.one_state(dims, {"entries": notation.sparse(density)}, radius)


def word_operator(word, settings, dim):
    return reduce(np.matmul, (settings[setting][outcome] for setting, outcome in word)) if word else eye(dim)


def bell_value(terms, density, dims, measurements):
    def probability(event):
        return mean(density, kron(map(word_operator, event, measurements, dims)))

    return sum((coefficient * probability(event) for event, coefficient in terms.items()), fmpq(0))


def local_bound(outcomes, terms):
    def value(answers):
        happens = (all(answers[p][s] == o for p, word in enumerate(event) for s, o in word) for event in terms)
        return sum((coefficient for coefficient, yes in zip(terms.values(), happens, strict=True) if yes), fmpq(0))

    return max(map(value, product(*(product(*map(range, counts)) for counts in outcomes))))
