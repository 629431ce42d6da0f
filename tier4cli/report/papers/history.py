"""The RBC, the TAC, the share of it that was caught, and the basis of the decision, year by year."""

from collections.abc import Iterable

from tier4cli.advice.decisions.catches import caught_in, tac_set_for
from tier4cli.advice.decisions.last_year import rbc_that_stood
from tier4cli.advice.decisions.terms import covering
from tier4cli.base import text
from tier4cli.report.document import Block, Table
from tier4cli.report.papers.decisions import basis_in_words
from tier4cli.report.papers.entries import Entry
from tier4cli.report.words import Prose, Words

_MOST_YEARS = 8
_MOST_YEARS_AHEAD = 2
"""The most years of a decision's term that are shown after the one advised on."""


def history_table(entry: Entry, words: Words) -> list[Block]:
    """A table with a column for each of the latest years, if anything is on record for an earlier or a later one.

    A group's stock has only its RBC and basis: the TAC and its catch are in the group's table.
    """
    years = _years(entry)
    if len(years) < 2:
        return []
    rows = [
        [f"RBC ({entry.units})", *(_weight(_rbc_in(year, entry)) for year in years)],
        [f"TAC ({entry.units})", *(_weight(_tac_in(year, entry)) for year in years)],
        ["Share caught", *(_caught_in(year, entry) for year in years)],
        ["Basis", *(_basis_in(year, entry) for year in years)],
    ]
    rows = [[label, *cells] for label, *cells in rows if any(cells)]
    caption = words.line("decisions.history_caption", name=entry.name)
    return [Table(caption, ["Year", *map(str, years)], rows, "lr", is_dense=True)]


def shares_caught(entry: Entry) -> list[str]:
    """For each year of a stock's data, the share of its TAC that was caught. A stock with decisions has a table."""
    if entry.stock is None or entry.stock.timeline.has_decisions or not entry.stock.history.has("tac"):
        return []
    return [_caught_in(year, entry) for year in entry.stock.history.years.tolist()]


def seasons(entries: Iterable[Entry], words: Words) -> Prose:
    """The sentence on calendar years and seasons, if the share of any of these entries' TACs is given."""
    is_given = any(
        any(shares_caught(entry)) or any(_caught_in(year, entry) for year in _years(entry))
        for entry in entries
    )
    return words.say("introduction.seasons") if is_given else Prose()


def _years(entry: Entry) -> list[int]:
    if not entry.stocks:
        return []
    advised = entry.stands.year
    last = min(entry.stands.last_year or advised, advised + _MOST_YEARS_AHEAD)
    known = [
        year
        for year in range(last - _MOST_YEARS + 1, advised)
        if _tac_in(year, entry) is not None or _basis_in(year, entry)
    ]
    return list(range(min(known, default=advised), last + 1))


def _weight(value: float | None) -> str:
    return "" if value is None else text.weight(value)


def _rbc_in(year: int, entry: Entry) -> float | None:
    if year == entry.stands.year:
        return entry.rbc
    terms = [covering(stock.timeline.of_stock, year) for stock in entry.stocks]
    rbcs = [rbc for term in terms if term and (rbc := rbc_that_stood(term.decision)) is not None]
    return sum(rbcs) if len(rbcs) == len(terms) and _is_whole(entry) else None


def _tac_in(year: int, entry: Entry) -> float | None:
    if entry.is_member:
        return None
    if year == entry.stands.year:
        return entry.tac
    if year > entry.stands.year:
        return entry.stocks[0].timeline.tac_in(year)
    return tac_set_for(year, entry.stocks)


def _caught_in(year: int, entry: Entry) -> str:
    if entry.is_member or not _is_whole(entry) or year > entry.stocks[0].data_year:
        return ""
    caught = caught_in(year, entry.stocks)
    return text.percent(caught.share) if caught and caught.share is not None else ""


def _is_whole(entry: Entry) -> bool:
    """Whether all of an entry's stocks are known, so that their figures can be added up."""
    return entry.stock is not None or entry.rule_tac is not None


def _basis_in(year: int, entry: Entry) -> str:
    if year == entry.stands.year and not entry.is_in_force:
        return "due" if entry.is_due else basis_in_words(entry.stands.basis)
    timeline = entry.stocks[0].timeline
    term = covering(timeline.of_stock if entry.stock else timeline.of_tac, year)
    if term is None:
        return ""
    return basis_in_words(term.decision.basis) if year == term.first_year else "in force"
