"""What it means when one of Tier 4's settings is not the usual one."""

import math

from tier4cli.base import text
from tier4cli.report.rules.section import Section
from tier4cli.report.settings_in_words import value_of
from tier4cli.rules.tier4.equations import Tier4Workings
from tier4cli.rules.tier4.rule import Tier4


def in_words(section: Section[Tier4, Tier4Workings], name: str) -> str:
    """A sentence on a setting that is not at its default; empty if it has no effect, or is explained elsewhere.

    Each stock has its own agreed reference years, so those are no departure.
    """
    rule, history, settings, line = (
        section.rule,
        section.history,
        section.assessment.settings,
        section.words.line,
    )
    if any(name == displaced and settings.states(replacement) for displaced, replacement in rule.displaced):
        return ""
    against_usual = {"value": value_of(name, settings[name]), "usual": value_of(name, settings.default(name))}
    match name:
        case "reference_depletion":
            share = text.percent(rule.target_depletion / rule.reference_depletion)
            return line("tier4.reference_depletion", share=share, **against_usual)
        case "target_depletion" | "limit_depletion":
            return line(f"tier4.{name}", **against_usual)
        case "limit_ratio" if rule.limit_ratio is not None:
            return line("tier4.limit_ratio", share=text.exact_percent(rule.limit_ratio))
        case "fully_developed":
            return line("tier4.not_fully_developed")
        case "catch_target" | "catch_years" if rule.catch_span(history) != rule.reference_span(history):
            return _other_target_catch(section)
        case "recent_years":
            return line("tier4.recent_years", count=rule.recent_years, usual=against_usual["usual"])
        case "max_rbc_ratio":
            return line("tier4.cap", value=f"{rule.max_rbc_ratio:g}")
        case "discards_in_cpue" if rule.raises_cpue(history) and not section.highlights():
            return line("tier4.discards_in_cpue")
    return ""


def _other_target_catch(section: Section[Tier4, Tier4Workings]) -> str:
    """The sentence that sets the target catch against the reference years' mean removals, if they had any."""
    history, target = section.history, float(section.workings.catch_target)
    usual, share = float(history.mean("removals", section.rule.reference_span(history))), ""
    if usual > 0:
        share = "half" if math.isclose(target / usual, 0.5, abs_tol=0.005) else text.percent(target / usual)
    return section.words.line(
        "tier4.other_target_catch",
        value=history.weight(target),
        years=section.rule.catch_span(history),
        share=share,
        usual=history.weight(usual),
    )
