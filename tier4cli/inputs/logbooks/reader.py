"""A logbook and its settings -> its index. A fit is made once, while the file and those settings are the same."""

import threading
from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from tier4cli.base.errors import CodedWarning, InputError, SettingError, placing_errors
from tier4cli.inputs.logbooks import plausibility, syntax
from tier4cli.inputs.logbooks.ahead import FITTING_THREADS
from tier4cli.inputs.logbooks.evidence import evidence_of, spare_columns
from tier4cli.inputs.logbooks.losses import incomplete_records
from tier4cli.inputs.logbooks.opening import open_records, state_of
from tier4cli.inputs.logbooks.parsing import Progress
from tier4cli.inputs.logbooks.request import LogbookRequest
from tier4cli.inputs.logbooks.shots import Shots
from tier4cli.inputs.logbooks.sizes import landed_fish, reused_trips
from tier4cli.inputs.logbooks.table import RecordTable
from tier4cli.inputs.logbooks.values import is_of_dates
from tier4cli.inputs.logbooks.withholding import without_vessels
from tier4cli.model.logbook import FISH, INDEX_SETTINGS, StandardisedLogbook
from tier4cli.model.settings.confidential import in_full, public_select
from tier4cli.model.settings.logbook import OFF, SAME
from tier4cli.standardisation.index import standardise
from tier4cli.standardisation.sizes import size_classes

_LARGE_FIT, _one_large_fit = 500_000, threading.Lock()
"""Threads take turns to fit more records than this, to save memory."""
_fitters = ThreadPoolExecutor(FITTING_THREADS)
_MOST_FITS = 500
_fits: WeakKeyDictionary[RecordTable, dict[Hashable, StandardisedLogbook]] = WeakKeyDictionary()
"""The latest fits of each table that is still open, by all that they depend on. None has an array of records."""


def standardised(request: LogbookRequest, progress: Progress | None = None) -> StandardisedLogbook:
    """Read the logbook that a request names, and make its index and any size classes.

    Raises `InputError`. A fault in the size classes alone is kept in the result, since a rule may not need
    them.
    """
    table = open_records(request.path, progress, request.settings.logbook.logbook_sheet)
    fits, inputs = _fits.setdefault(table, {}), inputs_of(request)
    fits[inputs] = logbook = fits.pop(inputs, None) or _fitted_in_turn(request, table, progress)
    if len(fits) > _MOST_FITS:
        del fits[next(iter(fits))]
    files = (table.file, *request.files, *logbook.files)
    return replace(logbook, files=files, stated=request.stated, settings=request.settings)


def inputs_of(request: LogbookRequest) -> Hashable:
    """Return all that a fit depends on besides its table. A refusal of the sizes says where a setting was stated."""
    names = (*INDEX_SETTINGS, "select")
    stated = tuple((in_full(request.settings[name]), repr(request.stated.get(name))) for name in names)
    return stated, request.is_shared, request.sizes and state_of(request.sizes)


def _fitted_in_turn(
    request: LogbookRequest, table: RecordTable, progress: Progress | None
) -> StandardisedLogbook:
    """Fit a long logbook in one of a few lasting threads.

    Each thread that makes a fit keeps the memory that it took, and the live page has many.
    """
    if len(table) < _LARGE_FIT or threading.current_thread() is threading.main_thread():
        return _fitted(request, table, progress)
    return _fitters.submit(_fitted, request, table, progress).result()


def _fitted(request: LogbookRequest, table: RecordTable, progress: Progress | None) -> StandardisedLogbook:
    with _placed_and_withheld(request, table):
        shots = Shots(request, table)
        with _one_large_fit if len(shots.rows) > _LARGE_FIT else nullcontext():
            logbook = _with_index(shots)
    if request.sizes is None:
        return logbook
    try:
        with _placed_and_withheld(request, table):
            return _with_sizes(logbook, shots, request.sizes, progress)
    except InputError as error:
        return replace(logbook, size_problems=error.problems)


