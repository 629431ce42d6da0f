"""Settings that several rules share: the reference period, and the depletions that it is measured by."""

from typing import Literal

from tier4cli.declarations import Parameters, setting
from tier4cli.errors import SettingError
from tier4cli.series import History, Span, above

SPORCIC = "Sporcic (2023)"
LITTLE = "Little et al. (2011)"

DEVELOPED_REMOVALS = 100.0
"""`auto` reference years start in the first year with removals above this (Sporcic 2023, section 6.3)."""
AUTO_YEARS = 10


class ReferenceParameters(Parameters):
    reference_years: Span | Literal["auto"] | None = setting(
        None,
        "The years that set the targets. If blank: 1986-1995 for Tier 4, with a warning, and the first five "
        "for the slope rules. auto takes ten years from the first with removals above 100 t.",
        SPORCIC,
    )
    reference_depletion: float = setting(
        0.48, "Biomass in the reference years, as a share of unfished.", LITTLE, gt=0, le=1
    )
    target_depletion: float = setting(
        0.48, "Target biomass, as a share of unfished. 0.40 serves secondary species.", LITTLE, gt=0, le=1
    )
    limit_depletion: float = setting(0.20, "Limit biomass, as a share of unfished.", LITTLE, ge=0, lt=1)


class CatchYearsParameters(Parameters):
    catch_years: Span | Literal["recent"] | None = setting(
        None,
        "The years whose mean removals are the target catch. If blank, Tier 4 takes the reference years. "
        "recent is the moving target that failed in simulation.",
        LITTLE,
    )


def reference_span(history: History, p: ReferenceParameters, default: Span) -> Span:
    """The reference years, however they were given."""
    if p.reference_years != "auto":
        return p.reference_years or default
    developed = above(history["removals"], DEVELOPED_REMOVALS).reshape(-1, len(history.years)).all(axis=0)
    if not developed.any():
        raise SettingError(
            "reference_years",
            f"reference_years is auto, but no year has removals above {DEVELOPED_REMOVALS:g} t. "
            "State the years, such as reference_years = 1996-2005.",
        )
    return Span.starting(int(history.years[developed][0]), AUTO_YEARS)
