"""What a stock's workbook is to hold, and how this year's assessment becomes next year's workbook."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tier4cli.advice import Assessment
from tier4cli.advice.revisions import inputs_of
from tier4cli.base import text
from tier4cli.base.errors import refuse
from tier4cli.base.plain import plain
from tier4cli.base.series import Span
from tier4cli.model.settings import Settings
from tier4cli.model.settings.groups import YEARLY_SETTINGS, ReadingSettings
from tier4cli.model.settings.logbook import FILE_SETTINGS
from tier4cli.model.stock import WEIGHTS, Lengths

LAYOUT_SETTINGS = set(ReadingSettings.names()) - {"units"}
"""They say where the figures were in last year's file, and next year's has another layout."""
_NOT_CARRIED = {*YEARLY_SETTINGS, *LAYOUT_SETTINGS} - {"commentary"}


class Task(NamedTuple):
    """A line of the checklist. Stocks that share its words share the line."""

    words: str
    detail: str = ""


@dataclass(frozen=True)
class Contents:
    settings: Settings
    stated: Collection[str]
    """The settings to write. The others are left blank, to take their defaults."""
    series: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    lengths: Lengths | None = None
    new_year: int | None = None
    to_do: Sequence[Task] = ()
    from_other_files: Collection[str] = ()
    """The series that a logbook gives, and that so need no column."""
    shared: Collection[str] = ()
    """The settings that it takes from its fishery, and not from its own row."""

    def typed(self, name: str) -> object:
        """What a setting's cell holds."""
        value = self.settings[name] if name in self.stated else None
        if name in self.stated and value is None and self.settings.default(name) is not None:
            return "off"
        return str(value) if isinstance(value, Span) else value

    def stating(self, **values: object) -> "Contents":
        """None leaves a setting blank."""
        blank = {name for name, value in values.items() if value is None}
        return replace(self, settings=self.settings.changed(**values), stated={*self.stated, *values} - blank)


def next_year(assessment: Assessment) -> Contents:
    """Raises `InputError` for a faulty cell even in a series that is not used, since it would be lost."""
    stock, rule, kept = assessment.stock, assessment.rule, _newly_kept(assessment)
    refuse(fault.problem for fault in stock.series_problems if fault.problem.place.cell)
    displaced = {name for name, rival in rule.displaced if rival in kept}
    stated = {*stock.stated, *kept} - {*_NOT_CARRIED, *rule.yearly, *displaced}
    fixed, replaced = [name for name in kept if name in stated], sorted(displaced & stock.stated.keys())
    to_do = [*_tasks(assessment), *([_fixing(fixed, replaced)] if fixed else [])]
    in_full = {name: typed.confidential for name, typed in stock.stated.items() if typed.confidential}
    settings = assessment.settings.changed(**kept, **in_full)
    from_other_files = {name for name, source in stock.sources() if source.place.file != stock.place.file}
    series = {name: by_year for name, by_year in inputs_of(stock).items() if name not in from_other_files}
    own_page = stock.place_of("stock").page
    shared = {
        name for name, typed in stock.stated.items() if not typed.implied and typed.place.page != own_page
    }
    contents = Contents(
        settings,
        stated,
        series,
        stock.lengths,
        assessment.data_year + 1,
        to_do,
        from_other_files,
        shared & stated,
    )
    return contents.stating(previous_rbc=assessment.rbc, lapsed_tac=_lapsed_tac(assessment))


def _newly_kept(assessment: Assessment) -> dict[str, object]:
    """The settings that the rule takes from the data at its first use."""
    rule = assessment.rule
    taken = {name: plain(assessment.settings_used[name]) for name in rule.kept if not rule.states(name)}
    return {name: value for name, value in taken.items() if value is not None}


def _lapsed_tac(assessment: Assessment) -> float | None:
    """A TAC column shows for itself that there was a TAC."""
    if assessment.stock.has("tac") or assessment.rule.advises == "effort":
        return None
    in_force: float | None = plain(assessment.history.previous_tac)
    return assessment.settings.tac.lapsed_tac if in_force is None else in_force


def _tasks(assessment: Assessment) -> Iterator[Task]:
    stock, rule, year = assessment.stock, assessment.rule, assessment.data_year + 1
    yield Task(
        f"Add the data for {year}. Replace any earlier figures that were revised, such as restandardised CPUE."
    )
    units = stock.settings.units
    if any(name in WEIGHTS and source.units != units for name, source in stock.sources()):
        yield Task(f"Give every weight in {units}. Last year's file had other units, which were converted.")
    if stock.lengths:
        yield Task("Add the new length samples.")
    if rule.advises != "effort":
        yield Task(
            "Enter the TAC now in force, in the TAC column or as previous_tac. A quota group needs it once."
        )
    if assessment.rbc is not None:
        words = "previous_rbc is now the RBC that was calculated. Change it if another was agreed."
        yield Task(words, assessment.history.weight(assessment.rbc))
    elif assessment.settings.scales_shared_tac:
        yield Task("Enter previous_rbc: this stock's RBC from tier4 batch on its whole quota group.")
    yield from (Task(f"Enter {name} for {year}.") for name in rule.yearly if rule.states(name))
    if assessment.settings.about.commentary:
        yield Task("The commentary is last year's: revise it.")
    if stock.what_ifs:
        yield Task("The sensitivities are last year's: keep those that are still wanted.")
    layout = {*LAYOUT_SETTINGS, *FILE_SETTINGS}
    if tied := [f'"{run.name}"' for run, _ in stock.what_ifs if not layout.isdisjoint(run.changes)]:
        words = "The layout is new, so check the sensitivities that choose columns, rows or files."
        yield Task(words, text.listed(tied))
    if stock.settings.states("logbook") and (select := stock.settings.reading.select):
        yield Task(
            "If the logbook has several species, give logbook_select the one that select named.", select
        )


def _fixing(fixed: list[str], replaced: list[str]) -> Task:
    return Task(
        text.sentences(
            f"Last year's data set {text.listed(fixed)}, now stated so as to be kept.",
            f"That replaces {text.listed(replaced)}." if replaced else None,
            "If last year's run had --previous, enter the values from its report instead.",
        )
    )
