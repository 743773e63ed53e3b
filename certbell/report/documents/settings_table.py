"""The table of a witness's qubit measurements: directions, and the angles of the waveplates."""

from math import degrees

from ...checker.rules.witness import Witness
from ..wording.bloch import Bloch, bloch, directions, fits_polariser, witness_dims
from ..wording.channels import missing_clicks
from ..wording.markup import Markup
from ..wording.phrases import setting_name

TABLE_ROWS = 32
"""So that a table fits on a page."""
EFFECT, ANGLES, PLATES = tuple("txyz"), ("θ", "φ"), ("QWP", "HWP")


def _cells(effect: Bloch, has_plates: bool, is_brief: bool) -> dict[str, str]:
    angles = dict(zip(ANGLES, map(degrees, effect.angles or ()), strict=False))
    angles |= zip(PLATES, effect.waveplates if has_plates else (), strict=False)
    cells = {name: f"{part:z.{3 if is_brief else 6}f}" for name, part in zip(EFFECT, effect, strict=True)}
    return cells | {name: f"{angle:z.{2 if is_brief else 3}f}°" for name, angle in angles.items()}


def _legend(columns: tuple[str, ...], markup: Markup) -> str:
    math = markup.math
    angles = f"{math('θ')} and {math('φ')} are the polar and azimuthal angles"
    legend = f"On qubits, outcome 0 of each setting projects onto a Bloch vector, of which {angles}."
    if "t" in columns:
        legend = f"The measurements on qubits, rounded. An outcome has the effect {math('(t + xX + yY + zZ)/2')}"
        legend += f", and {angles} of {math('(x, y, z)')}" * ("θ" in columns)
        legend += ". Of two outcomes, the second has the identity less the first."
    return legend + (
        " QWP and HWP are the fast axes, from horizontal, of a quarter-wave and then a half-wave plate, ahead of "
        f"a polariser that transmits {math('H = |0⟩')} as outcome 0."
    ) * ("QWP" in columns)


def settings_blocks(witness: Witness | None, markup: Markup, is_brief: bool = False) -> list[str]:
    """What a laboratory needs to repeat the witness. A brief table gives each direction in one way only."""
    if witness is None:
        return []
    return _directions(witness, markup, is_brief) + list(map(markup.paragraph, missing_clicks(witness, markup)))


def _directions(witness: Witness, markup: Markup, is_brief: bool) -> list[str]:
    qubits = [party for party, dim in enumerate(witness_dims(witness)) if dim == 2]
    effects = {name: effect for party in qubits for name, effect in directions(witness, party).items()}
    with_plates = {
        f"{setting_name(party, setting)}=0"
        for party in qubits
        for setting, povm in enumerate(witness.measurements[party])
        if fits_polariser(list(map(bloch, povm)))
    }
    columns = EFFECT + ANGLES if not is_brief else ANGLES if with_plates == set(effects) else EFFECT
    columns += PLATES * bool(with_plates)
    rows = []
    for name, effect in effects.items():
        cells = _cells(effect, name in with_plates, is_brief)
        rows.append([name if "t" in columns else name.removesuffix("=0"), *(cells.get(x, "") for x in columns)])
    pages = (rows[start : start + TABLE_ROWS] for start in range(0, len(rows), TABLE_ROWS))
    tables = [markup.table([["", *columns], *page]) for page in pages]
    return [markup.paragraph(_legend(columns, markup)), *tables] if tables else []
