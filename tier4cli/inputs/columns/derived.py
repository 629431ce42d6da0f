"""Series that are not read as they stand: State catch among the rows of the catch, and an SE in the index's units."""

import re
from dataclasses import replace
from statistics import fmean

import numpy as np

from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.base.text import key
from tier4cli.inputs import vocabulary
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.columns.series import agree, summed
from tier4cli.inputs.values.units import is_not_of_catch
from tier4cli.model.settings import Stated
from tier4cli.model.stock import LABELS, Series, SeriesProblem, SeriesWarning, Stock
from tier4cli.population.recruitment import log_spread

_NEAR_ONE = (0.5, 2.0)
"""For an index with a mean in this range, an SE is much the same on either scale."""


def with_derived_series(stock: Stock, choice: Choice) -> Stock:
    """The stock with any State catch taken from the rows of its catch, and its CPUE's SE on the log scale."""
    return _with_log_se(_with_state_rows(stock, choice), choice)


def _with_state_rows(stock: Stock, choice: Choice) -> Stock:
    """The stock with State catch from the rows of its catch that are labelled as States, if it has no other.

    Those rows are part of the catch, so they imply catch_includes_state.
    """
    catch = choice.chosen.get("landings") or choice.chosen.get("total")
    if catch is None:
        return stock
    states = summed([reading.of_states() for reading in catch.column_readings])
    if not states.readings:
        return stock
    if not stock.settings.data.catch_includes_state:
        message = (
            f"catch_includes_state is no, but {catch} has rows of State catch. Remove the setting, or "
            "select the others."
        )
        return _with_problem(
            stock, "state", Problem(stock.place_of("catch_includes_state"), message, "catch_includes_state")
        )
    if separate := stock.series.get("state"):
        if all(agree(reading, separate.readings.get(year)) for year, reading in states.readings.items()):
            return stock
        message = (
            f"State catch was read from {choice.chosen['state']}, and not from the States' rows of "
            f"{catch}, which differ."
        )
        return _with_warning(stock, "state", CodedWarning("column-passed-over", f"{message} Keep one."))
    stated = {"catch_includes_state": Stated("yes", catch.columns[0].place, implied=True), **stock.stated}
    return replace(stock, series={**stock.series, "state": states}).restated(stated)


def _with_log_se(stock: Stock, choice: Choice) -> Stock:
    """The stock with its SE converted to the log scale, if se_scale or a unit shows that it is in the index's units.

    Otherwise the SE is taken to be on the log scale, with a warning if that is a guess and would matter.
    """
    se, cpue = stock.series.get("cpue_se"), stock.series.get("cpue")
    if se is None or cpue is None:
        return stock
    column, index_unit = choice.chosen["cpue_se"].columns[0], choice.chosen["cpue"].columns[0].heading.unit
    heading, stated = column.heading, stock.settings.reading.se_scale
    says_log = key(heading.unit) in vocabulary.LOG_SCALE or vocabulary.has_any(
        heading.name, vocabulary.LOG_SCALE
    )
    has_unit = not says_log and (
        is_not_of_catch(heading.unit) or (bool(heading.unit) and key(heading.unit) == key(index_unit))
    )
    if has_unit and index_unit and _unit_key(heading.unit) != _unit_key(index_unit):
        message = f'"{heading.text}" is not in the index\'s unit, {index_unit}. Give both in one unit.'
        return _with_problem(stock, "cpue_se", Problem(column.place, message))
    if stated == "index" or (has_unit and stated is None):
        converted = _on_log_scale(se, cpue)
        series = {name: other for name, other in stock.series.items() if name != "cpue_se"}
        if converted.readings:
            series["cpue_se"] = converted
        return replace(stock, series=series)
    mean = fmean(reading.value for reading in cpue.readings.values())
    lowest, highest = _NEAR_ONE
    if stated or says_log or heading.text == LABELS["cpue_se"] or lowest <= mean <= highest:
        return stock
    message = (
        f"{column} was taken to be on the log scale, but it could be in the units of the index, whose mean is "
        f"{mean:,.3g}. Set se_scale to log or index."
    )
    return _with_warning(stock, "cpue_se", CodedWarning("assumed-column", message))


def _on_log_scale(se: Series, cpue: Series) -> Series:
    """An SE in the index's units as a lognormal's: sqrt(ln(1 + CV^2)), where CV = SE / index.

    Years with no index, or an index of 0, are left out.
    """
    readings = {}
    for year, reading in se.readings.items():
        index = cpue.readings.get(year)
        if index and index.value:
            cv = np.array(reading.value / index.value)
            readings[year] = reading._replace(value=float(log_spread(cv)))
    return replace(se, readings=readings)


def _unit_key(unit: str) -> str:
    """The form in which units are compared, so that kg/h, kg/hr and 'kg per hour' are one."""
    return key(re.sub(r"\bper\b|(?<=\bh)(?:ou)?r\b|s\b", "", unit))


def _with_problem(stock: Stock, series: str, problem: Problem) -> Stock:
    return replace(stock, series_problems=(*stock.series_problems, SeriesProblem(series, problem)))


def _with_warning(stock: Stock, series: str, warning: CodedWarning) -> Stock:
    return replace(stock, series_warnings=(*stock.series_warnings, SeriesWarning(series, warning)))
