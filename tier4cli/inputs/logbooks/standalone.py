"""What `tier4 standardise` is given: a stock that names a logbook, or a logbook by itself."""

from collections.abc import Mapping
from pathlib import Path

from tier4cli.base.errors import InputError, Place, refuse
from tier4cli.inputs.files import implied_name, settings_beside
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.logbooks.opening import open_records
from tier4cli.inputs.logbooks.reader import standardised
from tier4cli.inputs.logbooks.request import LogbookRequest, may_name_logbook
from tier4cli.inputs.logbooks.text_files import Progress
from tier4cli.inputs.settings import entries_of, is_settings_sheet, merge
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.model.settings import build_settings, check_typed, state


def read_logbook(
    path: Path, settings: Mapping[str, object], progress: Progress | None = None
) -> StandardisedLogbook:
    """Raises `InputError`."""
    check_typed(settings)
    request = _of_stock(path, settings) or _of_logbook(path, settings, progress)
    logbook = standardised(request, progress)
    refuse(logbook.size_problems)
    return logbook


def _of_stock(path: Path, settings: Mapping[str, object]) -> LogbookRequest | None:
    if not may_name_logbook({None: path}, settings):
        return None
    fishery = Fishery({None: path}, settings)
    if not (fishery.is_listed or "logbook" in fishery.stated_for_all):
        return None
    member = fishery.only()
    refuse([*fishery.opened.problems, *member.problems])
    stated = fishery.stated_for(member)
    built = build_settings(stated)
    if built.states("logbook"):
        return LogbookRequest.of(stated, built, fishery)
    if fishery.is_listed:
        raise InputError.at(Place(file_name(path)), f"{member.name} has no logbook. Name one in its row.")
    return None


def _of_logbook(path: Path, settings: Mapping[str, object], progress: Progress | None) -> LogbookRequest:
    """It may have settings of its own, as a stock may: on a sheet, or in a TOML file beside it."""
    table = open_records(path, progress)
    files, beside = settings_beside([path])
    on_sheets = [
        entry for sheet in table.other_sheets if is_settings_sheet(sheet) for entry in entries_of(sheet)
    ]
    own, problems = merge([*on_sheets, *beside])
    refuse(problems)
    stated = {"stock": implied_name(path), **own, **state(settings)}
    return LogbookRequest(path, path.parent, stated, build_settings(stated), tuple(files))
