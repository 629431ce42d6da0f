"""The warnings about what a real stock's simulation assumes, and about the settings that it passes over."""

from collections.abc import Iterator, Sequence

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import Span
from tier4cli.model.settings.groups import (
    ConditioningSettings,
    ReadingSettings,
    StockSettings,
)
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.model.stock import Stock
from tier4cli.rules.shared.biology import LIFE_HISTORY_NEEDS
from tier4cli.simulation.agreed import Agreed, Start
from tier4cli.simulation.conditioning import Conditioning
from tier4cli.simulation.plan import Plan
from tier4cli.simulation.setting_checks import unused_settings

_BIOMASS_TOLERANCE = 1.5
"""A biomass that differs from the model's by more than this factor draws a warning."""
_USED_IN_READING = (
    *ReadingSettings.names(),
    *LogbookSettings.names(),
    *StockSettings.names(),
    "through",
    "catch_includes_state",
    "discard_fill_years",
    "discard_fill",
    "discard_max_cv",
    "discard_rate_of",
)
"""The settings that have done their work once the stock is read, so that no trial need use them."""


def unused_setting_warnings(start: Start, plan: Plan) -> Iterator[CodedWarning]:
    """A warning that names any setting which was typed or varied, and which no trial uses."""
    already_used = (*_USED_IN_READING, *(("advice_year",) if start.agreed.tacs else ()))
    typed = [name for name, stated in start.stock.stated.items() if stated.place.is_typed]
    varied = plan.options[0].settings if plan.options else ()
    names = [name for name in dict.fromkeys([*typed, *varied]) if name not in already_used]
    return unused_settings(names, plan.runs)


def biomass_warnings(fit: Conditioning, under_rules: Sequence[Stock]) -> Iterator[CodedWarning]:
    """Warn if a rule reads a biomass, and the stock has none or one of another size than the fitted model's.

    A rule takes a biomass as absolute, so one that is not the model's acts as a bias in every assessment.
    """
    if not any("biomass" in under_rule.settings.rule.series() for under_rule in under_rules):
        return
    every_replicate = range(len(fit.model.unknowns))
    stated_over_fitted = fit.model.of(every_replicate).catchability.get("biomass")
    if stated_over_fitted is None:
        units = under_rules[0].settings.units
        yield Caveat(
            "model-misses-biomass",
            "There is no Biomass column, so the rule's reference points are set against the fitted stock's own "
            f"biomass, which is about {text.amount(fit.unfished_biomass.median, units, 0)} unfished. They may "
            "have been meant for a stock of another size.",
            "Add the column.",
        )
        return
    factor = float(np.median(stated_over_fitted))
    if not 1 / _BIOMASS_TOLERANCE < factor < _BIOMASS_TOLERANCE:
        yield Caveat(
            "model-misses-biomass",
            f"The biomass that is stated is {text.number(factor)} times that of the stock as it is fitted. The rule "
            f"goes on seeing the stated scale, so it is tested as if the stock were always "
            f"{'over' if factor > 1 else 'under'}estimated by that much.",
        )


def assumption_warnings(
    stock: Stock, reference: Span, under_rules: Sequence[Stock]
) -> Iterator[CodedWarning]:
    """Warn of what the simulation assumes in place of what the stock's settings say, or leave unsaid."""
    settings = stock.settings
    if not settings.states("reference_years"):
        finding = f"No reference years were given, so {reference} were used."
        yield Caveat("default-reference-years", finding, "State the RAG's choice in reference_years.")
    missing = settings.of(ConditioningSettings).missing_biology()
    used_by_rules = {name for under_rule in under_rules for name in under_rule.settings.rule.names()}
    given_only_for_the_model = set(LIFE_HISTORY_NEEDS) - set(missing) - used_by_rules
    if missing and given_only_for_the_model:
        yield Caveat(
            "partial-biology",
            "Only some of the biology is given, so the stock was fitted as a production model, with no ages.",
            f"For the age-structured model, add {text.listed(missing)}.",
        )


def shared_tac_warnings(stock: Stock, agreed: Agreed) -> Iterator[CodedWarning]:
    if group := stock.settings.about.quota_group:
        start = "its last landings"
        if agreed.tacs:
            start = f"{text.percent(agreed.share)} of what was agreed, which is its share of recent landings"
        finding = f"The {group} TAC is shared, but this stock is simulated as if it had its own, starting from {start}."
        yield Caveat("shared-tac", finding)
