"""What a stock's workbook is to hold, and how this year's assessment becomes next year's workbook."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.decisions.last_year import rbc_that_stood
from tier4cli.advice.decisions.terms import covering
from tier4cli.advice.discards import recorded_parts
from tier4cli.advice.revisions import inputs_of
from tier4cli.base import text
from tier4cli.base.errors import refuse
from tier4cli.base.plain import plain
from tier4cli.base.series import Span
from tier4cli.model.settings import Settings, split_rule
from tier4cli.model.settings.confidential import in_full
from tier4cli.model.settings.groups import LAYOUT_SETTINGS, YEARLY_SETTINGS
from tier4cli.model.settings.logbook import FILE_SETTINGS, SAME
from tier4cli.model.stock import WEIGHTS, Lengths, Stock
from tier4cli.rules import RULES

_NOT_CARRIED = {*YEARLY_SETTINGS, *LAYOUT_SETTINGS} - {"commentary"}
"""The settings that next year's workbook leaves blank, since they are one year's or the old layout's."""


class Task(NamedTuple):
    """A line of the checklist for next year. Stocks with the same `words` share a line, each with its `detail`."""

    words: str
    detail: str = ""


WORK_OUT_CPUE = Task(
    "CPUE was catch over effort, and is now in figures: work out the new year's in the same units. The report will "
    "not call it unstandardised unless cpue_column names a catch and an effort."
)
"""The task for a stock whose new workbook cannot give the same CPUE from its own columns."""


@dataclass(frozen=True)
class Contents:
    """What a stock's workbook is to hold, and what its user must still do."""

    settings: Settings
    stated: Collection[str]
    """The settings to write. The others are left blank, to take their defaults."""
    series: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """The yearly data, by series and year."""
    lengths: Lengths | None = None
    new_year: int | None = None
    """The year that gets an empty, shaded row."""
    to_do: Sequence[Task] = ()
    from_other_files: Collection[str] = ()
    """The series that a logbook or other columns give, and that so need no column."""
    shared: Collection[str] = ()
    """The settings that the stock takes from its fishery, and not from its own row."""
    is_commented_out: bool = False
    data_label: str = ""
    """What a fishery's tables call the stock. Stocks with the same label share its rows."""

    @property
    def name(self) -> str:
        return self.settings.about.stock or ""

    def typed(self, name: str) -> object:
        """What a setting's cell holds."""
        if name not in self.stated:
            return None
        value = self.settings.as_given(name)
        if value is None:
            return "off"  # a blank would take a shared value, or a default
        return str(value) if isinstance(value, Span) else value

    @property
    def for_single_rules(self) -> list[str]:
        """The names of the stated settings that are given to one rule."""
        return [name for name in self.settings.values if name in self.stated and split_rule(name)[0]]

    def stating(self, **values: object) -> "Contents":
        """A copy with these settings stated. A value of None leaves its setting blank."""
        blank = {name for name, value in values.items() if value is None}
        return replace(self, settings=self.settings.changed(**values), stated={*self.stated, *values} - blank)


def next_year(assessment: Assessment, whole: Stock) -> Contents:
    """The contents of next year's workbook: this year's data and lasting settings, with this RBC as the previous one.

    `whole` is the stock as it was read, with any years after `through`. Raises `InputError` for a faulty cell up to
    then, even in a series that is not used, since its figure would be lost.
    """
    stock, rule = assessment.stock, assessment.rule
    refuse(fault.problem for fault in stock.series_problems if fault.problem.place.cell)
    on_record = _handed_on_by_record(assessment)
    kept = {name: value for name, value in _newly_kept(assessment).items() if name not in on_record}
    stock = stock.without([name for name in on_record if name in stock.stated and stock.stated[name].implied])
    displaced = {name for name, rival in rule.displaced if rival in kept}
    with_later_years = replace(stock, series=whole.series, lengths=whole.lengths)
    contents = _lasting(with_later_years, displaced).stating(**kept)
    to_do = [*_tasks_for_figures(assessment, on_record), *_tasks_for_carried_settings(assessment)]
    if _holds_back_data(with_later_years):
        year = stock.settings.data.through
        to_do.append(
            Task(
                f"The data after {year}, which through left out, will now be used. See that they are complete."
            )
        )
    if kept:
        to_do.append(_task_for_kept(list(kept), replaced=sorted(displaced & stock.in_effect.keys())))
    return replace(contents, new_year=assessment.data_year + 1, to_do=to_do).stating(
        previous_rbc=None if "previous_rbc" in on_record else assessment.rbc,
        lapsed_tac=None if "previous_tac" in on_record else _lapsed_tac(assessment),
    )


def _handed_on_by_record(assessment: Assessment) -> set[str]:
    """The settings that next year will take from the record of decisions, and that its workbook so leaves blank."""
    timeline, year = assessment.timeline, assessment.advice_year
    decisions = [term.decision for term in timeline.of_stock if term.first_year <= year]
    names = {
        name for name in assessment.rule.kept if any(name in decision.settings for decision in decisions)
    }
    if (term := covering(timeline.of_stock, year)) and rbc_that_stood(term.decision) is not None:
        names.add("previous_rbc")
    if timeline.tac_in(year) is not None:
        names.add("previous_tac")
    return names


def commented_out(stock: Stock) -> Contents:
    """Next year's contents for a stock that # leaves out. It has no new RBC, so it keeps the one that it had."""
    tac = stock.settings.tac
    lapsed_tac = tac.lapsed_tac if tac.previous_tac is None else tac.previous_tac
    contents = _lasting(stock).stating(previous_rbc=tac.previous_rbc, lapsed_tac=lapsed_tac)
    return replace(contents, is_commented_out=True)


