"""The usual estimate from counts, with its standard error. It is in floating point, and proves nothing."""

from dataclasses import dataclass

import numpy as np

from ..checker.counts.region import Region
from ..checker.matrix import Entries
from ..checker.state import State
from .arrays import Array, density, from_entries
from .region_arrays import RegionArrays, coordinates


@dataclass(frozen=True)
class Estimate:
    """A value on the most likely state, and one standard error for an observable that is chosen beforehand."""

    value: float
    error: float


def estimate_from_arrays(region: RegionArrays, fit: Array, observable: Array) -> Estimate:
    """For matrices [D, D]. The error is from Fisher's information, with a variance of at least one count in a cell.

    A parameter that the bases do not fix is given the error 1, which covers its whole range.
    """
    values, axes = np.linalg.eigh(region.information(fit, least_variance=1))
    slopes = coordinates(observable) @ region.traceless @ axes
    return Estimate(float(np.vdot(observable, fit).real), float(np.sqrt((slopes**2 / np.maximum(values, 1)).sum())))


def estimate(region: Region, state: State, operator: Entries) -> Estimate:
    """Of tr(rho B), for the Hermitian operator B and a state that is inside the region."""
    return estimate_from_arrays(RegionArrays.of(region), density(state), from_entries(operator, region.size))
