"""Why today's data, cut at the last assessment, do not give the previous RBC. Only what is known is claimed."""

from typing import NamedTuple

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.procedure import assess
from tier4cli.advice.revisions import ChangedSetting, RevisedCell, Revisions
from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError
from tier4cli.model.settings import Stated
from tier4cli.model.settings.groups import DataSettings
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import CATCH_SERIES, COLUMN_SETTINGS

_CHOOSING_DATA = {"data_sheet", "select", *COLUMN_SETTINGS.values(), *LogbookSettings.names()} - {
    "tac_column"
}


class Attribution(NamedTuple):
    """Each stage is an RBC from the data up to the last assessment."""

    calculated: float
    """By the last assessment. The previous RBC may be another figure, which was agreed."""
    with_revisions: float | None
    """From today's data under its settings. None if that cannot be run."""
    cells: list[RevisedCell]
    settings: list[ChangedSetting]
    """Of both, only those that could move the RBC."""
    reading: list[ChangedSetting]
    """Other columns, rows or records make the cells differ, though none was revised."""


def attribution(assessment: Assessment) -> Attribution | None:
    """None without last year's assessment, or if that had another rule or other units."""
    previous, revisions, rule = assessment.evidence.previous, assessment.revisions, assessment.rule
    if not (previous and revisions) or previous.rbc is None:
        return None
    if {"rule", "units"} & {change.setting for change in revisions.settings}:
        return None
    cells = [cell for cell in revisions.cells if cell.series in (*rule.series(), *CATCH_SERIES)]
    settings = [
        change for change in revisions.settings if change.setting in (*rule.names(), *DataSettings.names())
    ]
    return Attribution(
        previous.rbc,
        _as_last_assessed(assessment, settings),
        cells,
        _chosen(settings, assessment),
        reading_changes(revisions),
    )


def reading_changes(revisions: Revisions) -> list[ChangedSetting]:
    """One that is only cleared is left out, since next year's workbook is written with none of them."""
    return [
        change for change in revisions.settings if change.setting in _CHOOSING_DATA and change.now is not None
    ]


def _as_last_assessed(assessment: Assessment, changed: list[ChangedSetting]) -> float | None:
    previous = given(assessment.evidence.previous)
    values = {change.setting: change.previous for change in changed} | {"through": previous.data_year}
    try:
        stated = {name: Stated(value, previous.place, implied=True) for name, value in values.items()}
        return assess(assessment.stock.restated(stated)).rbc
    except InputError:
        return None


def _chosen(changed: list[ChangedSetting], assessment: Assessment) -> list[ChangedSetting]:
    """Without a setting that is blank and only followed another, as the catch years follow the reference years."""
    stated = [change for change in changed if assessment.settings.states(change.setting)]
    followed = [(change.previous, change.now) for change in stated]
    return [change for change in changed if change in stated or (change.previous, change.now) not in followed]
