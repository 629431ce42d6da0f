"""Landings, discards, State catch and total removals, from whichever of them a stock's files give."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

from tier4cli.advice.plausibility import zero_catches
from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning, InputError, Problem, refuse
from tier4cli.model.stock import CATCH_SERIES, PARTS, Reading, Stock

_NOISE = 1e-9
"""The share of a weight that may be floating-point error."""
_NOTABLE_STATE = 0.01
"""A State catch of more than this share of removals is missed if its column ends early."""


class Weight(NamedTuple):
    """A weight, and how far rounding may have moved it."""

    value: float = 0.0
    rounding: float = 0.0

    @classmethod
    def total(cls, *parts: "Reading | Weight | None") -> "Weight":
        """The sum of the parts that are not None, which is 0 if none is. Their roundings add up too."""
        known = [part for part in parts if part is not None]
        return cls(sum(part.value for part in known), sum(part.rounding for part in known))

    def exceeds(self, other: "Weight") -> bool:
        """Whether this weight is the greater by more than rounding could explain."""
        return self.value - other.value > self.rounding + other.rounding + _NOISE * self.value

    def differs(self, other: "Weight") -> bool:
        return self.exceeds(other) or other.exceeds(self)


@dataclass
class Removals:
    """A stock's catches by year, made to agree: removals are landings plus discards. Landings include State catch."""

    landings: dict[int, float] = field(default_factory=dict)
    discards: dict[int, float] = field(default_factory=dict)
    removals: dict[int, float] = field(default_factory=dict)
    state: dict[int, float] = field(default_factory=dict)
    filled: list[int] = field(default_factory=list)
    """The years whose discards were not given, and were estimated from other years."""
    warnings: list[CodedWarning] = field(default_factory=list)


class _Year:
    """One year's catch figures as they were read. A weight that the year does not give is None.

    `total` is the Total column, `parts` is the sum of the catch's parts and State catch, and `landed` is the landings
    with State catch. `discards` are those of the Discards column, or else those `by_rate`, from the discard rate.
    """

    def __init__(self, year: int, read: dict[str, Reading], catch_includes_state: bool) -> None:
        self.year = year
        self.read = read
        self.state = Weight.total(self.read.get("state"))
        self.total = Weight.total(self.read["total"]) if "total" in self.read else None
        parts = [self.read[name] for name in PARTS if name in self.read]
        self.parts = Weight.total(*parts, self.state) if parts else None
        state_to_add = None if catch_includes_state else self.state
        self.landed = (
            Weight.total(self.read["landings"], state_to_add) if "landings" in self.read else self.parts
        )
        self.by_rate = self._by_rate()
        self.discards = Weight.total(self.read["discards"]) if "discards" in self.read else self.by_rate

    def _by_rate(self) -> Weight | None:
        """The discards that the year's discard rate implies, with the rounding of both the rate and the catch."""
        rate, catch = self.read.get("discard_rate"), self.total or self.landed
        if rate is None or catch is None:
            return None
        discards = self.discarded_at(rate.value)
        highest_rate = min(
            rate.value + rate.rounding, (1 + rate.value) / 2
        )  # at 1, discards would be infinite
        most = self.discarded_at(highest_rate)
        from_catch = most * catch.rounding / catch.value if catch.value else 0.0
        return Weight(discards, most - discards + from_catch)

    def discarded_at(self, proportion: float) -> float:
        """The weight of the discards, if they are this proportion of removals."""
        if self.total is not None:
            return self.total.value * proportion
        return Weight.total(self.landed).value * proportion / (1 - proportion)

    def known_discards(self) -> float | None:
        """The discards that were given, or else what the Total has beyond the landings. None if neither is known."""
        if self.discards is not None:
            return self.discards.value
        if self.total is None or self.landed is None:
            return None
        return self.total.value - self.landed.value if self.total.exceeds(self.landed) else 0.0

    def removals(self, discards: float) -> float:
        """The Total if there is one, and otherwise the landings plus these discards."""
        return self.total.value if self.total else Weight.total(self.landed).value + discards


