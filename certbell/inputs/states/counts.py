"""The last guard against measured counts that were not recognised as such. No repair makes a state of them."""

import re

import numpy as np

from ...errors import InputError
from ...exact.counts import FIRST_LAYOUT
from ..files import topics
from ..files.remarks import is_mentioned, look_for
from ..files.table import Array, Table, checked, to_floats

ADVICE = (
    "counts are not a state, and tomography needs to know what was measured: "
    f"write {FIRST_LAYOUT}, or label each count with its projectors, such as HH or DR, as docs/count-files.md shows"
)
_SETTINGS = re.compile(r"[HVDARLPM+-]+|(?:[XYZxyz][-+01])+|(?:[-+][XYZxyz])+")
_LARGEST_TABLE = 2**16
_FEWEST_SETTINGS = 16
"""Tomography of two qubits takes this many counts."""
_FEWEST_EVENTS = 100
_SLACK = 0.05
"""How far a table may be from norm 1, symmetry or positivity, and still look like a state."""


def refuse_settings(table: Table) -> None:
    """Three polarisations for one photon, such as H, V and D, belong to no one basis. L, M and R may be paths."""
    for labels in (table.row_labels, table.column_labels):
        names = [re.sub(r"[|⟨⟩<> _]", "", label) for label in labels]
        if all(map(_SETTINGS.fullmatch, names)):
            letters = [re.findall(r"[XYZxyz][-+01]|[-+][XYZxyz]|.", name) for name in names]
            if any(len(set(own)) > 2 and set(own) != set("LMR") for own in zip(*letters, strict=False)):
                listed = ", ".join(names[:6])[:80]
                raise InputError(
                    f"the labels {listed} are measurement settings, so these are counts or rates; {ADVICE}"
                )


def refuse_counts(array: Array, table: Table, repair: bool = False) -> tuple[str, ...]:
    """For the table or a member of it, with notices for doubtful remarks.

    Whatever is normalised as a state is left to the other checks, and under `repair` so is a plain multiple of one.
    """
    if not 1 < array.size <= _LARGEST_TABLE or array.ndim > 2:
        return ()
    values = to_floats(checked(array)).squeeze()
    if np.iscomplexobj(values) or values.min() < 0 or values.max() > 1e100:
        return ()
    is_square = values.shape == values.shape[:1] * 2
    is_symmetric = is_square and np.abs(values - values.T).max() <= _SLACK * values.max()
    size = values.trace() if is_symmetric else np.linalg.norm(values) if values.ndim == 1 else 0
    if abs(size - 1) < _SLACK:
        return ()
    said = look_for(topics.COUNTS, table.remarks)
    if said.declaration or (not repair and is_mentioned(topics.COUNTS, table.remarks)):
        raise InputError(f"the table is titled as counts or rates, and is not normalised; {ADVICE}")
    is_positive = is_symmetric and np.linalg.eigvalsh(values)[0] > -_SLACK * values.max()
    is_many = values.sum() >= _FEWEST_EVENTS and values.max() >= 10
    if values.ndim == 1:
        # Few of the counts of a tomography vanish.
        are_counts = is_many and len(values) >= _FEWEST_SETTINGS and 2 * np.count_nonzero(values) > len(values)
    elif is_positive:
        are_counts = is_many and not np.array_equal(values, values.T)
    else:
        are_counts = is_many or (is_square and values.max() > 1)
    if are_counts and (values % 1 == 0).all():
        raise InputError(
            f"these whole numbers, up to {values.max():.0f}, look like coincidence counts; {ADVICE}. "
            "If they are a multiple of a state, normalise them"
        )
    return said.notices
