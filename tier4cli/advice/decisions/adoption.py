"""The settings of a case that a meeting adopted, and whether a stock's files have taken them up."""

from tier4cli.advice.revisions import is_same
from tier4cli.model.decisions import Decision, Grounds
from tier4cli.model.settings import Settings, in_effect
from tier4cli.model.settings.groups import YEARLY_SETTINGS


def one_year_settings(settings: Settings) -> list[str]:
    """The names of the settings that move a stock's advice, and hold for one year only."""
    return ["through", "previous_rbc", "previous_tac", "previous_data_year", *settings.rule.yearly]


def adopted_settings(decision: Decision, settings: Settings) -> dict[str, object]:
    """The lasting settings on which an overriding decision rests, but for those that the record itself hands on."""
    if decision.basis in (Grounds.ACCEPTED, Grounds.ROLLED_OVER):
        return {}
    handed_on = [name for name in settings.rule.kept if not settings.states(name)]
    passed_over = {*YEARLY_SETTINGS, *one_year_settings(settings), *handed_on, "units", "quota_group_size"}
    recorded = in_effect(decision.settings, settings.rule.name)
    return {name: value for name, value in recorded.items() if name not in passed_over}


def not_taken_up(decision: Decision, settings: Settings) -> dict[str, object]:
    """The adopted settings that differ from a stock's own."""
    adopted = adopted_settings(decision, settings)
    return {name: value for name, value in adopted.items() if not is_same(settings[name], value)}


def rbc_when_decided(decision: Decision, settings: Settings) -> float | None:
    """The RBC that a stock's present settings gave when a decision was made, against which later ones are judged.

    That is the Calculated RBC, of the base case. But once the files follow an adopted case, it is that case's.
    """
    rule = settings.rule
    always_recorded = {*rule.kept, *(name for name, rival in rule.displaced if rival in rule.kept)}
    is_case = bool(adopted_settings(decision, settings).keys() - always_recorded)
    follows_case = is_case and not not_taken_up(decision, settings)
    if decision.calculated_rbc is None or (follows_case and decision.rbc is not None):
        return decision.rbc
    return decision.calculated_rbc