def removals_of(stock: Stock, needs: tuple[str, ...]) -> Removals:
    """Work out each year's landings, discards, State catch and removals, for a rule that `needs` these series.

    Where a year has a Total, it stands. Raises `InputError` if the figures contradict each other.
    """
    years = _years_with_catch(stock)
    refuse(problem for row in years for problem in _contradictions(row, stock))
    has_discards = any(row.discards is not None for row in years)
    totals = Removals(warnings=[*_mismatches(years, has_discards, stock), *_state_warnings(years, stock)])
    if has_discards:
        _add_discards(totals, years, stock)
    has_state = stock.has("state")
    for row in years:
        discards = totals.discards.get(row.year, 0.0)
        totals.removals[row.year] = row.removals(discards)
        totals.landings[row.year] = max(totals.removals[row.year] - discards, 0.0)
        if has_state:
            totals.state[row.year] = row.state.value
    if "removals" not in needs:
        _add_later_deductions(totals, stock, stock.data_year(needs))
    if not totals.discards and (stock.has("discards") or stock.has("discard_rate")):
        finding = "Discards are given only for years with no catch, so none were used."
        totals.warnings.append(Caveat("no-discard-data", finding, "Check the years."))
    totals.warnings += [*_state_ends_early(totals, stock), *zero_catches(totals.landings)]
    return totals


def _years_with_catch(stock: Stock) -> list[_Year]:
    """The figures of each year that has a Total or landings, in order."""
    by_year: dict[int, list[tuple[str, Reading]]] = defaultdict(list)
    for name in CATCH_SERIES:
        if name in stock.series:
            for year, reading in stock.series[name].readings.items():
                by_year[year].append((name, reading))
    includes_state = stock.settings.data.catch_includes_state
    rows = [_year_of(year, tuple(by_year[year]), includes_state) for year in sorted(by_year)]
    return [row for row in rows if row.total is not None or row.landed is not None]


@lru_cache(maxsize=256)
def _year_of(year: int, readings: tuple[tuple[str, Reading], ...], catch_includes_state: bool) -> _Year:
    """A year's figures from its readings. They are kept because a retrospective needs them for each later year."""
    return _Year(year, dict(readings), catch_includes_state)


def _add_discards(totals: Removals, years: list[_Year], stock: Stock) -> None:
    """Give `totals` the discards of every year. Where they are not known, they are filled from other years."""
    known, blank = [], []
    for row in years:
        discards = row.known_discards()
        if discards is None:
            blank.append(row)
        else:
            known.append(row)
            totals.discards[row.year] = discards
    if blank:
        totals.filled = [row.year for row in blank]
        proportion = _fill_proportion(known, totals, stock)
        totals.discards |= {row.year: row.discarded_at(proportion) for row in blank}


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
        by_year.update(later)


def _contradictions(year: _Year, stock: Stock) -> Iterator[Problem]:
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


def _fill_proportion(known: list[_Year], totals: Removals, stock: Stock) -> float:
    """The proportion of removals that is taken as discarded in the blank years. `totals` gains a warning of it.

    It is the mean of the yearly proportions in `discard_fill_years`, or in all known years if none is among those.
    """
    proportions = {}
    for row in known:
        discards = totals.discards[row.year]
        removals = row.removals(discards)
        if removals > 0:
            proportions[row.year] = discards / removals
    fill_years = stock.settings.data.discard_fill_years.years
    used = [year for year in proportions if year in fill_years] or list(proportions)
    proportion = fmean(proportions[year] for year in used) if used else 1.0
    if proportion >= 1:
        raise InputError.at(
            stock.place_of("discard_fill_years"),
            f"Discards are blank for {text.year_runs(totals.filled)}, and nothing was landed in the years "
            "that could fill them. Give those discards, or choose other discard_fill_years.",
        )
    finding = (
        f"Discards are blank for {text.year_runs(totals.filled)}, and were taken as {proportion:.1%} of "
        f"removals, the mean of {text.year_runs(used)}."
    )
    totals.warnings.append(Caveat("discards-filled", finding, "Enter 0 for a year that had none."))
    return proportion


def _misses_total(year: _Year, has_discards: bool) -> bool:
    """Whether a year's landings and discards fail to make its Total. Blank discards may make up a shortfall."""
    if year.total is None or year.landed is None:
        return False
    if has_discards and year.discards is None:
        return year.landed.exceeds(year.total)
    return year.total.differs(Weight.total(year.landed, year.discards))


def _mismatches(years: list[_Year], has_discards: bool, stock: Stock) -> Iterator[CodedWarning]:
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


def _state_warnings(years: list[_Year], stock: Stock) -> Iterator[CodedWarning]:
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


def _confirms_state_in_catch(years: list[_Year]) -> bool:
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
