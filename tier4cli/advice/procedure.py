"""The assessment of one stock: its rule, the steps to a TAC, and the warnings."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.decisions.checks import stock_decision_warnings
from tier4cli.advice.decisions.last_year import with_advice_year
from tier4cli.advice.evidence import Evidence, evidence_of, timeline_for
from tier4cli.advice.inheritance import Precedent, rescalings, scale_of
from tier4cli.advice.revisions import Previous
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.setting_checks import for_absent_rules
from tier4cli.advice.tac.account import Tac, account_for, parts_of
from tier4cli.advice.tac.checks import stock_warnings
from tier4cli.advice.tac.steps import basis_of
from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, InputError, Place, placing_errors
from tier4cli.base.series import History
from tier4cli.model.decisions import NO_RECORD, StockRecord
from tier4cli.model.settings import for_rule, split_rule
from tier4cli.model.stock import Stock, WhatIf
from tier4cli.rules.shared.rule import Case, Hindsight


def assess(stock: Stock) -> Assessment:
    """A stock's assessment from its own files alone, with no decisions or earlier results. Raises `InputError`."""
    return assess_since(stock, None)


def assess_since(stock: Stock, previous: Previous | None, record: StockRecord = NO_RECORD) -> Assessment:
    """A stock's assessment under its decisions, set against last year's if that is given. Raises `InputError`."""
    stock = with_advice_year(stock, record)
    base = advise(evidence_of(stock, previous, timeline_for(stock, record)))
    runs = [SensitivityRun(what_if, outcome_of(what_if, read, base)) for what_if, read in stock.what_ifs]
    return with_runs(base, runs)


def with_runs(base: Assessment, runs: Collection[SensitivityRun]) -> Assessment:
    """An assessment with these sensitivities, and with a warning for each new one that has no answer."""
    for run in runs:
        if run.problem and not any(run is known for known in base.sensitivities):
            message = f'The sensitivity "{run.name}" has no answer. {run.problem}'
            base = base.with_warning(CodedWarning("sensitivity-failed", message))
    return replace(base, sensitivities=tuple(runs))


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


def outcome_of(what_if: WhatIf, read: Stock | InputError, base: Assessment) -> Assessment | InputError:
    """A what-if's assessment, or its error: one that the data cannot bear does not stop the advice."""
    if isinstance(read, InputError):
        return read
    try:
        return advise(
            _what_ifs_evidence(read, {split_rule(name)[1] for name in what_if.changes}, base.evidence)
        )
    except InputError as error:
        return error


def _what_ifs_evidence(stock: Stock, changed: set[str], base: Evidence) -> Evidence:
    """A what-if's evidence, for the same year as the base case.

    A kept setting in the stock's files is on the scale of the base case's index. If the what-if has an index on
    another, the setting is taken afresh from that.
    """
    evidence, rule = evidence_of(stock, base.previous, base.timeline, changed), stock.settings.rule
    on_scale = [name for name in rule.kept if name in rule.units_of_settings() and rule.states(name)]
    unfit = [name for name in on_scale if name not in changed]
    if not unfit:
        return evidence
    base_case = Precedent(Place("the base case"), {}, scale_of(stock.settings, base.history, None))
    cause = next(rescalings(base_case, stock.settings, evidence.history, None), None)
    if cause is None:
        return evidence
    afresh = stock.without([*unfit, *(for_rule(rule.name, name) for name in unfit)])
    evidence = evidence_of(afresh, base.previous, base.timeline, changed)
    message = (
        f"{cause}, so the stock's {text.listed(unfit)} could not be kept, and this sensitivity's data were used "
        "instead. To choose another, give it in the sensitivity."
    )
    others = (warning for warning in evidence.warnings if warning.code != "previous-not-carried")
    return replace(evidence, warnings=(*others, CodedWarning("previous-not-carried", message)))


def advise(evidence: Evidence, tac_share: float | None = None) -> Assessment:
    """Apply the rule and the TAC steps to evidence that has been checked.

    A rule that scales a group's TAC is shown only the stock's share, and so gives no RBC without one.
    """
    stock, history = evidence.stock, evidence.history
    settings, rule = stock.settings, stock.settings.rule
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
        findings = rule.examine(case, Hindsight(evidence.previous_data_year, evidence.history_to))
    basis = None if np.isnan(workings.rbc) else basis_of(workings, history, settings)
    tac = None
    if basis:
        alone = {stock.name: basis}
        tac = account_for(alone) if settings.about.quota_group is None else parts_of(alone)[0]
    return with_tac(Assessment(evidence, case, findings, basis, None, tac_share), tac)


def with_tac(assessment: Assessment, tac: Tac | None) -> Assessment:
    """The assessment with this TAC, and with its warnings made afresh, since some depend on the TAC."""
    assessment = replace(assessment, tac=tac)
    warnings = [
        *stock_decision_warnings(assessment),
        *stock_warnings(assessment),
        *assessment.findings.warnings,
        *assessment.evidence.warnings,
    ]
    return replace(assessment, every_warning=tuple(dict.fromkeys(warnings)))


def _with_share(history: History, tac_share: float | None) -> History:
    share = np.array(tac_share, dtype=float)
    return replace(history.having(tac=history["tac"] * share), previous_tac=history.previous_tac * share)
