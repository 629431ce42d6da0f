"""A stock -> all that its rule will be given, checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tier4cli.advice.currency import check_currency
from tier4cli.advice.decisions.last_year import implied_advice_year, with_last_years_figures
from tier4cli.advice.decisions.stale import stale_warnings
from tier4cli.advice.decisions.terms import Timeline, timeline_of
from tier4cli.advice.history import data_of
from tier4cli.advice.inheritance import (
    inheriting,
    kept_since,
    precedent_for,
    scale_warnings,
    with_previous_rbc,
)
from tier4cli.advice.plausibility import outliers, tac_out_of_scale, tac_slips
from tier4cli.advice.revisions import Previous
from tier4cli.advice.setting_checks import setting_warnings
from tier4cli.advice.windows import check_windows
from tier4cli.base.errors import CodedWarning, InputError, Problem, SettingError, placing_errors, refuse
from tier4cli.base.series import History
from tier4cli.model.decisions import NO_RECORD, StockRecord
from tier4cli.model.settings import Settings, conflicts
from tier4cli.model.stock import Reading, Stock
from tier4cli.rules.shared.rule import Estimates, Window


@dataclass(frozen=True)
class Evidence:
    """All that a rule will be given about one stock, and the warnings from checking it."""

    stock: Stock
    """The stock as cut at the `through` setting."""
    previous: Previous | None
    data_year: int
    history: History
    filled: tuple[int, ...]
    """The years whose discards were estimated."""
    rejected: tuple[int, ...]
    """The filled years whose own estimate was rejected."""
    estimates: Estimates | None
    windows: tuple[Window, ...]
    warnings: tuple[CodedWarning, ...]
    timeline: Timeline
    column_tacs: Mapping[int, Reading]
    """The whole of the TAC column, with the years that the rule is not given."""
    files_run_to: int
    """What `data_year` would be without the `through` setting."""

    @property
    def previous_data_year(self) -> int:
        """The last year of the data behind the previous RBC."""
        last_assessed = self.previous.data_year if self.previous else self.data_year - 1
        return self.stock.settings.decisions.previous_data_year or last_assessed

    @property
    def is_previous_tac_typed(self) -> bool:
        """Whether `previous_tac` was given for this run alone, and so outranks the record."""
        return self.stock.settings.states("previous_tac") and self.stock.place_of("previous_tac").is_typed

    def history_to(self, year: int) -> History | None:
        """The history as if the data stopped at a year, with blank discards filled afresh; None if it is refused."""
        earlier = self.stock.through(year)
        rule = earlier.settings.rule
        if not all(map(earlier.has, rule.series())):
            return None
        try:
            history = rule.prepare(_estimated(data_of(earlier, rule.series()).history, earlier)[0])
            check_currency(history, rule, earlier.place, earlier)
        except (InputError, SettingError):
            return None
        return history

    def sharing(self, history: History) -> "Evidence":
        """A copy whose history has the quota group's TACs. Raises `InputError` if the rule needs more of them."""
        with placing_errors(self.stock.place_of):
            windows = tuple(dict.fromkeys(self.stock.settings.rule.windows(history)))
        warnings = (
            *self.warnings,
            *check_windows(history, self.stock.settings.rule, windows, self.stock.place_of),
        )
        return replace(self, history=history, windows=windows, warnings=warnings)


def timeline_for(stock: Stock, record: StockRecord, year: int | None = None) -> Timeline:
    """A stock's decisions, seen from this year or else from the one that it advises on. Raises `InputError`."""
    if record.of_stock or record.of_group:
        _refuse_faults(stock)  # without its data, the year is not known
    year = year or stock.settings.decisions.advice_year or implied_advice_year(stock)
    return timeline_of(record, year, stock.settings.about.quota_group)


def evidence_of(
    whole: Stock,
    previous: Previous | None,
    timeline: Timeline | None = None,
    outranking: Collection[str] = (),
) -> Evidence:
    """A stock's evidence, with what it inherits from last year. Raises `InputError` if its rule cannot use it.

    The settings that are named as `outranking` stand against the record of decisions, as typed ones do.
    """
    timeline = timeline or timeline_for(whole, NO_RECORD)
    whole, warnings = with_last_years_figures(whole, timeline, outranking)
    warnings += stale_warnings(whole, timeline)
    warnings += (
        warning for term in (*timeline.of_stock, *timeline.of_tac) for warning in term.decision.warnings
    )
    if previous:
        whole, not_carried = with_previous_rbc(whole, previous)
        warnings += not_carried
    earlier = precedent_for(whole.settings, previous, timeline)
    if earlier is None:
        return _evidence(whole, previous, timeline, warnings)
    refusal = None
    try:
        with_kept = inheriting(whole, kept_since(earlier, whole.settings), earlier.place)
        evidence = _evidence(with_kept, previous, timeline, warnings)
    except InputError as error:  # a kept setting may be refused only because the data have been rescaled
        evidence, refusal = _evidence(whole, previous, timeline, warnings), error
    if rescaled := scale_warnings(earlier, whole.settings, evidence.history, evidence.estimates):
        return _evidence(whole, previous, timeline, [*warnings, *rescaled])
    if refusal:
        raise refusal
    return evidence


def _refuse_faults(stock: Stock) -> None:
    clashes = [
        Problem(stock.place_of(error.setting), error.message, error.setting)
        for error in conflicts(stock.settings)
    ]
    refuse([*stock.problems(), *clashes])


def _evidence(
    whole: Stock, previous: Previous | None, timeline: Timeline, about_last_year: list[CodedWarning]
) -> Evidence:
    _refuse_faults(whole)
    stock, rule = whole.through(whole.settings.data.through), whole.settings.rule
    seen = stock.with_tacs_before(timeline.year) if timeline.has_decisions else stock
    is_on_record = timeline.tac_in(timeline.year - 1) is not None
    data = data_of(seen, rule.series(), timeline.earlier_tacs() if is_on_record else None)
    warnings = [
        *stock.warnings,
        *data.warnings,
        *outliers(stock),
        *(() if is_on_record else tac_slips(seen, previous)),
        *tac_out_of_scale(data.history, stock.settings),
        *setting_warnings(whole, previous),
        *about_last_year,
    ]
    with placing_errors(stock.place_of):
        history, estimates = _estimated(data.history, stock)
        history = rule.prepare(history)
        warnings += check_currency(history, rule, stock.place, stock)
        windows = _own_windows(history, stock.settings)
    warnings += check_windows(history, rule, windows, stock.place_of)
    return Evidence(
        stock=stock,
        previous=previous,
        data_year=stock.data_year(rule.series()),
        history=history,
        filled=data.filled,
        rejected=data.rejected,
        estimates=estimates,
        windows=windows,
        warnings=tuple(warnings),
        timeline=timeline,
        column_tacs=whole.series["tac"].readings if whole.has("tac") else {},
        files_run_to=whole.data_year(rule.series()),
    )


def _own_windows(history: History, settings: Settings) -> tuple[Window, ...]:
    """The years that the rule reads, but for a shared TAC's, which `Evidence.sharing` checks once it is known."""
    if not settings.scales_shared_tac:
        return tuple(dict.fromkeys(settings.rule.windows(history)))
    with_tacs = replace(history.having(tac=np.ones(len(history.years))), previous_tac=np.array(1.0))
    return tuple(
        dict.fromkeys(window for window in settings.rule.windows(with_tacs) if window.series != "tac")
    )


def _estimated(history: History, stock: Stock) -> tuple[History, Estimates | None]:
    return stock.settings.rule.with_estimates(history, stock.lengths)
