"""Warnings that any rule's advice can carry."""

import math
from collections.abc import Iterator

import numpy as np

from tier4cli import text
from tier4cli.advice.assessment import Assessment
from tier4cli.advice.revisions import Previous
from tier4cli.errors import COMMAND_LINE, CodedWarning
from tier4cli.rules.shared.biology import BiologyParameters
from tier4cli.rules.tac import PROJECTION_WEIGHTS
from tier4cli.series import above
from tier4cli.settings import SimulationParameters
from tier4cli.stock import Stock

SHARED_TAC, UNUSED_SETTING = "shared-tac", "unused-setting"
_DISPLACED_BY = {"catch_years": "catch_target", "limit_depletion": "limit_ratio"}
_FOR_SIMULATION = {*BiologyParameters.model_fields, *SimulationParameters.model_fields}


def setting_warnings(stock: Stock, previous: Previous | None) -> Iterator[CodedWarning]:
    """Settings that do not do what their author probably meant."""
    settings, relevant = stock.settings, stock.settings.relevant()
    typed = {name: each for name, each in stock.stated.items() if not each.implied and settings.states(name)}
    idle = [
        name
        for name, each in typed.items()
        if name not in relevant and (name not in _FOR_SIMULATION or each.place == COMMAND_LINE)
    ]
    if idle:
        yield CodedWarning(
            UNUSED_SETTING, f"The {settings.rule} rule does not use {text.listed(idle, 'or')}."
        )
    for name, rival in _DISPLACED_BY.items():
        if {name, rival} <= typed.keys() and rival in relevant:
            yield CodedWarning(UNUSED_SETTING, f"{name} was not used, because {rival} is set.")
    needs = settings.harvest_rule.series(settings)
    is_cut = stock.through(settings.through).data_year(needs) < stock.data_year(needs)
    kept = [
        name
        for name in ("previous_rbc", "previous_tac")
        if name in typed and typed[name].place != COMMAND_LINE
    ]
    if is_cut and kept:
        yield CodedWarning(
            "previous-from-later-year",
            f"The data stop at {settings.through}, but the file's {text.listed(kept)} still applied. "
            "Use --set to give the figures of that time.",
        )
    if previous and "stock" in typed and text.key(previous.name) != text.key(stock.name):
        yield CodedWarning(
            "previous-other-stock",
            f'{previous.place.file} is for "{previous.name}", and was taken as the last assessment of this stock.',
        )
    stated = settings.previous_rbc
    if (
        previous
        and previous.rbc is not None
        and stated is not None
        and abs(stated - previous.rbc) > 0.005 * stated
    ):
        yield CodedWarning(
            "previous-rbc-differs",
            f"previous_rbc is {text.amount(stated, settings.units)} and was used, but {previous.place.file} "
            f"gives {text.amount(previous.rbc, settings.units)}.",
        )


def advice_warnings(found: Assessment) -> Iterator[CodedWarning]:
    settings, basis = found.settings, found.basis

    def weight(value: float) -> str:
        return text.amount(value, settings.units)

    if found.workings.below_limit:
        yield CodedWarning(
            "below-limit",
            "The stock is at or below its limit, so the RBC is 0. No constraint on change may lift the TAC; "
            "only bycatch_tac can.",
        )
    yield from _missing_previous_tac(found)
    if basis is None or found.tac is None:
        return
    if basis.limited is not None and not math.isclose(basis.limited, basis.rbc):
        yield CodedWarning(
            "rbc-change-limited",
            f"The RBC of {weight(basis.rbc)} is more than {text.exact_percent(settings.rbc_change or 0)} from "
            f"the previous {weight(settings.previous_rbc or 0)}. Held to that change, it is {weight(basis.limited)}.",
        )
    if settings.tac_from == "rbc-limited" and basis.limited is None:
        yield CodedWarning(
            UNUSED_SETTING, "tac_from is rbc-limited, but with no previous_rbc the RBC is not limited."
        )
    if settings.quota_group:
        yield CodedWarning(
            SHARED_TAC,
            f'This stock shares the TAC of "{settings.quota_group}", so only its own part is shown. '
            "Run tier4 batch on all of the group's stocks for the TAC.",
        )
    if found.projection and 0 < (rate := float(found.projection.discard_rate)) < 1:
        part = found.tac.calculated if found.tac.recommended is None else found.tac.recommended
        if above(part / (1 - rate), basis.rbc):
            yield CodedWarning(
                "removals-above-rbc",
                f"Landing {weight(part)} while discarding the recent {rate:.0%} of the catch would remove "
                f"{weight(part / (1 - rate))}, which is more than the RBC of {weight(basis.rbc)}.",
            )
    if found.projection and (found.history.has("discards") or found.history.has("state")):
        span = found.history.latest("removals", len(PROJECTION_WEIGHTS))
        if missing := np.array(span.years)[np.isnan(found.history.window("removals", span))].tolist():
            yield CodedWarning(
                "missing-years",
                f"Catch is missing for {text.year_runs(missing)}, so projected discards and State catch are "
                f"weighted over the other years of {span}.",
            )


def _missing_previous_tac(found: Assessment) -> Iterator[CodedWarning]:
    history, advises = found.history, found.settings.harvest_rule.advises
    if advises == "effort" or np.isfinite(history.previous_tac):
        return
    cause = "No TAC is given"
    if history.has("tac"):
        cause = f"The last TAC is for {history.latest('tac').last}, before the data end in {found.data_year}"
    if advises == "tac":
        yield CodedWarning(
            "no-previous-tac", f"{cause}, so there is a multiplier but no RBC. Set previous_tac."
        )
    elif history.has("tac") and (found.settings.small_change or found.settings.large_change):
        yield CodedWarning(
            "no-previous-tac", f"{cause}, so no constraint on change was applied. Set previous_tac."
        )
