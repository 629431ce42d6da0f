"""The figures of how the fishing shifted, and of each zone's implied index. No vessel is shown by itself."""

from collections.abc import Iterator

import numpy as np

from tier4cli.report.chart import Band, Chart, Mark, Panel
from tier4cli.report.document import Figure
from tier4cli.report.papers.standardisation import marks
from tier4cli.standardisation.fishing import FEWEST_IN_CELL, FishingHistory


def figures(fishing: FishingHistory) -> Iterator[Figure]:
    """Each figure for which the logbook has the columns."""
    if panels := list(_shifts(fishing)):
        chart = Chart(panels, columns=max(len(panels), 2), panel_height=1.6)
        yield Figure("How the fishing has shifted, among the records that were fitted.", chart)
    if implied := _implied(fishing):
        caption = (
            "The index that each zone implies: the year's effect plus the mean residual there. A zone that parts "
            f"from the rest has a trend of its own. Years with under {FEWEST_IN_CELL} catches there are blank."
        )
        yield Figure(
            caption, Chart(implied, columns=marks.columns_for(implied), panel_height=1.45, one_legend=True)
        )


def _shifts(fishing: FishingHistory) -> Iterator[Panel]:
    years = fishing.years
    if fishing.turnover:
        fleets = zip(years[[0, -1]], fishing.turnover, strict=True)
        lines = [
            marks.one_of_several(position, years, 100 * share, f"Vessels of {year}")
            for position, (year, share) in enumerate(fleets)
        ]
        yield Panel(lines, "Records (%)", title="Fleet")
    if fishing.depths:
        depths: list[Mark] = [
            marks.yearly(years, fishing.depths.median, "Median"),
            Band(years, fishing.depths.shallow, fishing.depths.deep, "Middle 80%"),
        ]
        yield Panel(depths, "Depth", title="Depth", y_from_zero=False)
    if fishing.zones:
        lines = [
            marks.one_of_several(position, years, 100 * zone.share, zone.name)
            for position, zone in enumerate(fishing.zones)
        ]
        yield Panel(lines, "Records (%)", title="Zones")


def _implied(fishing: FishingHistory) -> list[Panel]:
    years, zones = fishing.years, [zone for zone in fishing.zones if np.isfinite(zone.implied).sum() > 1]
    scale = marks.common_scale(years, [fishing.year_effect, *(zone.implied for zone in zones)])
    together = marks.for_comparison(years, fishing.year_effect, "All zones")
    return [
        Panel([scale, together, marks.yearly(years, zone.implied, "This zone")], "CPUE", title=zone.name)
        for zone in zones
    ]
