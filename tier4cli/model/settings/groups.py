"""The settings that belong to no rule."""

from typing import Literal

from tier4cli.base.declarations import SettingGroup, setting
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, Span
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.biomass import FMsy, UnfishedBiomass
from tier4cli.rules.shared.reference import CpueSettings, RecentYears, ReferenceSettings
from tier4cli.rules.shared.sources import HORDYK, LITTLE, SPORCIC


class StockSettings(SettingGroup):
    """What the stock is called, and how it is managed."""

    stock: str | None = setting(None, "The name shown. If blank: the file's name.", longest=200)
    rule: str = setting("tier4", "The harvest rule. `tier4 rules` lists them.")
    quota_group: str | None = setting(None, "Stocks with the same quota group share one TAC.", longest=200)
    quota_group_size: int = setting(2, "How many stocks the quota group has.", ge=1, le=1000)
    commentary: str | None = setting(None, "Your own paragraphs for the report, one a line.")
    data_source: str | None = setting(None, "Credit for the data, shown in the report.")
    accepted_warnings: str | None = setting(
        None, "The codes of warnings that have been reviewed, with commas between. They do not fail --strict."
    )


class DataSettings(SettingGroup):
    """How the series that were read become those that a rule sees."""

    through: int | None = setting(
        None, "Ignore data after this year.", label="last year of data", ge=EARLIEST_YEAR, le=LATEST_YEAR
    )
    catch_includes_state: bool = setting(
        True, "Is State catch already part of the Catch column?", SPORCIC, label="catch includes State catch"
    )
    discard_fill_years: Span = setting(
        Span(1998, 2006),
        "The years whose mean discard proportion fills blank discards.",
        SPORCIC,
        label="years that fill blank discards",
    )
    discard_fill: Literal["mean", "last"] = setting(
        "mean",
        "Fill blank or rejected discards from the mean proportion, or from the last valid one before them.",
        label="proportion that fills discards",
    )
    discard_max_cv: float | None = setting(
        None,
        "An estimate of discards with a greater CV is rejected, and filled from other years.",
        label="greatest CV of discards",
        gt=0,
        le=10,
    )
    discard_rate_of: Literal["all", "commonwealth"] = setting(
        "all",
        "Whose catch a discard rate is of. commonwealth applies it to the landings less State catch.",
        label="catch that a discard rate is of",
    )
    cpue_cv: float | None = setting(
        None,
        "The CV of CPUE, for years with no CV or SE of their own, and for simulated years.",
        label="CV of CPUE",
        gt=0,
        le=2,
    )


class ReadingSettings(SettingGroup):
    """Where the figures are in a file, and how they are written."""

    units: str = setting(
        "t",
        "The unit of every weight, settings included. Only t, kg and kt convert to each other.",
        longest=30,
    )
    data_sheet: str | None = setting(None, "The sheet to read, where several could be the data.")
    select: str | None = setting(
        None, "The rows of a long table to keep, as in Zone: 10, 20; Gear: Trawl.", label="rows kept"
    )
    year_column: str | None = setting(None, "The heading or letter of the years.")
    catch_column: str | None = setting(None, "The heading or letter of the landings. A + B adds two columns.")
    discards_column: str | None = setting(None, "The same, for the discards.")
    state_column: str | None = setting(None, "The same, for the State catch.", label="State column")
    tac_column: str | None = setting(None, "The same, for the TAC.")
    cpue_column: str | None = setting(
        None, "The heading or letter of the CPUE; or, for an unstandardised one, as in Catch / Effort."
    )
    discard_valid_column: str | None = setting(
        None,
        "The heading or letter of a column of yes and no beside the discards. A no rejects that estimate.",
        label="column that marks valid discards",
    )
    ignore_columns: str | None = setting(
        None, "Columns to leave out with no warning, with commas between.", label="columns left out"
    )
    se_scale: Literal["log", "index"] | None = setting(
        None, "Is the SE of CPUE on the log scale, or in the index's own units?", label="scale of the SE"
    )
    decimal_mark: Literal["point", "comma"] | None = setting(
        None, "The decimal mark of numbers stored as text, where the file does not settle it."
    )


class TacSettings(SettingGroup):
    """The steps from an RBC to a TAC. The discount and the limits on change are off unless a rule turns them on."""

    previous_rbc: float | None = setting(None, "Last year's RBC.", SPORCIC, ge=0)
    previous_tac: float | None = setting(
        None, "The TAC now in force. If blank: the TAC column's latest value, if current.", LITTLE, ge=0
    )
    lapsed_tac: float | None = setting(
        None,
        "Last year's previous TAC. It limits nothing, but draws a warning until previous_tac is given.",
        label="last year's previous TAC",
        ge=0,
    )
    rbc_change: float | None = setting(
        None,
        "The limited RBC stays within this share of previous_rbc.",
        SPORCIC,
        label="greatest change in the RBC",
        gt=0,
        le=1,
    )
    tac_from: Literal["rbc", "rbc-limited"] = setting(
        "rbc", "The RBC that the TAC steps start from.", label="RBC that the TAC starts from"
    )
    discard_projection: Literal["tonnes", "rate"] = setting(
        "tonnes", "Deduct the weighted discards, or the RBC times the weighted discard proportion."
    )
    research_allowance: float = setting(0.0, "Catch set aside for research.", ge=0)
    discount: float = setting(0.0, "The precautionary discount; 0 if the RAG waives it.", SPORCIC, ge=0, lt=1)
    discount_order: Literal["after-deductions", "before-deductions"] = setting(
        "after-deductions", "When the discount is applied.", SPORCIC, label="order of the discount"
    )
    small_change: float | None = setting(
        None,
        "A change of less than this share leaves the TAC as it was.",
        LITTLE,
        label="least change in the TAC",
        ge=0,
        lt=1,
    )
    small_change_tonnes: float | None = setting(
        None,
        "A change counts as small only if it is also less than this weight.",
        label="least change in the TAC, by weight",
        gt=0,
    )
    large_change: float | None = setting(
        None,
        "A change in the TAC of more than this share is held to it.",
        LITTLE,
        label="greatest change in the TAC",
        gt=0,
        le=1,
    )
    bycatch_tac: float | None = setting(
        None, "The least TAC for a stock at or below its limit.", LITTLE, ge=0
    )