def _lasting(stock: Stock, displaced: Collection[str] = ()) -> Contents:
    """All of a stock's data, and those of its settings that hold for next year too."""
    stated = {name for name in stock.stated if _lasts(name, stock.settings.rule.name, displaced)}
    unmasked = {name: typed.in_full for name, typed in stock.stated.items() if typed.is_withheld}
    if stock.settings.logbook.logbook_select == SAME:  # select itself is not carried
        unmasked["logbook_select"] = in_full(stock.resolved.get("logbook_select"))
    from_other_files = {name for name, source in stock.sources() if source.place.file != stock.place.file}
    return Contents(
        settings=stock.settings.changed(**unmasked),
        stated=stated,
        series={name: by_year for name, by_year in inputs_of(stock).items() if name not in from_other_files},
        lengths=stock.lengths,
        from_other_files=from_other_files,
        shared=_taken_from_fishery(stock) & stated,
    )


def _holds_back_data(stock: Stock) -> bool:
    """Whether `through` leaves out any data. They may be of an unfinished year.

    A logbook may have later records, since it is read only that far. A later TAC is no such data.
    """
    through = stock.settings.data.through
    if through is None:
        return False
    years = (year for name, _ in stock.sources() if name != "tac" for year in stock.years_of(name))
    return stock.settings.states("logbook") or any(year > through for year in years)


def _lasts(name: str, stocks_rule: str, displaced: Collection[str]) -> bool:
    """Whether a setting holds for next year too. Those that are `displaced` under the stock's rule do not."""
    given_to, plain_name = split_rule(name)
    rule = RULES[given_to or stocks_rule]
    is_displaced = rule.name == stocks_rule and plain_name in displaced
    return not (plain_name in _NOT_CARRIED or plain_name in rule.yearly or is_displaced)


def _taken_from_fishery(stock: Stock) -> set[str]:
    """The settings that were typed on another sheet than the one that names the stock."""
    stocks_page = stock.place_of("stock").page
    return {
        name for name, typed in stock.stated.items() if not typed.implied and typed.place.page != stocks_page
    }


def _newly_kept(assessment: Assessment) -> dict[str, object]:
    """The settings that the rule has just taken from the data, at its first use, and that later years keep."""
    rule = assessment.rule
    taken = {name: plain(assessment.settings_used[name]) for name in rule.kept if not rule.states(name)}
    return {name: value for name, value in taken.items() if value is not None}


def _lapsed_tac(assessment: Assessment) -> float | None:
    """The TAC to record as lapsed, so that next year's run knows that there was one.

    It is None for a stock with a TAC column, which shows that for itself.
    """
    if assessment.stock.has("tac") or assessment.rule.advises == "effort":
        return None
    in_force: float | None = plain(assessment.history.previous_tac)
    return assessment.settings.tac.lapsed_tac if in_force is None else in_force


def _tasks_for_figures(assessment: Assessment, on_record: Collection[str]) -> Iterator[Task]:
    stock, rule, year = assessment.stock, assessment.rule, assessment.data_year + 1
    yield Task(
        f"Add the data for {year}. Replace any earlier figures that were revised, such as restandardised CPUE."
    )
    units = stock.settings.units
    if any(name in WEIGHTS and source.units != units for name, source in stock.sources()):
        yield Task(f"Give every weight in {units}. Last year's file had other units, which were converted.")
    if stock.has_unstandardised_cpue:
        yield WORK_OUT_CPUE
    if recorded := recorded_parts(stock):
        parts = (f"{assessment.history.weight(weight)} in {when}" for when, weight in recorded.items())
        yield Task(
            "Incomplete discards are left blank. Enter the whole.",
            f"only {text.listed(parts)}",
        )
    if stock.lengths:
        yield Task("Add the new length samples.")
    if rule.advises != "effort" and "previous_tac" not in on_record:
        yield Task(
            "Enter the TAC now in force, in the TAC column or as previous_tac. A quota group needs it once."
        )
    if "previous_rbc" not in on_record:
        yield from _task_for_previous_rbc(assessment)
    yield from (Task(f"Enter {name} for {year}.") for name in rule.yearly if rule.states(name))


def _task_for_previous_rbc(assessment: Assessment) -> Iterator[Task]:
    if assessment.rbc is not None:
        words = "previous_rbc is now the RBC that was calculated. Change it if another was agreed."
        yield Task(words, assessment.history.weight(assessment.rbc))
    elif assessment.settings.scales_shared_tac:
        yield Task("Enter previous_rbc: this stock's RBC from tier4 batch on its whole quota group.")


def _tasks_for_carried_settings(assessment: Assessment) -> Iterator[Task]:
    stock = assessment.stock
    if assessment.settings.about.commentary:
        yield Task("The commentary is last year's: revise it.")
    if accepted := assessment.settings.about.accepted_warnings:
        yield Task("accepted_warnings is last year's, and will cover the new data too: review it.", accepted)
    if stock.what_ifs:
        yield Task("The sensitivities are last year's: keep those that are still wanted.")
    layout = {*LAYOUT_SETTINGS, *FILE_SETTINGS}
    tied_to_layout = [f'"{run.name}"' for run, _ in stock.what_ifs if not layout.isdisjoint(run.changes)]
    if tied_to_layout:
        words = "The layout is new, so check the sensitivities that choose columns, rows or files."
        yield Task(words, text.listed(tied_to_layout))


def _task_for_kept(kept: list[str], replaced: list[str]) -> Task:
    return Task(
        text.sentences(
            f"Last year's data set {text.listed(kept)}, now stated so as to be kept.",
            f"That replaces {text.listed(replaced)}." if replaced else None,
            "If last year's run had --previous, enter the values from its report instead.",
        )
    )
