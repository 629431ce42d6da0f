"""Fit the stocks of a long logbook together, on two cores, so that each finds its fit ready when it is read."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from tier4cli.base.errors import InputError, SettingError
from tier4cli.inputs.files import Paths
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.logbooks.request import LogbookRequest, may_name_logbook
from tier4cli.inputs.sensitivities import what_ifs_in
from tier4cli.model.settings import Stated, build_settings, layered
from tier4cli.model.stock import WhatIf

_LONG_BYTES = 1_000_000
FITTING_THREADS = 2
"""Threads share one copy of the records, where processes would each read their own. numpy lets two keep busy."""


def fit_ahead(
    sources: Iterable[Paths],
    overrides: Mapping[str, Stated],
    what_ifs: Sequence[WhatIf],
    progress: Callable[[str, float], None] | None = None,
) -> bool:
    """Make the fits that these stocks will need of any long logbook, and return whether there were any.

    Nothing is raised. A stock meets any fault again when it is read, and reports it then.
    """
    every_request = (request for paths in sources for request in _requests(paths, overrides, what_ifs))
    if not (requests := list(filter(_is_long, every_request))):
        return False
    from concurrent.futures import ThreadPoolExecutor

    from tier4cli.inputs.logbooks import opening, reader  # pandas is slow to import

    if (
        len({path for request in requests for path in (request.path, request.sizes) if path})
        > opening.MOST_KEPT
    ):
        return False
    tell = progress or (lambda doing, share: None)
    for request in requests:
        with suppress(Exception):
            sheet = request.settings.logbook.logbook_sheet
            opening.open_records(request.path, partial(tell, "Reading the logbook"), sheet)
    different = {(request.path, reader.inputs_of(request)): request for request in requests}
    pool = ThreadPoolExecutor(FITTING_THREADS)
    try:
        fits = [pool.submit(reader.standardised, request) for request in different.values()]
        for count, fit in enumerate(fits, 1):
            fit.exception()  # which waits for it
            tell("Standardising", count / len(fits))
    finally:
        pool.shutdown(cancel_futures=True)
    return True


def _requests(
    paths: Paths, overrides: Mapping[str, Stated], asked: Sequence[WhatIf]
) -> Iterator[LogbookRequest]:
    """Yield what each stock of some files asks of a logbook, in its base case and in each what-if."""
    if not may_name_logbook(paths, overrides):
        return
    with suppress(Exception):
        fishery = Fishery(paths, overrides)
        for member in fishery.wanted():
            in_files, _ = what_ifs_in(fishery.opened.what_if_rows, member.name)
            what_ifs = [*in_files, *(what_if for what_if in asked if what_if.is_for(fishery.name_of(member)))]
            for changes in ({}, *(what_if.changes for what_if in what_ifs)):
                stated = layered(fishery.stated_for(member), changes)
                with suppress(InputError, SettingError):
                    if (settings := build_settings(stated)).states("logbook"):
                        yield LogbookRequest.of(stated, settings, fishery)


def _is_long(request: LogbookRequest) -> bool:
    with suppress(OSError, ValueError):
        return isinstance(request.path, Path) and request.path.stat().st_size > _LONG_BYTES
    return False
