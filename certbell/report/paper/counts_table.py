"""The counts of a Bell test as a table, with a row for each choice of settings."""

from itertools import product
from math import prod

from ...checker.counts.bell_test import BellTest, Game
from ..wording.markup import TABLE_HEIGHT, Markup, fits_page
from ..wording.numerals import shortest
from ..wording.phrases import counted, setting_name

MOST_COLUMNS = 16


def counts_blocks(test: BellTest, game: Game | None, markup: Markup) -> list[str]:
    """A table that would not fit the page is left to the certificate."""
    most = list(map(max, test.outcomes))
    stored = [
        markup.paragraph(f"The certificate lists the counts for {counted(len(test.settings), 'choice')} of settings.")
    ]
    if len(test.settings) > TABLE_HEIGHT or prod(most) > MOST_COLUMNS:
        return stored
    columns = list(product(*map(range, most)))
    rows = [["", *(",".join(map(str, outcomes)) for outcomes in columns), *["π"] * bool(game)]]
    for group, (settings, counts) in enumerate(zip(test.settings, test.counts, strict=True)):
        seen = dict(zip(product(*map(range, test.shape(settings))), map(str, counts), strict=True))
        chance = [shortest(game.distribution[group])] if game else []
        name = " ".join(setting_name(*each) for each in enumerate(settings))
        rows.append([name, *(seen.get(outcomes, "") for outcomes in columns), *chance])
    legend = "The counts, with a row for the parties' settings (from 1) and a column for their outcomes (from 0)."
    legend += f" The game asks for those settings with the chance {markup.math('π')}." * bool(game)
    return [markup.paragraph(legend), markup.table(rows)] if fits_page(rows) else stored
