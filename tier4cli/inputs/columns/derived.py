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
from tier4cli.model.stock import LABELS, SeriesProblem, SeriesWarning, Stock
from tier4cli.population.recruitment import log_spread

_NEAR_ONE = (0.5, 2.0)
"""For an index with a mean in this range, an SE is much the same on either scale."""


def with_derived_series(stock: Stock, choice: Choice) -> Stock:
    return _with_log_se(_with_state_rows(stock, choice), choice)


def _with_state_rows(stock: Stock, choice: Choice) -> Stock:
    catch = choice.chosen.get("landings") or choice.chosen.get("total")
    states = summed([reading.of_states() for reading in catch.column_readings]) if catch else None
    if not catch or not states or not states.readings:
        return stock
    if not stock.settings.data.catch_includes_state:
        message = (
            f"catch_includes_state is no, but {catch} has rows of State catch. Remove the setting, or "
            "select the others."
        )
        return _with_problem(stock, "state", Problem(stock.place_of("catch_includes_state"), message))
    if given := stock.series.get("state"):
        if all(agree(reading, given.readings.get(year)) for year, reading in states.readings.items()):
            return stock
        message = (
            f"State catch was read from {choice.chosen['state']}, and not from the States' rows of "
            f"{catch}, which differ."
        )
        return _with_warning(stock, "state", CodedWarning("column-passed-over", f"{message} Keep one."))
    implied = {"catch_includes_state": Stated("yes", catch.columns[0].place, implied=True)} | dict(
        stock.stated
    )
    return replace(stock, series={**stock.series, "state": states}).restated(implied)


def _with_log_se(stock: Stock, choice: Choice) -> Stock:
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
    if has_unit and index_unit and _spelt(heading.unit) != _spelt(index_unit):
        message = f'"{heading.text}" is not in the index\'s unit, {index_unit}. Give both in one unit.'
        return _with_problem(stock, "cpue_se", Problem(column.place, message))
    if stated == "index" or (has_unit and stated is None):
        readings = {
            year: reading._replace(value=float(log_spread(np.array(reading.value / index.value))))
            for year, reading in se.readings.items()
            if (index := cpue.readings.get(year)) and index.value
        }
        others = {name: series for name, series in stock.series.items() if name != "cpue_se"}
        return replace(
            stock, series=others | ({"cpue_se": replace(se, readings=readings)} if readings else {})
        )
    mean = fmean(reading.value for reading in cpue.readings.values())
    if stated or says_log or heading.text == LABELS["cpue_se"] or _NEAR_ONE[0] <= mean <= _NEAR_ONE[1]:
        return stock
    message = (
        f"{column} was taken to be on the log scale, but it could be in the units of the index, whose mean is "
        f"{mean:,.3g}. Set se_scale to log or index."
    )
    return _with_warning(stock, "cpue_se", CodedWarning("assumed-column", message))


def _spelt(unit: str) -> str:
    """kg/h, kg/hr and 'kg per hour' are one unit."""
    return key(re.sub(r"\bper\b|(?<=\bh)(?:ou)?r\b|s\b", "", unit))


def _with_problem(stock: Stock, series: str, problem: Problem) -> Stock:
    return replace(stock, series_problems=(*stock.series_problems, SeriesProblem(series, problem)))


def _with_warning(stock: Stock, series: str, warning: CodedWarning) -> Stock:
    return replace(stock, series_warnings=(*stock.series_warnings, SeriesWarning(series, warning)))
