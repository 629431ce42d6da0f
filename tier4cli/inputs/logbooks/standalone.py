"""What `tier4 standardise` is given: a stock that names a logbook, or a logbook by itself."""

from collections.abc import Mapping
from pathlib import Path

from tier4cli.base.errors import InputError, Place, refuse
from tier4cli.inputs.files import implied_name, on_disk, settings_beside
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.frames import GivenFrame
from tier4cli.inputs.logbooks.opening import open_records
from tier4cli.inputs.logbooks.parsing import Progress
from tier4cli.inputs.logbooks.reader import standardised
from tier4cli.inputs.logbooks.request import LogbookRequest, may_name_logbook
from tier4cli.inputs.settings import entries_of, is_settings_sheet, merge
from tier4cli.model.logbook import StandardisedLogbook
from tier4cli.model.settings import Stated, build_settings, layered


def read_logbook(
    path: Path | GivenFrame, overrides: Mapping[str, Stated], progress: Progress | None = None
) -> StandardisedLogbook:
    """Standardise a logbook, or the one that a stock names. Raises `InputError`."""
    request = _of_stock(path, overrides) or _of_logbook(path, overrides, progress)
    logbook = standardised(request, progress)
    refuse(logbook.size_problems)
    return logbook


def _of_stock(path: Path | GivenFrame, overrides: Mapping[str, Stated]) -> LogbookRequest | None:
    """The request of a stock's file; None if the file names no logbook, and so may be one."""
    if not may_name_logbook({None: path}, overrides):
        return None
    fishery = Fishery({None: path}, overrides)
    if not (fishery.is_listed or "logbook" in fishery.stated_for_all):
        return None
    member = fishery.only()
    refuse([*fishery.opened.problems, *member.problems])
    stated = fishery.stated_for(member)
    built = build_settings(stated)
    if built.states("logbook"):
        return LogbookRequest.of(stated, built, fishery)
    if fishery.is_listed:
        raise InputError.at(
            Place(fishery.opened.files[0].name), f"{member.name} has no logbook. Name one in its row."
        )
    return None


def _of_logbook(
    path: Path | GivenFrame, overrides: Mapping[str, Stated], progress: Progress | None
) -> LogbookRequest:
    """The request of a logbook by itself, which may have settings on a sheet, or in a TOML file beside it."""
    files, beside = settings_beside(on_disk({None: path}))
    sheet = _sheet_in(layered(merge(beside)[0], overrides))
    table = open_records(path, progress, build_settings(sheet).logbook.logbook_sheet)
    on_sheets = [
        entry for sheet in table.other_sheets if is_settings_sheet(sheet) for entry in entries_of(sheet)
    ]
    in_files, problems = merge([*on_sheets, *beside])
    refuse(problems)
    stated = layered({"stock": implied_name(path)}, in_files, overrides)
    stated = {name: value for name, value in stated.items() if name != "data_sheet"} | _sheet_in(stated)
    folder = path.parent if isinstance(path, Path) else Path()
    return LogbookRequest(path, folder, stated, build_settings(stated), tuple(files))


def _sheet_in(stated: Mapping[str, Stated]) -> dict[str, Stated]:
    """The setting `logbook_sheet`, for which `data_sheet` stands when a logbook is given by itself."""
    sheet = stated.get("logbook_sheet") or stated.get("data_sheet")
    return {"logbook_sheet": sheet} if sheet else {}
