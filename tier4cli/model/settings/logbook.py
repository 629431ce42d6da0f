"""The settings that make a CPUE index from a logbook."""

from typing import Literal

from tier4cli.base.declarations import SettingGroup, declarations_in, setting
from tier4cli.rules.shared.sources import CAMPBELL

OFF, SAME = "off", "same"
SELECTIONS = ("logbook_select", "logbook_exclude")
"""The settings that may list vessels or positions."""


class LogbookSettings(SettingGroup):
    """Which logbook gives a stock's CPUE, and the model that standardises it."""

    logbook: str | None = setting(
        None, "A file of shots that gives the CPUE, relative to the stock's own.", names_file=True
    )
    logbook_sheet: str | None = setting(
        None, "Its sheet or R data frame, where several could be the records."
    )
    logbook_year: str | None = setting(None, "The heading or letter of its years, or of its dates.")
    logbook_catch: str | None = setting(None, "The heading or letter of its catches.")
    logbook_effort: str | Literal["off"] | None = setting(
        None, "The heading or letter of its effort. It is off if the catch is a rate, or every shot is alike."
    )
    logbook_select: str | Literal["same"] | None = setting(
        None,
        "The records to keep, as in Zone: 10, 20; Gear: Trawl. The word same takes them from select.",
        label="logbook records kept",
    )
    depth_range: str | None = setting(None, "The depths to keep, ends included, as in 0-600.")
    logbook_exclude: str | None = setting(
        None,
        "The records to drop: Vessel: X; Year: 2020 drops that vessel, and that year.",
        label="logbook records left out",
    )
    logbook_shot: str | None = setting(
        None,
        "If a shot has several rows, the headings that tell it from the year's other shots, as in Trip, Haul.",
        label="key of a shot",
    )
    shot_rows: Literal["add", "first"] = setting(
        "add",
        "Whether the catches of a shot's rows are added, or only its first row is taken.",
        label="rows of a shot",
    )
    min_catch: float | None = setting(
        None,
        "The least catch to keep, in its column's own unit. Not for a delta model.",
        label="least catch of a shot",
        ge=0,
    )
    core_years: int | None = setting(
        None,
        "Keep only the vessels that have core_records records in each of so many years.",
        label="years of a core vessel",
        ge=1,
    )
    core_records: int = setting(
        1,
        "The records that make a year count towards core_years.",
        label="records a year of a core vessel",
        ge=1,
    )
    terms: str | None = setting(
        "Vessel, Depth, Month, Zone, DayNight",
        "The headings of the model's terms after Year, in order.",
        label="terms of the standardisation",
    )
    interactions: str | None = setting(
        "Zone:Month, Zone:Depth",
        "Pairs of terms to try. A gamma or delta model has only those that you state.",
    )
    classes: str | None = setting(
        "Depth: 25",
        "The terms that are cut into classes, with their widths, as in Depth: 25; Temperature: 2.",
        label="widths of classes",
    )
    distribution: Literal["lognormal", "gamma", "delta-lognormal", "delta-gamma"] = setting(
        "lognormal", "The lognormal and the gamma drop shots with no catch. The delta models keep them."
    )
    areas: str | None = setting(
        None, "For Year:Zone, the area of each zone, as in 10: 8520; 20: 7596.", label="areas of the zones"
    )
    sizes: str | None = setting(
        None,
        "A file of single fish, each with its Weight and Trip. It gives the size classes.",
        CAMPBELL,
        names_file=True,
    )
    size_cuts: str | None = setting(
        None, "The two weights that bound prime fish, as in 20, 68. If blank: the quartiles.", CAMPBELL
    )


FILE_SETTINGS = tuple(
    name for name, declared in declarations_in([LogbookSettings]).items() if declared.names_file
)
