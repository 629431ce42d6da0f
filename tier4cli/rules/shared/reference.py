"""Settings that several rules share: the reference period, what it stands for, and what counts as recent."""

from typing import Literal

from tier4cli.base.arrays import Array
from tier4cli.base.declarations import SettingGroup, setting
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, above, mean, ratio
from tier4cli.rules.shared.rule import Rule, RulePart, W
from tier4cli.rules.shared.sources import LITTLE, SPORCIC

USUAL_REFERENCE_YEARS = Span(1986, 1995)
"""The reference years of the Tier 4 rules, where none are stated."""
DEVELOPED_REMOVALS = 100.0
"""`auto` reference years start in the first year with removals above this (Sporcic 2023, section 6.3)."""
AUTO_YEARS = 10
"""How many years an `auto` reference period has."""
TIER4_TAC_STEPS = {"rbc_change": 0.5, "discount": 0.15, "small_change": 0.1, "large_change": 0.5}
"""The discount and the limits on change that the fishery applies to its Tier 4 stocks."""


class DepletionSettings(SettingGroup):
    """The target and limit reference points, as shares of unfished biomass."""

    target_depletion: float = setting(
        0.48, "Target biomass, as a share of unfished. 0.40 serves secondary species.", LITTLE, gt=0, le=1
    )
    limit_depletion: float = setting(0.20, "Limit biomass, as a share of unfished.", LITTLE, ge=0, lt=1)


class ReferenceSettings(DepletionSettings, RulePart):
    """The reference years, and how depleted the stock is taken to have been in them."""

    reference_years: Span | Literal["auto"] | None = setting(
        None,
        "The years that set the targets. If blank: 1986-1995 for Tier 4, with a warning, and the first five "
        "for the slope rules. auto takes ten years from the first with removals above 100 t.",
        SPORCIC,
    )
    reference_depletion: float = setting(
        0.48, "Biomass in the reference years, as a share of unfished.", LITTLE, gt=0, le=1
    )

    def reference_span(self, history: History) -> Span:
        """The reference years: as stated, as `auto` finds them, or else the rule's default."""
        if self.reference_years != "auto":
            return self.reference_years or self.default_reference_span(history)
        if history.units != "t":
            message = f"auto looks for 100 t, but the weights are in {history.units}. State the years."
            raise SettingError("reference_years", message)
        by_replicate = above(history["removals"], DEVELOPED_REMOVALS).reshape(-1, len(history.years))
        is_developed = by_replicate.all(axis=0)
        if not is_developed.any():
            raise SettingError(
                "reference_years",
                f"reference_years is auto, but no year has removals above {DEVELOPED_REMOVALS:g} t. "
                "State the years, such as reference_years = 1996-2005.",
            )
        return Span.starting(int(history.years[is_developed][0]), AUTO_YEARS)

    def default_reference_span(self, history: History) -> Span:
        """The reference years that the rule takes if none are stated."""
        return USUAL_REFERENCE_YEARS


class CatchYears(RulePart):
    """The years whose mean removals a rule starts from."""

    catch_years: Span | Literal["recent"] | None = setting(
        None,
        "The years whose mean removals are the target catch. If blank, Tier 4 takes the reference years. "
        "recent is the moving target that failed in simulation.",
        LITTLE,
        label="years of the target catch",
    )

    def catch_span(self, history: History) -> Span | None:
        """The years that set a target catch, for a rule that has one."""
        return None

    def fixed_catch_span(self, history: History) -> Span | None:
        return None if self.catch_years == "recent" else self.catch_span(history)


class CpueSettings(RulePart):
    """The adjustments that both Tier 4 rules can make to CPUE."""

    discards_in_cpue: bool = setting(False, "Raise each year's CPUE by its discards.", SPORCIC)
    fully_developed: bool = setting(
        True, "Was the fishery fully developed in the reference years? no halves their CPUE.", SPORCIC
    )

    def raises_cpue(self, history: History) -> bool:
        """Whether CPUE is raised by discards: the setting asks for it, and the stock has some."""
        return self.discards_in_cpue and history.has("discards")

    def cpue_used(self, history: History) -> Array:
        """The CPUE that the rule acts on: as given, or else raised by discards.

        Raised CPUE is CPUE x (discards / landings + 1), divided by its own mean (Sporcic 2023, section 6.2.1).
        Her text leaves out that division; her DiscCE column has it. A year with no landings is a gap.
        """
        if not self.raises_cpue(history):
            return history["cpue"]
        raised = history["cpue"] * discard_factor(history)
        return ratio(raised, mean(raised)[..., None])

    def index_needs_landings(self) -> bool:
        return self.discards_in_cpue


def discard_factor(history: History) -> Array:
    """What each year's CPUE is multiplied by to include its discards."""
    return ratio(history["discards"], history["landings"]) + 1


class RecentYears(RulePart):
    """The length of the recent period, which is also how old an index may be."""

    recent_years: int = setting(
        4,
        "How many calendar years count as recent. Tier 4 averages CPUE over them, and every rule refuses an "
        "index that has no value in them.",
        SPORCIC,
        ge=1,
        le=50,
    )


class IndexRule(Rule[W], RecentYears):
    """A rule that is driven by an index of abundance."""

    def years_until_stale(self) -> int:
        return self.recent_years
