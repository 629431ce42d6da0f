"""What a stock's chapter of the meeting paper says of an index that was made from a logbook."""

from tier4cli.base import text
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.report.document import Block, Paragraph, Strong
from tier4cli.report.papers.standardisation import checks


def three_lines(logbook: StandardisedLogbook) -> list[Block]:
    """The records, the model and the checks."""
    index = logbook.index
    lines = {
        "Records": (
            f"{index.records.sum():,} of the {logbook.read.records:,} in {logbook.place.local.file}, "
            f"{index.years[0]}-{index.years[-1]}."
        ),
        "Model": f"{index.distribution.capitalize()}, of {logbook.rate}, with {text.listed(index.terms)}.",
        "Checks": checks.verdict(index.checks),
    }
    return [Paragraph(Strong(f"{subject}. "), words, style="bullet") for subject, words in lines.items()]
