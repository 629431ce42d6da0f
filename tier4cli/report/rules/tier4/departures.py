"""What it means when one of Tier 4's settings is not the usual one."""

import math

from tier4cli.base import text
from tier4cli.report.rules.section import Section
from tier4cli.report.settings_in_words import value_of
from tier4cli.rules.shared.reference import USUAL_REFERENCE_YEARS
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4


def in_words(section: Section[Tier4, Tier4Workings], name: str) -> str:
    """A sentence on a setting that is not at its default; empty if it has no effect, or is explained elsewhere."""
    rule, history, settings = section.rule, section.history, section.assessment.settings
    reference = rule.reference_span(history)
    if any(name == displaced and settings.states(replacement) for displaced, replacement in rule.displaced):
        return ""
    against_usual = (
        f"{value_of(name, settings[name])}, and not the usual {value_of(name, settings.default(name))}"
    )
    match name:
        case "reference_years" if reference != USUAL_REFERENCE_YEARS:
            return f"The reference years are {reference}, and not the usual {USUAL_REFERENCE_YEARS}."
        case "reference_depletion":
            return (
                f"The reference depletion, or share of the unfished stock that was left in the reference years, is "
                f"{against_usual}, which puts target CPUE at "
                f"{text.percent(rule.target_depletion / rule.reference_depletion)} of those years' mean."
            )
        case "target_depletion":
            return f"The target, as a share of the unfished stock, is {against_usual}."
        case "limit_depletion":
            return f"The limit, as a share of the unfished stock, is {against_usual}."
        case "limit_ratio" if rule.limit_ratio is not None:
            return f"The limit is set at {text.exact_percent(rule.limit_ratio)} of the target CPUE."
        case "fully_developed":
            return (
                "The fishery is taken not to have been fully developed in the reference years, so the target and "
                "limit CPUE are halved."
            )
        case "catch_target":
            return f"The target catch is stated as {history.weight(rule.catch_target)}{_against_reference(section)}."
        case "catch_years" if rule.catch_span(history) != reference:
            return f"The target catch is the mean of {rule.catch_span(history)}{_against_reference(section)}."
        case "recent_years":
            return (
                f"Recent CPUE is taken over {text.counted(rule.recent_years, 'year')}, and not the usual "
                f"{settings.default(name)}."
            )
        case "max_rbc_ratio":
            return f"The RBC is capped at {rule.max_rbc_ratio:g} times the target catch."
        case "discards_in_cpue" if rule.raises_cpue(history):
            return "Each year's CPUE is raised to include the fish that were discarded."
    return ""


def _against_reference(section: Section[Tier4, Tier4Workings]) -> str:
    """A clause that sets the target catch against the reference years' mean removals, if they had any."""
    history = section.history
    usual = float(history.mean("removals", section.rule.reference_span(history)))
    if math.isnan(usual) or usual == 0:
        return ""
    share = float(section.workings.catch_target) / usual
    part = "half" if math.isclose(share, 0.5, abs_tol=0.005) else text.percent(share)
    return f", which is {part} of the {history.weight(usual)} removed in an average reference year"
