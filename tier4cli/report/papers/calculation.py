"""The table of a stock's calculation."""

from collections.abc import Iterator

from tier4cli.advice import Assessment
from tier4cli.base import text
from tier4cli.report import wording
from tier4cli.report.document import Table, two_up
from tier4cli.report.papers.entries import Entry
from tier4cli.report.rules import section_for
from tier4cli.report.words import BUNDLED, Words


def workings_table(assessment: Assessment, words: Words = BUNDLED) -> Table:
    """The table of the calculation: the rule's workings, the RBC, and the figures that lead from it to the TAC."""
    pairs = [
        *section_for(assessment).calculation(),
        *_rbc_workings(assessment),
        *_tac_workings(assessment),
    ]
    return two_up(
        words.line("chapter.calculation_caption", name=assessment.name), ("Quantity", "Value"), pairs
    )


def _rbc_workings(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """The RBC and its limit. The previous RBC is here only for that limit: a rule that reads it shows it itself."""
    weight = assessment.history.weight
    if assessment.rbc is not None:
        yield "RBC" if Entry(assessment).has_rules_rbc else "Rule's RBC", weight(assessment.rbc, 3)
        for name, value in assessment.rbc_qualifiers.items():
            yield name, weight(value)
    limited = wording.limited_rbc(assessment)
    if limited is not None:
        if assessment.previous_rbc is not None:
            yield "Previous RBC", weight(assessment.previous_rbc, 3)
        yield "Limited RBC", weight(limited, 3)


def _tac_workings(assessment: Assessment) -> Iterator[tuple[str, str]]:
    """The previous TAC, and the projected discards and State catch that are deducted from the RBC."""
    history = assessment.history
    if assessment.tac and assessment.tac.previous is not None:
        name = "Previous TAC, whole group" if assessment.quota_group else "Previous TAC"
        yield name, history.weight(assessment.tac.previous, 3)
    if assessment.tac_share is not None:
        yield "Share of it, by landings", text.percent(assessment.tac_share, 1)
    projection = assessment.basis.projection if assessment.basis else None
    if projection and history.has("discards"):
        yield "Weighted discards", history.weight(float(projection.discards), 3)
        yield "Weighted discard rate", text.number(projection.discard_rate, 4)
    if projection and history.has("state"):
        yield "Weighted State catch", history.weight(float(projection.state), 3)