class AdviceLag(SettingGroup):
    """How long advice takes to act, in an assessment and in a simulation alike."""

    advice_lag: int | None = setting(
        None,
        "The years between the last data and the year advised on. If blank: 1 for your stock, and 0 in a study.",
        SPORCIC,
        ge=0,
        le=10,
    )


class DecisionSettings(AdviceLag):
    """The year that is advised on, and the yearly review of a TAC that stands for several."""

    advice_year: int | None = setting(
        None,
        "The year advised on. If blank: the last year of data + 1 + advice_lag.",
        label="year advised on",
        ge=EARLIEST_YEAR,
        le=LATEST_YEAR,
    )
    previous_data_year: int | None = setting(
        None,
        "The last year of the data behind previous_rbc. If blank: the year before this one's.",
        label="last year of the previous RBC's data",
        ge=EARLIEST_YEAR,
        le=LATEST_YEAR,
    )
    review_fall: float = setting(
        0.25,
        "A TAC in force is reviewed if the RBC falls by more than this share.",
        label="fall in the RBC that triggers a review",
        ge=0,
        le=1,
    )
    review_overcatch: float = setting(
        0.1,
        "It is reviewed too if the catch is over the TAC by more than this share.",
        label="overcatch that triggers a review",
        ge=0,
        le=10,
    )


class SimulationSettings(AdviceLag):
    """How a simulation runs, and what is true of the stock in it."""

    simulation_years: int = setting(50, "How many years a simulation projects.", ge=2, le=200)
    assess_every: int | None = setting(
        None,
        "The years for which each simulated TAC stands. If blank: 1, or 2 for ices-rfb and ices-rb.",
        label="years between assessments",
        ge=1,
        le=20,
    )
    yearly_review: bool = setting(
        False, "Review a simulated TAC in each later year of its term, and set a new one if a test is met."
    )
    risk_limit: float = setting(
        0.1, "The greatest share of simulated years that a stock may spend under its limit.", ge=0, le=1
    )
    prior_catch: float | None = setting(
        None, "Yearly removals before your data begin. If blank: the mean of their first five years.", ge=0
    )
    process_sd: float = setting(
        0.15,
        "With no biology: the standard deviation of your stock's yearly change in log biomass.",
        ge=0,
        le=1,
    )
    cpue_power: float = setting(
        1.0, "Your stock's CPUE follows biomass to this power. Under 1 is hyperstable.", ge=0.1, le=3
    )
    cpue_creep: float = setting(
        0.0,
        "The yearly rise in your stock's CPUE at the same biomass, since its data began.",
        ge=-0.1,
        le=0.1,
    )
    unreported_catch: float = setting(
        0.0, "After the reference years, your stock's true removals are greater by this share.", ge=0, le=3
    )
    recruitment_correlation: float = setting(
        0.0, "The correlation of log recruitment from one year to the next.", HORDYK, ge=0, lt=1
    )
    catchability_sd: float = setting(
        0.2, "The standard deviation of log catchability, under an effort rule.", HORDYK, ge=0, le=2
    )
    catchability_creep: float = setting(
        0.0, "The mean rise in catchability every five years, under an effort rule.", HORDYK, ge=0, le=1
    )
    length_sample: int = setting(1000, "How many fish are measured a year.", HORDYK, ge=50, le=100_000)
    start_depletion: float | None = setting(
        None,
        "For a study: shift the last nine recruitments, to start from this depletion.",
        LITTLE,
        gt=0,
        lt=2,
    )
    start_spr: float | None = setting(
        None, "For a study with no catch history: start after a century at this SPR.", HORDYK, gt=0, lt=1
    )


class ConditioningSettings(
    CpueSettings, RecentYears, ReferenceSettings, FMsy, UnfishedBiomass, BiologySettings
):
    """What a simulation of a user's own stock shares with the rules, whichever rule is under test."""


COMMON_GROUPS = (
    StockSettings,
    TacSettings,
    DecisionSettings,
    DataSettings,
    ReadingSettings,
    SimulationSettings,
    ConditioningSettings,
)
STUDY_ONLY = ("start_depletion", "start_spr")
OWN_STOCK_ONLY = ("prior_catch", "process_sd", "cpue_power", "cpue_creep", "unreported_catch")
YEARLY_SETTINGS = (
    "advice_year",
    "previous_rbc",
    "previous_tac",
    "previous_data_year",
    "lapsed_tac",
    "through",
    "commentary",
)
"""The settings that belong to one year's assessment, and not to the stock."""
LAYOUT_SETTINGS = frozenset(ReadingSettings.names()) - {"units"}
"""The settings that only say where the figures are in a file, and how they are written."""
