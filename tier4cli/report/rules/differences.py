"""What differs from the last assessment, in words."""

from collections.abc import Iterable, Iterator

from tier4cli.advice import Assessment
from tier4cli.advice.attribution import reading_changes
from tier4cli.advice.revisions import ChangedSetting, RevisedCell
from tier4cli.base import text
from tier4cli.model.settings.groups import DataSettings
from tier4cli.model.stock import label
from tier4cli.report.settings_in_words import label_of, value_of
from tier4cli.report.words import Prose, Words


def revised_in_words(cells: Iterable[RevisedCell]) -> str:
    """The revised figures as a phrase, such as "CPUE for 1986-2021 and landings for 2020"."""
    years_by_series: dict[str, list[int]] = {}
    for cell in cells:
        years_by_series.setdefault(cell.series, []).append(cell.year)
    return text.listed(
        f"{label_in_a_sentence(series)} for {text.year_runs(years)}"
        for series, years in years_by_series.items()
    )


def changed_in_words(changes: Iterable[ChangedSetting]) -> str:
    """The changed settings as a phrase, such as "recent years from 4 to 3"."""
    return text.listed(
        f"{label_of(name)} from {value_of(name, before)} to {value_of(name, now)}"
        for name, before, now in changes
    )


def what_differs(assessment: Assessment, words: Words) -> Iterator[Prose]:
    """Sentences on the data and settings that differ from the last assessment's, and could move the RBC."""
    revisions = assessment.revisions
    if revisions is None:
        return
    if revisions.cells:
        revised, reading = revised_in_words(revisions.cells), changed_in_words(reading_changes(revisions))
        yield words.say("changes.revised_data", text=revised, reason=reading, change="")
    relevant = ("rule", "units", *assessment.rule.names(), *DataSettings.names())
    changes = [change for change in revisions.settings if change.setting in relevant]
    if changes:
        yield words.say("changes.changed_settings", names=changed_in_words(changes), change="")


def label_in_a_sentence(series: str) -> str:
    """A series' label in lower case, unless it starts with an acronym such as CPUE, or is the State catch."""
    if series == "discard_valid":
        return "the validity of discards"
    name = label(series)
    return name if name[:2].isupper() or series == "state" else name[0].lower() + name[1:]
