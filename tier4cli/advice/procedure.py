"""The assessment of one stock: its rule, the steps to a TAC, and the warnings."""

from dataclasses import replace

import numpy as np

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.evidence import Evidence, evidence_of
from tier4cli.advice.revisions import Previous
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.setting_checks import for_absent_rules
from tier4cli.advice.tac.account import Tac, account_for, parts_of
from tier4cli.advice.tac.checks import stock_warnings
from tier4cli.advice.tac.steps import basis_of
from tier4cli.base.errors import CodedWarning, InputError, placing_errors
from tier4cli.base.series import History
from tier4cli.model.stock import Stock
from tier4cli.rules.shared.rule import Case, Hindsight


def assess(stock: Stock) -> Assessment:
    """Apply a stock's harvest rule and the steps to its TAC, and run its sensitivities.

    The stock is assessed alone. For a quota group's TAC, or to compare with last year, use a `Project`.

    Raises:
        InputError: If the stock's data and settings do not allow its rule to be applied.
    """
    return with_idle_settings_marked([assess_since(stock, None)])[0]


def assess_since(stock: Stock, previous: Previous | None) -> Assessment:
    """A stock's assessment, set against last year's if that is given."""
    base = advise(evidence_of(stock, previous))
    runs = tuple(SensitivityRun(what_if, _outcome(read, previous)) for what_if, read in stock.what_ifs)
    for run in runs:
        if run.problem:
            message = f'The sensitivity "{run.name}" has no answer. {run.problem}'
            base = base.with_warning(CodedWarning("sensitivity-failed", message))
    return replace(base, sensitivities=runs)


def with_idle_settings_marked(stocks: list[Assessment]) -> list[Assessment]:
    """The stocks, with a warning if a setting was typed for a rule that none of them is run under."""
    what_ifs = [run.assessment for stock in stocks for run in stock.sensitivities if run.assessment]
    rules = {assessment.rule.name for assessment in (*stocks, *what_ifs)}
    marked = []
    for stock in stocks:
        typed = [name for name, stated in stock.stock.stated.items() if stated.place.is_typed]
        for warning in for_absent_rules(typed, rules):
            stock = stock.with_warning(warning)
        marked.append(stock)
    return marked


def _outcome(read: Stock | InputError, previous: Previous | None) -> Assessment | InputError:
    """A what-if's assessment, or its error: one that the data cannot bear does not stop the advice."""
    try:
        return read if isinstance(read, InputError) else advise(evidence_of(read, previous))
    except InputError as error:
        return error


def advise(evidence: Evidence, tac_share: float | None = None) -> Assessment:
    """Apply the rule and the TAC steps to evidence that has been checked.

    A rule that scales a group's TAC is shown only the stock's share, and so gives no RBC without one.
    """
    stock, history = evidence.stock, evidence.history
    settings, rule = stock.settings, stock.settings.rule
    last_assessed = evidence.previous.data_year if evidence.previous else evidence.data_year - 1
    seen = _with_share(history, tac_share) if settings.scales_shared_tac else history
    with placing_errors(stock.place_of):
        workings = rule.apply(seen)
        if not (rule.is_answered(seen, workings) or rule.explains_no_answer):
            raise InputError.at(
                stock.place,
                f"The {rule.name} rule has no answer for these data: they lie outside the range that it can "
                "handle. Check the latest values, and that the settings are in the data's units.",
            )
        case = Case(seen, workings, evidence.estimates)
        findings = rule.examine(case, Hindsight(last_assessed, evidence.history_to))
    basis = None if np.isnan(workings.rbc) else basis_of(workings, history, settings)
    tac = None
    if basis:
        alone = {stock.name: basis}
        tac = account_for(alone) if settings.about.quota_group is None else parts_of(alone)[0]
    return with_tac(Assessment(evidence, case, findings, basis, None, tac_share), tac)


def with_tac(assessment: Assessment, tac: Tac | None) -> Assessment:
    """The assessment with this TAC, and with its warnings made afresh, since some depend on the TAC."""
    assessment = replace(assessment, tac=tac)
    warnings = [*stock_warnings(assessment), *assessment.findings.warnings, *assessment.evidence.warnings]
    return replace(assessment, warnings=tuple(dict.fromkeys(warnings)))


def _with_share(history: History, tac_share: float | None) -> History:
    share = np.array(tac_share, dtype=float)
    return replace(history.having(tac=history["tac"] * share), previous_tac=history.previous_tac * share)
