"""What a stock's chapter of the meeting paper says of an index that was made from a logbook."""

from tier4cli.base import text
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.report.document import Block
from tier4cli.report.papers.standardisation import checks
from tier4cli.report.words import Words


def three_lines(logbook: StandardisedLogbook, words: Words) -> list[Block]:
    """The records, the model and the checks."""
    index = logbook.index
    return words.say(
        "chapter.index",
        value=f"{index.records.sum():,}",
        other=f"{logbook.read.records:,}",
        name=logbook.place.local.file,
        years=f"{index.years[0]}-{index.years[-1]}",
        kind=f"{index.distribution.capitalize()}, of {logbook.rate}",
        names=text.listed(index.terms),
        text=checks.verdict(index.checks),
    ).blocks()
