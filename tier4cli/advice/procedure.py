"""The assessment of one stock, from its series to its warnings."""

from dataclasses import replace

import numpy as np

from tier4cli.advice import checks
from tier4cli.advice.assessment import Assessment
from tier4cli.advice.diagnostics import diagnose
from tier4cli.advice.history import data_of
from tier4cli.advice.lengths import fit_lengths
from tier4cli.advice.plausibility import outliers
from tier4cli.advice.revisions import Previous, revisions_since
from tier4cli.advice.tac import Basis, stock_tac, tac_warnings
from tier4cli.advice.tier4_checks import tier4_warnings
from tier4cli.advice.windows import check_currency, check_windows
from tier4cli.errors import InputError, Problem, refuse
from tier4cli.plain import plain
from tier4cli.rules.shared.rule import Workings
from tier4cli.rules.tac import Projection, limit_rbc, project
from tier4cli.rules.tier4 import Tier4Workings
from tier4cli.series import History
from tier4cli.settings import Stated, conflicts
from tier4cli.stock import Stock


def assess(stock: Stock) -> Assessment:
    """Apply a stock's harvest rule. Raises `InputError` if its data and settings do not allow that."""
    return assess_since(stock, None)


def obstacles(stock: Stock) -> list[Problem]:
    """What is wrong with a stock's cells or settings, as far as can be seen without applying its rule."""
    clashes = [Problem(stock.place_of(each.setting), each.message) for each in conflicts(stock.settings)]
    return [*stock.problems(), *clashes]


def assess_since(whole: Stock, previous: Previous | None) -> Assessment:
    """The assessment, set against last year's if that is given."""
    refuse(obstacles(whole))
    if previous and previous.rbc is not None and whole.settings.previous_rbc is None:
        whole = whole.restated({"previous_rbc": Stated(previous.rbc, previous.place, implied=True)})
    stock = whole.through(whole.settings.through)
    settings, rule = stock.settings, stock.settings.harvest_rule
    data = data_of(stock)
    history = data.history
    reading = [*stock.warnings, *data.warnings, *outliers(stock), *checks.setting_warnings(whole, previous)]
    reading += [*check_currency(history, stock), *check_windows(history, settings, stock.place_of)]
    data_year = stock.data_year(rule.series(settings))
    fits = fit_lengths(stock) if "lengths" in rule.needs else None
    if fits:
        history = history.through(data_year).having(spr=fits.yearly(history.through(data_year).years))
    workings = rule.apply(history, settings)
    projection = project(history) if rule.advises == "removals" else None
    basis = _basis(stock, history, workings, projection)
    tac = stock_tac(basis) if basis else None
    found = Assessment(
        stock=stock,
        history=history,
        filled=data.filled,
        data_year=data_year,
        resolved=rule.resolve(history, settings),
        workings=workings,
        extras={"years": fits.records(history, settings)}
        if fits
        else rule.extras(history, settings, workings),
        projection=projection,
        basis=basis,
        tac=tac,
        fits=fits,
    )
    warnings = [*checks.advice_warnings(found), *(tac_warnings(tac, settings.units) if tac else ())]
    warnings += [*rule.warnings(history, settings, workings), *(fits.warnings(settings) if fits else ())]
    if isinstance(workings, Tier4Workings):
        diagnostics = diagnose(stock, history, workings, previous.data_year if previous else data_year - 1)
        found = replace(found, diagnostics=diagnostics)
        warnings += tier4_warnings(history, settings, workings, diagnostics)
    if previous:
        found = replace(found, revisions=revisions_since(previous, stock, plain(found.settings_used())))
    return replace(found, warnings=tuple(dict.fromkeys([*warnings, *reading])))


def _basis(stock: Stock, history: History, workings: Workings, projection: Projection | None) -> Basis | None:
    settings, rule = stock.settings, stock.settings.harvest_rule
    answer = getattr(workings, "multiplier", workings.rbc)
    if rule.advises != "effort" and not np.isfinite(answer):
        raise InputError.at(
            stock.place,
            f"The {rule.name} rule has no answer for these data: they lie outside the range that it can "
            "handle. Check the latest values, and that the settings are in the data's units.",
        )
    if np.isnan(workings.rbc):
        return None
    limited = None
    if settings.previous_rbc is not None:
        limited = float(limit_rbc(workings.rbc, settings.previous_rbc, workings.below_limit, settings))
    return Basis(
        name=stock.name,
        settings=settings,
        rbc=float(workings.rbc),
        limited=limited,
        projection=projection,
        previous_tac=plain(history.previous_tac),
        below_limit=bool(workings.below_limit),
        change_limits_lifted=bool(rule.lifts_change_limits(settings, workings)),
    )
