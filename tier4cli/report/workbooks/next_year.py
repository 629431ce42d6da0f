"""What a stock's workbook is to hold, and how this year's assessment becomes next year's workbook."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from tier4cli import text
from tier4cli.advice import Assessment
from tier4cli.advice.revisions import inputs_of
from tier4cli.errors import refuse
from tier4cli.plain import plain
from tier4cli.series import Span
from tier4cli.settings import Settings
from tier4cli.settings.groups import ReadingSettings
from tier4cli.stock import NO_ROWS, Lengths

_NOT_CARRIED = {"through", "previous_rbc", "previous_tac", *ReadingSettings.names()} - {"units"}


@dataclass(frozen=True)
class Contents:
    settings: Settings
    stated: Collection[str]
    """The settings to write. The others are left blank, to take their defaults."""
    series: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    lengths: Lengths | None = None
    new_year: int | None = None
    to_do: Sequence[str] = ()

    def typed(self, name: str) -> object:
        """What a setting's cell holds."""
        value = self.settings[name] if name in self.stated else None
        if name in self.stated and value is None and self.settings.default(name) is not None:
            return "off"
        return str(value) if isinstance(value, Span) else value


def next_year(assessment: Assessment) -> Contents:
    """Raises `InputError` for a faulty cell even in a series that is not used, since it would be lost."""
    stock, year = assessment.stock, assessment.data_year + 1
    refuse(
        series_problem.problem
        for series_problem in stock.series_problems
        if series_problem.problem.place.cell
    )
    rule, kept = assessment.rule, _newly_kept(assessment)
    displaced = {name for name, rival in rule.displaced if rival in kept}
    stated = {*stock.stated, *kept} - {*_NOT_CARRIED, *rule.yearly, *displaced}
    to_do = [
        f"Fill in {year}, and replace any earlier figures that have been revised, such as restandardised CPUE."
    ]
    if assessment.rbc is not None:
        stated.add("previous_rbc")
        to_do.append(
            f"previous_rbc is now {assessment.history.weight(assessment.rbc)}. Change it if another was agreed."
        )
    elif assessment.settings.scales_shared_tac:
        to_do.append("Enter previous_rbc: this stock's RBC from tier4 batch on its whole quota group.")
    if assessment.settings.rule.advises != "effort":
        to_do.append("Enter the TAC now in force, in the TAC column or as previous_tac.")
    if fixed := [name for name in kept if name in stated]:
        to_do.append(f"This year's data set {text.listed(fixed)}, now stated so as to be kept.")
    if dropped := sorted(displaced & stock.stated.keys()):
        to_do.append(f"That replaces {text.listed(dropped)}.")
    to_do += [f"Enter {name} for {year}." for name in rule.yearly if rule.states(name)]
    if assessment.settings.about.commentary:
        to_do.append("The commentary is last year's: revise it.")
    if assessment.settings.data.through:
        to_do.append(f"Data after {assessment.settings.data.through} were not carried over.")
    if left := [
        part for part in stock.passed_over if not part.endswith(("blank", NO_ROWS, '"Read me"', '"Data"'))
    ]:
        to_do.append(f"Not carried over: {'; '.join(left)}.")
    settings = assessment.settings.changed(previous_rbc=assessment.rbc, **kept)
    return Contents(settings, stated, inputs_of(stock), stock.lengths, year, to_do)


def _newly_kept(assessment: Assessment) -> dict[str, object]:
    """The settings that the rule takes from the data at its first use."""
    rule = assessment.rule
    taken = {name: plain(assessment.settings_used[name]) for name in rule.kept if not rule.states(name)}
    return {name: value for name, value in taken.items() if value is not None}