@contextmanager
def _placed_and_withheld(request: LogbookRequest, table: RecordTable) -> Iterator[None]:
    """Give any refusal the place of its setting, and take the names of vessels out of it."""
    try:
        with placing_errors(lambda name: request.place_of(name) or table.sheet.whole):
            yield
    except InputError as error:
        raise without_vessels(error, table) from None


def _with_index(shots: Shots) -> StandardisedLogbook:
    """Fit the model and check the records. Return the index, with the account of the records."""
    request, table = shots.request, shots.finder.table
    if shots.is_delta and shots.records.catch.all() and request.sizes is None:
        raise SettingError(
            "distribution",
            "A delta model needs the shots that caught nothing, but no record has a catch of zero. Add those "
            "shots; or name the shots' key with logbook_shot, if they have rows of other species; or set "
            "distribution to lognormal.",
        )
    spare = spare_columns(shots)
    index = standardise(shots.records, shots.formula, evidence_of(shots, spare))
    return StandardisedLogbook(
        name=request.names[0],
        files=(),
        place=table.sheet.whole,
        catch=shots.catch.column.place,
        rate=" / ".join(figures.column.name for figures in (shots.catch, shots.effort) if figures),
        stated=request.stated,
        settings=request.settings,
        resolved=_resolved_settings(shots),
        units=shots.catches.units,
        read=shots.read,
        drops=(*shots.sieve.drops, *index.drops),
        other_lines=int(table.is_filled.sum()) - shots.read.records,
        duplicates=table.duplicates(shots.rows),
        left_out=shots.term_reader.left_out,
        is_chosen_by_stock=shots.is_chosen_by_stock,
        fates=tuple(shots.finder.fates()),
        other_sheets=tuple(sheet.name for sheet in table.other_sheets),
        index=index,
        is_by_date=is_of_dates(shots.years.column),
        warnings=(
            *incomplete_records(shots),
            *plausibility.doubts(shots, spare, index.checks),
            *shots.term_reader.warnings,
            *index.warnings,
        ),
    )


def _resolved_settings(shots: Shots) -> dict[str, object]:
    """Return what the settings with defaults came to, for this logbook."""
    widths = shots.term_reader.widths
    clauses = "; ".join(f"{chosen.clause.column}: {chosen.clause.typed}" for chosen in shots.filters)
    is_borrowed = shots.settings.logbook_select == SAME
    return {
        **({"logbook_select": public_select(clauses) or None} if is_borrowed else {}),
        "logbook_year": shots.years.column.name,
        "logbook_catch": shots.catch.column.name,
        "logbook_effort": shots.effort.column.name if shots.effort else OFF,
        "terms": ", ".join(term.name for term in shots.terms) or None,
        "interactions": ", ".join(map(":".join, shots.formula.interactions)) or None,
        "classes": "; ".join(f"{name}: {width:g}" for name, width in widths.items()) or None,
    }


def _with_sizes(
    logbook: StandardisedLogbook, shots: Shots, path: Path, progress: Progress | None
) -> StandardisedLogbook:
    """Return the logbook's result with its size classes, from the file of fish at `path`."""
    settings, table = shots.request.settings, open_records(path, progress)
    cuts = syntax.bounds_in(settings.logbook.size_cuts, "size_cuts", "20, 68")
    landed = landed_fish(shots.finder, shots.rows, table, shots.filters, logbook.name, settings)
    classes = size_classes(
        shots.records, landed.trip, landed.fish, shots.formula, cuts, logbook.units == FISH
    )
    warnings = [*reused_trips(shots.records, landed), *classes.warnings]
    if not logbook.units:
        message = (
            f'"{shots.catch.column.name}" was taken for a weight, and split among the size classes by weight. '
            'Head it "Catch (kg)" if it is one, or "Catch (number)" if it is a count.'
        )
        warnings.append(CodedWarning("assumed-column", message))
    return replace(
        logbook,
        files=(table.file,),
        fates=(*shots.finder.fates(), *landed.fates),
        sizes=classes,
        unweighed=landed.unweighed,
        size_warnings=tuple(warning for warning in warnings if warning not in logbook.warnings),
    )
