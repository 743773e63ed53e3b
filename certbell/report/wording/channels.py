"""Local noise and lossy detectors in words."""

from collections import defaultdict
from collections.abc import Sequence

from flint import fmpq

from ...checker.channels import KINDS, NOISES, Channels, harmless
from ...checker.rules.witness import Witness
from .markup import Markup
from .numerals import DIGITS, shortest
from .phrases import listed, party_name, setting_name

NAMES = {
    "damping": "amplitude damping",
    "dephasing": "dephasing",
    "depolarising": "depolarising noise",
    "efficiency": "detector efficiency",
}


def _numeral(value: fmpq | None, markup: Markup, may_round: bool) -> str:
    numeral = "p" if value is None else shortest(value)
    if value is None or not may_round or len(numeral) <= DIGITS:
        return markup.math(numeral)
    return "about " + markup.math(f"{float(value):.8g}".replace("e-0", "e-"))


def _by_party(kind: str, values: Sequence[fmpq | None], markup: Markup, may_round: bool) -> str:
    """Noise leaves out the parties that it spares."""
    parties = defaultdict(list)
    for party, value in enumerate(values):
        parties[_numeral(value, markup, may_round)].append(party_name(party, len(values)))
    if len(parties) == 1:
        return next(iter(parties)) + " for each party" * (kind in NOISES)
    if kind in NOISES:
        parties.pop(markup.math(shortest(harmless(kind))), None)
    return listed([f"{value} for {listed(names)}" for value, names in parties.items()])


def channels_phrase(channels: Channels, markup: Markup, may_round: bool = False) -> str:
    """To follow a state, as in "after dephasing of strength 0.1 for Bob and with detectors of efficiency 0.8".

    A claim's values are exact. Those of a proof `may_round`: its damping has many digits, to make 1 - γ a square.
    """
    values = {
        kind: _by_party(kind, channels.values[kind], markup, may_round) for kind in KINDS if kind in channels.values
    }
    noises = [f"{NAMES[kind]} of strength {values[kind]}" for kind in NOISES if kind in values]
    parts = [f"after {listed(noises)}"] if noises else []
    parts += [f"with detectors of efficiency {values['efficiency']}"] if "efficiency" in values else []
    return " and ".join(parts) or "without noise or loss"


def varied(channels: Channels) -> list[str]:
    """The kinds that have p for a value."""
    return [kind for kind in KINDS if any(value is None for value in channels.values.get(kind, ()))]


def definitions(channels: Channels, markup: Markup) -> list[str]:
    """A sentence for each kind that is named."""
    math = markup.math
    sentences = {
        "damping": f"Amplitude damping of strength {math('γ')} takes a party's {math('|1⟩')} to {math('|0⟩')} "
        f"with probability {math('γ')}.",
        "dephasing": f"Dephasing of strength {math('q')} multiplies a party's off-diagonal entries, in the "
        f"computational basis, by {math('1 - q')}.",
        "depolarising": f"Depolarising noise of strength {math('q')} replaces a party's system by white noise "
        f"with probability {math('q')}.",
        "efficiency": f"A detector of efficiency {math('η')} clicks with probability {math('η')}, whatever the state "
        "and the setting. No trial is discarded: each setting counts a missing click as one outcome of its choice.",
    }
    return [sentences[kind] for kind in KINDS if kind in channels.values]


def no_click_outcomes(witness: Witness) -> dict[str, int]:
    """By the name of each setting whose detector has loss, the outcome that a missing click counts as."""
    return {
        setting_name(party, setting): outcome
        for party, outcomes in enumerate(witness.missing or ())
        if witness.channels and witness.channels.harm("efficiency", party)
        for setting, outcome in enumerate(outcomes)
    }


def missing_clicks(witness: Witness, markup: Markup) -> list[str]:
    """A sentence on the outcome that each lossy setting gives without a click, unless no party has loss."""
    settings = defaultdict(list)
    for name, outcome in no_click_outcomes(witness).items():
        settings[outcome].append(markup.math(name))
    ways = [f"as outcome {outcome} for {listed(names)}" for outcome, names in sorted(settings.items())]
    return [f"A missing click counts {', and '.join(ways)}."] if ways else []
