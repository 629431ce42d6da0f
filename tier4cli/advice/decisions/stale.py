"""Settings and data that were left as they were at an earlier meeting, and still act."""

from collections.abc import Iterator

from tier4cli.advice.decisions.adoption import not_taken_up, one_year_settings
from tier4cli.advice.decisions.last_year import implied_advice_year, last_data_year
from tier4cli.advice.decisions.terms import Timeline, covering
from tier4cli.advice.revisions import is_same
from tier4cli.advice.setting_checks import no_new_year
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.model.decisions import Grounds
from tier4cli.model.stock import Stock


def stale_warnings(stock: Stock, timeline: Timeline) -> Iterator[CodedWarning]:
    """The warnings about a stock that has been given last year's figures, but not yet its kept settings."""
    yield from _early_advice_year(stock)
    yield from _unchanged_since_earlier_year(stock, timeline)
    yield from _held_back_by_through(stock, timeline)
    yield from _case_not_taken_up(stock, timeline)
    data_then = next((decision.data_to for decision in timeline.earlier if decision.data_to), None)
    if data_then and last_data_year(stock) <= data_then:
        yield no_new_year(stock, data_then)


def _early_advice_year(stock: Stock) -> Iterator[CodedWarning]:
    stated, place = stock.settings.decisions.advice_year, stock.place_of("advice_year")
    if stated and stated < implied_advice_year(stock) and not place.is_typed:
        yield Caveat(
            "stale-setting",
            f"This advice is for {stated}, although data to {last_data_year(stock)} advise on "
            f"{implied_advice_year(stock)}.",
            f"Correct or clear advice_year ({place.local}), or set advice_lag.",
        )


def _unchanged_since_earlier_year(stock: Stock, timeline: Timeline) -> Iterator[CodedWarning]:
    for name in one_year_settings(stock.settings):
        if not stock.settings.states(name) or stock.in_effect[name].implied:
            continue
        value, place = stock.settings[name], stock.place_of(name)
        if place.is_typed and name.startswith("previous_"):  # a figure that was rolled over is the same again
            continue
        years = [then.year for then in timeline.earlier if is_same(then.settings.get(name), value)]
        if years:
            yield CodedWarning(
                "stale-setting",
                f"{name} holds for one year, and is still {shown(value)} ({place.local}), as it was in the decision "
                f"for {years[0]}. It was used. Bring it up to date, or clear it.",
            )


def _held_back_by_through(stock: Stock, timeline: Timeline) -> Iterator[CodedWarning]:
    """A file's `through` that hides a new year also keeps the stock in the year that was last decided."""
    through, term = stock.settings.data.through, covering(timeline.of_stock, timeline.year)
    if not (through and term and term.first_year == timeline.year) or stock.place_of("through").is_typed:
        return
    decision, files_run_to = term.decision, stock.data_year(stock.settings.rule.series())
    if decision.settings.get("through") == through and files_run_to > (decision.files_ran_to or through):
        yield CodedWarning(
            "stale-setting",
            f"through is still {through} ({stock.place_of('through').local}), as it was in the decision for "
            f"{decision.year}, but the data now run to {files_run_to}. Bring it up to date, or clear it.",
        )


def _case_not_taken_up(stock: Stock, timeline: Timeline) -> Iterator[CodedWarning]:
    """A later acceptance of the base case ends the matter, and a roll-over does not."""
    latest = next((then for then in timeline.earlier if then.basis is not Grounds.ROLLED_OVER), None)
    if latest and (adopted := not_taken_up(latest, stock.settings)):
        then = text.listed(f"{name} = {_as_typed(value)}" for name, value in adopted.items())
        now = text.listed(_as_typed(stock.settings[name]) for name in adopted)
        yield Caveat(
            "stale-setting",
            f"The decision for {latest.year} rested on other settings than this assessment does.",
            f"It had {then} ({latest.place_of('settings').local}), and this run has {now}. Put what was adopted in "
            "the stock's settings; or if the meeting has dropped it, clear it from the record.",
        )


def _as_typed(value: object) -> str:
    return "off" if value is None else shown(value)
