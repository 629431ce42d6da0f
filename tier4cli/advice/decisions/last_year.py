"""What the decision for last year hands on: the previous RBC, the previous TAC and the year of their data."""

import math
from collections.abc import Collection
from dataclasses import replace

from tier4cli.advice.decisions.terms import Timeline, covering
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import CodedWarning
from tier4cli.model.decisions import Decision, StockRecord
from tier4cli.model.settings import Stated, for_rule
from tier4cli.model.stock import Reading, Stock

USUAL_LAG = 1
"""The years between the last data and the year advised on: data to 2022 advise on 2024."""
NEAR_ENOUGH = 0.005
"""Two weights that differ by no more than this share were only rounded."""


def implied_advice_year(stock: Stock) -> int:
    """The year that a stock's data advise on, if none is stated."""
    lag = stock.settings.decisions.advice_lag
    return last_data_year(stock) + 1 + (USUAL_LAG if lag is None else lag)


def last_data_year(stock: Stock) -> int:
    """The last year of the data that the stock's rule is given."""
    return stock.through(stock.settings.data.through).data_year(stock.settings.rule.series())


def with_advice_year(stock: Stock, record: StockRecord) -> Stock:
    """The stock with the `advice_year` of meeting.toml, unless it gives its own."""
    if record.advice_year is None or "advice_year" in stock.in_effect:
        return stock
    return replace(stock.restated({"advice_year": record.advice_year}), what_ifs=stock.what_ifs)


def with_last_years_figures(
    stock: Stock, timeline: Timeline, outranking: Collection[str] = ()
) -> tuple[Stock, list[CodedWarning]]:
    """The stock with the figures that stood last year, and a warning if its files gave others.

    A setting that was typed for this run is left as it is, and so is one that is named as `outranking`.
    """
    figures = {
        name: figure
        for name, figure in _last_years_figures(stock, timeline).items()
        if name not in outranking and not (name in stock.in_effect and stock.in_effect[name].place.is_typed)
    }
    if not figures:
        return stock, []
    warnings = [
        _differs(stock, name, figure, timeline.year - 1)
        for name, figure in figures.items()
        if stock.settings.states(name) and not _agrees(stock.settings[name], figure.value)
    ]
    for_its_rule = [for_rule(stock.settings.rule.name, name) for name in figures]
    return stock.without(for_its_rule).restated(figures), warnings


def column_tac(stock: Stock, year: int) -> Reading | None:
    """What the TAC column says that the authority set for a year."""
    return stock.series["tac"].readings.get(year) if stock.has("tac") else None


def rbc_that_stood(decision: Decision) -> float | None:
    """The RBC that was agreed; or with none, the rule's at that time."""
    return decision.calculated_rbc if decision.rbc is None else decision.rbc


def year_of_data(decision: Decision, stock: Stock, advice_year: int) -> int:
    """The last year of a decision's data. If that was not recorded, they lagged it as far as today's do."""
    return decision.data_to or decision.year - (advice_year - last_data_year(stock))


def _last_years_figures(stock: Stock, timeline: Timeline) -> dict[str, Stated]:
    last_year, figures = timeline.year - 1, {}
    if term := covering(timeline.of_stock, last_year):
        decision = term.decision
        if (rbc := rbc_that_stood(decision)) is not None:
            figures["previous_rbc"] = Stated(rbc, decision.place_of("rbc"), implied=True)
        if decision.data_to or (rbc is not None and not stock.settings.states("previous_data_year")):
            data_year = year_of_data(decision, stock, timeline.year)
            figures["previous_data_year"] = Stated(data_year, decision.place_of("data_to"), implied=True)
    term = covering(timeline.of_tac, last_year)
    if term and (tac := term.tac_in(last_year)) is not None:
        as_set = column_tac(stock, last_year)
        tac, place = (as_set.value, as_set.place) if as_set else (tac, term.decision.place_of("tac"))
        figures["previous_tac"] = Stated(tac, place, implied=True)
    return figures


def _agrees(in_file: object, on_record: object) -> bool:
    if isinstance(in_file, float) and isinstance(on_record, float):
        return math.isclose(in_file, on_record, rel_tol=NEAR_ENOUGH)
    return in_file == on_record


def _differs(stock: Stock, name: str, figure: Stated, last_year: int) -> CodedWarning:
    def in_words(value: object) -> str:
        return text.amount(value, stock.settings.units) if isinstance(value, float) else shown(value)

    return CodedWarning(
        "decision-differs",
        f"{name} is {in_words(stock.settings[name])} ({stock.place_of(name).local}), but {in_words(figure.value)} "
        f"stood for {last_year} ({figure.place.local}), and was used. Clear the setting, or correct the record.",
    )
