"""A stock's CPUE from its logbook, in place of any that its tables have."""

from collections.abc import Iterator
from dataclasses import replace

from tier4cli.base.errors import CodedWarning, InputError, Problem
from tier4cli.base.series import Correlation
from tier4cli.inputs.fishery import Fishery
from tier4cli.inputs.logbooks.reader import standardised
from tier4cli.inputs.logbooks.request import LogbookRequest
from tier4cli.model.logbook import INDEX_SERIES, SIZE_SERIES, StandardisedLogbook
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import (
    CATCH_SOURCES,
    LABELS,
    Fate,
    Reading,
    Series,
    SeriesProblem,
    SeriesWarning,
    Source,
    Stock,
)


def with_logbook(stock: Stock, fishery: Fishery) -> Stock:
    """The stock with CPUE from the logbook that it names. A fault in that stops only a rule that needs CPUE."""
    request = LogbookRequest.of(stock.stated, stock.settings, fishery)
    size_series = SIZE_SERIES if request.sizes else ()
    stock = _without(stock, frozenset({*INDEX_SERIES, "cpue_cv", *size_series}))
    try:
        logbook = standardised(request)
    except InputError as error:
        return _with_problems(stock, ("cpue", *size_series), error.problems)
    index = logbook.index
    warnings = [
        *logbook.warnings,
        *_given_to_all(stock, fishery, request, logbook),
        *_other_years(stock, logbook),
    ]
    stock = replace(
        stock,
        files=tuple(dict.fromkeys([*stock.files, *logbook.files])),
        series={**stock.series, **_series_of(logbook)},
        series_warnings=(
            *stock.series_warnings,
            *(SeriesWarning(name, warning) for name in ("cpue", *size_series[:1]) for warning in warnings),
            *(SeriesWarning(SIZE_SERIES[0], warning) for warning in logbook.size_warnings),
        ),
        fates=(*stock.fates, *logbook.fates),
        resolved=logbook.resolved,
        logbook=replace(logbook, warnings=tuple(warnings)),
        cpue_correlation=Correlation(index.years, index.correlation),
    )
    return _with_problems(stock, size_series, logbook.size_problems)


def _without(stock: Stock, names: frozenset[str]) -> Stock:
    """The stock with none of these series from its own tables, and a warning for any that they had."""
    from_tables = {name: series for name, series in stock.series.items() if name in names}
    warnings = [
        SeriesWarning(
            name,
            CodedWarning(
                "column-passed-over",
                f'{LABELS[name]} was made from the logbook, and not read from "{series.sources[0].heading}" of '
                f"{series.sources[0].place.local.page}. Remove that column, or set logbook to off.",
            ),
        )
        for name, series in from_tables.items()
        if name in ("cpue", *SIZE_SERIES)
    ]
    return replace(
        stock,
        series={name: series for name, series in stock.series.items() if name not in names},
        series_problems=tuple(problem for problem in stock.series_problems if problem.series not in names),
        series_warnings=(
            *(warning for warning in stock.series_warnings if warning.series not in names),
            *warnings,
        ),
        fates=tuple(
            column._replace(fate=Fate.BESIDE_THE_POINT, detail="the logbook was used", series=())
            if column.series and names.issuperset(column.series)
            else column
            for column in stock.fates
        ),
    )


def _with_problems(stock: Stock, names: tuple[str, ...], problems: tuple[Problem, ...]) -> Stock:
    added = (SeriesProblem(name, problem) for name in names for problem in problems)
    return replace(stock, series_problems=(*stock.series_problems, *added))


def _series_of(logbook: StandardisedLogbook) -> dict[str, Series]:
    return {
        name: Series(
            {year: Reading(value, 0.0, logbook.catch) for year, value in by_year.items()},
            (Source(logbook.catch, logbook.rate, rows=method),),
        )
        for name, (by_year, method) in logbook.series().items()
    }


def _other_years(stock: Stock, logbook: StandardisedLogbook) -> Iterator[CodedWarning]:
    if logbook.is_by_date and any(
        stock.series[name].is_by_season for name in CATCH_SOURCES if stock.has(name)
    ):
        yield CodedWarning(
            "year-labels-differ",
            "The catches are labelled by season, but the CPUE is by the calendar year of each shot's date. Give the "
            "logbook a Season column, or label the catches by year.",
        )


def _given_to_all(
    stock: Stock, fishery: Fishery, request: LogbookRequest, logbook: StandardisedLogbook
) -> Iterator[CodedWarning]:
    for_all = fishery.stated_for_all
    has_own_settings = any(stock.stated.get(name) != for_all.get(name) for name in LogbookSettings.names())
    if request.is_shared and not has_own_settings and not logbook.is_chosen_by_stock:
        yield CodedWarning(
            "assumed-column",
            f"CPUE was made from {logbook.place.local.page}, where nothing says which stock it is for, so every "
            "stock is given the same. Add a Species column, or give each stock a logbook_select or logbook_catch.",
        )
