"""Landings, discards, State catch and total removals, from whichever of them a stock's files give."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from tier4cli.advice.discards import (
    cv_warnings,
    discard_cvs,
    discards_of,
    rejected_years,
    with_incomplete_years,
)
from tier4cli.advice.plausibility import zero_catches
from tier4cli.advice.year_catch import Weight, YearCatch, years_with_catch
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, Problem, refuse
from tier4cli.model.stock import PARTS, Reading, Stock

_NOTABLE_STATE = 0.01
"""A State catch of more than this share of removals is missed if its column ends early."""


@dataclass
class Removals:
    """A stock's catches by year, made to agree: removals are landings plus discards. Landings include State catch."""

    landings: dict[int, float] = field(default_factory=dict)
    discards: dict[int, float] = field(default_factory=dict)
    removals: dict[int, float] = field(default_factory=dict)
    state: dict[int, float] = field(default_factory=dict)
    discard_cv: dict[int, float] = field(default_factory=dict)
    filled: list[int] = field(default_factory=list)
    """The years whose discards were blank or rejected, and were estimated from other years."""
    rejected: list[int] = field(default_factory=list)
    """The filled years whose own estimate was rejected."""
    warnings: list[CodedWarning] = field(default_factory=list)


def removals_of(stock: Stock, needs: tuple[str, ...]) -> Removals:
    """Work out each year's landings, discards, State catch and removals, for a rule that `needs` these series.

    A year's Total stands, unless its discards are rejected. Raises `InputError` if the figures contradict each other.
    """
    years = years_with_catch(stock)
    refuse(problem for row in years for problem in _contradictions(row, stock))
    has_discards = any(row.discards is not None for row in years)
    totals = Removals(warnings=[*_mismatches(years, has_discards, stock), *_state_warnings(years, stock)])
    replaced = _add_discards(totals, years, stock) if has_discards else {}
    has_state = stock.has("state")
    for row in years:
        discards = totals.discards.get(row.year, 0.0)
        landings = totals.landings[row.year] = row.landings(replaced.get(row.year, discards))
        totals.removals[row.year] = landings + discards if row.year in replaced else row.removals(discards)
        if has_state:
            totals.state[row.year] = row.state.value
    if "removals" not in needs:
        _add_later_deductions(totals, stock, stock.data_year(needs))
    if not totals.discards and (stock.has("discards") or stock.has("discard_rate")):
        finding = "Discards are given only for years with no catch, so none were used."
        totals.warnings.append(Caveat("no-discard-data", finding, "Check the years."))
    totals.warnings += [*_state_ends_early(totals, stock), *zero_catches(totals.landings)]
    totals.warnings = with_incomplete_years(totals.warnings, stock)
    return totals


def _add_discards(totals: Removals, years: list[YearCatch], stock: Stock) -> dict[int, float]:
    """Give `totals` the discards of every year, with the CVs of the valid ones. Return the rejected estimates."""
    discards = discards_of(years, stock)
    totals.discards, totals.filled, totals.rejected = (
        discards.weights,
        discards.filled,
        sorted(rejected_years(stock).intersection(discards.filled)),
    )
    valid = discards.weights.keys() - discards.filled
    totals.discard_cv = {year: cv for year, cv in discard_cvs(stock).items() if year in valid}
    totals.warnings += [*discards.warnings, *cv_warnings(stock)]
    return discards.replaced


def _add_later_deductions(totals: Removals, stock: Stock, data_year: int) -> None:
    """Give `totals` the State catch and discards of the years after the last catch, or of all if there is no catch.

    A rule that needs no catch still has them deducted from its RBC. A blank State catch among them counts as 0.
    """
    for name, by_year in (("state", totals.state), ("discards", totals.discards)):
        if not stock.has(name):
            continue
        readings = stock.series[name].readings
        if totals.removals:
            years = range(max(totals.removals) + 1, data_year + 1)
        else:
            first_year = min(year for series in stock.series.values() for year in series.readings)
            years = range(first_year, max([data_year, *readings]) + 1)
        later = {year: readings[year].value for year in years if year in readings}
        if later and name == "state":
            later = {year: later.get(year, 0.0) for year in years}
        if name == "discards" and (rejected := later.keys() & rejected_years(stock)):
            later = {year: weight for year, weight in later.items() if year not in rejected}
            cause = f"Discards were rejected for {text.year_runs(sorted(rejected))}"
            totals.warnings.append(
                Caveat("missing-years", f"{cause}. With no catch to fill them, they were left out.")
            )
        by_year.update(later)


