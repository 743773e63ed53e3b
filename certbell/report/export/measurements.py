"""A certificate's witnesses as files of doubles, for the laboratory or for another program."""

import json
from collections.abc import Sequence
from math import nan

import numpy as np

from ...checker.rules.witness import Witness
from ...checker.theorem import AnyTheorem
from ...exact.arrays import density, from_matrix
from ..presenters.presenter import Presenter
from ..wording.bloch import bloch, fits_polariser, witness_dims
from ..wording.channels import no_click_outcomes
from ..wording.phrases import setting_name
from .array_files import Arrays, described, flat_file, json_members, witnessed

LAYOUT = (
    "A1 is the first setting of the first party, as effects [outcome, row, column]. For a qubit, A1_bloch is "
    "[outcome, (x, y, z)] of the effect (trace + xX + yY + zZ)/2, and A1_angles is [outcome, (polar, azimuthal)] "
    "in radians. For rank-one projectors, A1_waveplates is (quarter, half): the fast axes, in degrees from "
    "horizontal, of the plates that light passes in that order before a polariser transmits H = |0> as outcome 0. "
    "With lossy detectors, the effects are those before the loss, and A1_no_click is the outcome that a missing "
    "click counts as. The numbers are rounded; the certificate holds the exact ones."
)


def _arrays(theorem: Presenter, witness: Witness) -> Arrays:
    arrays = described(theorem, witness) | {"dims": np.array(witness_dims(witness))}
    if witness.state:
        arrays["state"] = density(witness.state)
    for party, settings in enumerate(witness.measurements):
        for setting, effects in enumerate(settings):
            name = setting_name(party, setting)
            arrays[name] = np.array([from_matrix(effect) for effect in effects])
            if effects[0].shape == (2, 2):
                points = [bloch(effect) for effect in effects]
                arrays[f"{name}_bloch"] = np.array([point.vector for point in points])
                arrays[f"{name}_angles"] = np.array([point.angles or (nan, nan) for point in points])
                if fits_polariser(points):
                    arrays[f"{name}_waveplates"] = np.array(points[0].waveplates)
    return arrays | {f"{name}_no_click": np.array(outcome) for name, outcome in no_click_outcomes(witness).items()}


def measurements_file(theorems: Sequence[AnyTheorem], kind: str) -> bytes:
    """Arrays as `LAYOUT` describes them, in a file of the kind "npz", "mat" or "json"."""
    witnesses = [_arrays(*each) for each in witnessed(theorems)]
    if kind != "json":
        return flat_file(LAYOUT, witnesses, kind)
    body = "\n}, {\n".join(map(json_members, witnesses))
    return f'{{"layout": {json.dumps(LAYOUT)},\n"witnesses": [{{\n{body}\n}}]}}\n'.encode()
