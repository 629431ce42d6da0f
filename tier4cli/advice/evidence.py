"""A stock -> all that its rule will be given, checked."""

from dataclasses import dataclass, replace

import numpy as np

from tier4cli.advice.currency import check_currency
from tier4cli.advice.history import data_of
from tier4cli.advice.inheritance import inheriting, kept_since, scale_warnings, with_previous_rbc
from tier4cli.advice.plausibility import outliers, tac_out_of_scale, tac_slips
from tier4cli.advice.revisions import Previous
from tier4cli.advice.setting_checks import setting_warnings
from tier4cli.advice.windows import check_windows
from tier4cli.base.errors import CodedWarning, InputError, Problem, SettingError, placing_errors, refuse
from tier4cli.base.series import History
from tier4cli.model.settings import Settings, conflicts
from tier4cli.model.stock import Stock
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
    estimates: Estimates | None
    windows: tuple[Window, ...]
    warnings: tuple[CodedWarning, ...]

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


def evidence_of(whole: Stock, previous: Previous | None) -> Evidence:
    """A stock's evidence, with what it inherits from last year. Raises `InputError` if its rule cannot use it."""
    if previous is None:
        return _evidence(whole, None, [])
    whole, warnings = with_previous_rbc(whole, previous)
    refusal = None
    try:
        evidence = _evidence(
            inheriting(whole, kept_since(previous, whole.settings), previous), previous, warnings
        )
    except InputError as error:  # a kept setting may be refused only because the data have been rescaled
        evidence, refusal = _evidence(whole, previous, warnings), error
    if rescaled := scale_warnings(previous, whole.settings, evidence.history, evidence.estimates):
        return _evidence(whole, previous, [*warnings, *rescaled])
    if refusal:
        raise refusal
    return evidence


def _evidence(whole: Stock, previous: Previous | None, not_carried: list[CodedWarning]) -> Evidence:
    clashes = [
        Problem(whole.place_of(error.setting), error.message, error.setting)
        for error in conflicts(whole.settings)
    ]
    refuse([*whole.problems(), *clashes])
    stock, rule = whole.through(whole.settings.data.through), whole.settings.rule
    data = data_of(stock, rule.series())
    warnings = [
        *stock.warnings,
        *data.warnings,
        *outliers(stock),
        *tac_slips(stock, previous),
        *tac_out_of_scale(data.history, stock.settings),
        *setting_warnings(whole, previous),
        *not_carried,
    ]
    with placing_errors(stock.place_of):
        history, estimates = _estimated(data.history, stock)
        history = rule.prepare(history)
        warnings += check_currency(history, rule, stock.place, stock)
        windows = _own_windows(history, stock.settings)
    warnings += check_windows(history, rule, windows, stock.place_of)
    data_year = stock.data_year(rule.series())
    return Evidence(stock, previous, data_year, history, data.filled, estimates, windows, tuple(warnings))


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
