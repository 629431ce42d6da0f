"""Why today's data, cut at the last assessment, do not give the previous RBC. Only what is known is claimed."""

from typing import NamedTuple

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.adoption import rbc_when_decided
from tier4cli.advice.decisions.last_year import rbc_that_stood
from tier4cli.advice.decisions.standing import is_as_calculated
from tier4cli.advice.procedure import assess
from tier4cli.advice.revisions import ChangedSetting, RevisedCell, Revisions
from tier4cli.base.declarations import given
from tier4cli.base.errors import InputError
from tier4cli.model.decisions import Grounds
from tier4cli.model.settings import Stated
from tier4cli.model.settings.groups import DataSettings
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import CATCH_SERIES, COLUMN_SETTINGS

_COLUMNS_FOR_RBC = set(COLUMN_SETTINGS.values()) - {"tac_column"}
_CHOOSING_DATA = {"data_sheet", "select", "discard_valid_column", *_COLUMNS_FOR_RBC, *LogbookSettings.names()}
"""The settings that choose which sheets, rows, columns and logbook records an RBC is calculated from."""


class Attribution(NamedTuple):
    """What has changed since the last assessment, and the RBC that the data up to that assessment now give."""

    calculated: float
    """The RBC that the last assessment calculated. The previous RBC, as it was agreed, may be another figure."""
    with_revisions: float | None
    """The RBC from today's data, with the last assessment's settings and last year. None if that cannot be run."""
    cells: list[RevisedCell]
    """The revised cells that could move the RBC."""
    settings: list[ChangedSetting]
    """The changed settings that could move the RBC."""
    reading: list[ChangedSetting]
    """The changed settings that choose other columns, rows or records. Cells then differ though none was revised."""


def attribution(assessment: Assessment) -> Attribution | None:
    """The changes since the last assessment that could have moved the RBC.

    None if there is no earlier assessment with an RBC, or if it had another rule or other units. None too if the
    previous RBC came from other years of data than it did, as one that stood for several years does.
    """
    previous, revisions, rule = assessment.evidence.previous, assessment.revisions, assessment.rule
    if not (previous and revisions) or previous.rbc is None:
        return None
    if previous.data_year != assessment.evidence.previous_data_year:
        return None
    if {"rule", "units"} & {change.setting for change in revisions.settings}:
        return None
    cells = [cell for cell in revisions.cells if cell.series in (*rule.series(), *CATCH_SERIES)]
    settings = [
        change for change in revisions.settings if change.setting in (*rule.names(), *DataSettings.names())
    ]
    return Attribution(
        previous.rbc,
        _rbc_as_last_assessed(assessment, settings),
        cells,
        _made_by_user(settings, assessment),
        reading_changes(revisions),
    )


def calculated_on_record(assessment: Assessment) -> float | None:
    """The RBC that the rule gave the meeting which first agreed the previous RBC; None if that is not on record."""
    first = next(
        (then for then in assessment.timeline.earlier if then.basis is not Grounds.ROLLED_OVER), None
    )
    if first is None or first.calculated_rbc is None:
        return None
    is_its_data = first.data_to in (None, assessment.evidence.previous_data_year)
    is_its_rbc = is_as_calculated(rbc_that_stood(first), assessment.previous_rbc)
    return rbc_when_decided(first, assessment.settings) if is_its_data and is_its_rbc else None


def reading_changes(revisions: Revisions) -> list[ChangedSetting]:
    """The changes to settings that choose which data are read.

    A setting that is only cleared is left out, since next year's workbook is written with none of these settings.
    """
    return [
        change for change in revisions.settings if change.setting in _CHOOSING_DATA and change.now is not None
    ]


def _rbc_as_last_assessed(assessment: Assessment, changed: list[ChangedSetting]) -> float | None:
    """The RBC from today's data up to the last assessment's year, with the `changed` settings put back."""
    previous = given(assessment.evidence.previous)
    values = {change.setting: change.previous for change in changed} | {"through": previous.data_year}
    try:
        stated = {name: Stated(value, previous.place, implied=True) for name, value in values.items()}
        return assess(assessment.stock.restated(stated)).rbc
    except InputError:
        return None


def _made_by_user(changed: list[ChangedSetting], assessment: Assessment) -> list[ChangedSetting]:
    """The changes that the user made, without those that only followed from them.

    A blank setting may follow another, as the catch years follow the reference years.
    """
    stated = [change for change in changed if assessment.settings.states(change.setting)]
    followed = [(change.previous, change.now) for change in stated]
    return [change for change in changed if change in stated or (change.previous, change.now) not in followed]