def _contradictions(year: YearCatch, stock: Stock) -> Iterator[Problem]:
    """A problem for each of a year's figures that is more than the whole of which it is a part."""

    def weight(figure: Weight | Reading) -> str:
        return text.amount(figure.value, stock.settings.units, 3)

    if year.total and year.discards and year.discards.exceeds(year.total):
        yield Problem(
            year.read["total"].place,
            f"Discards for {year.year} ({weight(year.discards)}) are more than the Total "
            f"({weight(year.total)}), which should include them. Correct one, or remove the Total column.",
        )
    is_part_of_catch = "landings" in year.read and stock.settings.data.catch_includes_state
    whole = year.landed if is_part_of_catch else year.total
    if whole and year.state.exceeds(whole):
        if is_part_of_catch:
            remedy = "If Catch leaves State out, set catch_includes_state = no."
        else:
            remedy = (
                "A Total must include State. If it does not, head it Catch and set catch_includes_state = no."
            )
        yield Problem(
            year.read["state"].place,
            f"State catch for {year.year} ({weight(year.state)}) is more than the "
            f"{'Catch' if is_part_of_catch else 'Total'} ({weight(whole)}) that it is part of. {remedy}",
        )


def _misses_total(year: YearCatch, has_discards: bool) -> bool:
    """Whether a year's landings and discards fail to make its Total. Blank discards may make up a shortfall."""
    if year.total is None or year.landed is None:
        return False
    if has_discards and year.discards is None:
        return year.landed.exceeds(year.total)
    return year.total.differs(Weight.total(year.landed, year.discards))


def _mismatches(years: list[YearCatch], has_discards: bool, stock: Stock) -> Iterator[CodedWarning]:
    """Warn where figures that should agree do not, and where a sum of the catch's parts lacks one of them."""
    if missed := [row.year for row in years if _misses_total(row, has_discards)]:
        hints = ["" if has_discards else "If the difference is discards, give them a column."]
        if stock.has("state"):
            hints.append("Check catch_includes_state.")
        yield Caveat(
            "total-mismatch",
            f"Landings and discards miss the Total by more than their rounding in {text.year_runs(missed)}. "
            "The Total was used.",
            text.sentences(*hints),
        )
    if missed := [row.year for row in years if row.parts and row.landed and row.landed.differs(row.parts)]:
        yield Caveat(
            "parts-mismatch",
            f"Catch is not the sum of its parts and State in {text.year_runs(missed)}. Catch was used.",
        )
    missed = [row.year for row in years if row.by_rate and row.discards and row.discards.differs(row.by_rate)]
    if missed:
        yield Caveat(
            "discards-mismatch",
            f"The discards and the discard rate disagree in {text.year_runs(missed)}. The weights were used.",
        )
    columns = {name for name in PARTS if stock.has(name)}
    summed_from_parts = [row for row in years if row.total is None and "landings" not in row.read]
    if blank := [row.year for row in summed_from_parts if not columns.issubset(row.read)]:
        yield Caveat(
            "blank-catch-part",
            f"A part of the catch is blank in {text.year_runs(blank)}, and was taken as 0.",
            "Enter 0 if it was.",
        )


def _state_warnings(years: list[YearCatch], stock: Stock) -> Iterator[CodedWarning]:
    """Warn where it had to be assumed that a catch or a Total includes State catch."""
    with_state = [row for row in years if row.state.value > 0]
    if not with_state:
        return
    settings = stock.settings
    if not settings.data.catch_includes_state:
        if only_total := [row.year for row in with_state if row.landed is None]:
            yield CodedWarning(
                "assumed-state-in-catch",
                f"catch_includes_state is no, but only a Total is given for {text.year_runs(only_total)}. "
                "It was taken to include State catch. If it does not, head it Catch.",
            )
    elif not settings.states("catch_includes_state") and not _confirms_state_in_catch(with_state):
        yield Caveat(
            "assumed-state-in-catch",
            "Catch was taken to include State catch, and no Total confirms it.",
            "Set catch_includes_state to yes or no.",
        )


def _state_ends_early(totals: Removals, stock: Stock) -> Iterator[CodedWarning]:
    """Warn if the State catch ends before the other catches, while it was still large enough to matter."""
    if not any(totals.state.values()):
        return
    readings, end = stock.series["state"].readings, max(totals.state)
    last = max(readings)
    if last < end and readings[last].value > _NOTABLE_STATE * totals.removals.get(end, 0.0):
        yield Caveat(
            "state-ends-early",
            f"State catch ends in {last} and was taken as 0 after that, which lowers the deduction from the "
            "TAC.",
            "Add the later years, or enter 0.",
        )


def _confirms_state_in_catch(years: list[YearCatch]) -> bool:
    """Whether it is safe to take it that Catch includes State catch.

    It is if some sum in the file comes out right only that way, or if every year with a Catch also has a Total.
    """
    with_catch = [row for row in years if "landings" in row.read]
    for row in with_catch:
        if _agrees_without_state(row.total, Weight.total(row.landed, row.discards), row.state):
            return True
        if _agrees_without_state(row.parts, Weight.total(row.landed), row.state):
            return True
    return all(row.total is not None for row in with_catch)


def _agrees_without_state(whole: Weight | None, figure: Weight, state: Weight) -> bool:
    """Whether `figure` matches `whole` as it stands, and would not with State catch added to it."""
    return whole is not None and not whole.differs(figure) and whole.differs(Weight.total(figure, state))
