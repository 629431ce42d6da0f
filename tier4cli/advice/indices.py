"""The CPUE indices of a fishery's stocks, each set against its landings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tier4cli.advice.groups import Failure
from tier4cli.advice.history import by_calendar
from tier4cli.base.arrays import Array
from tier4cli.base.series import ratio
from tier4cli.base.version import FORMAT
from tier4cli.model.logbook import StandardisedLogbook


@dataclass(frozen=True, eq=False)
class StockIndex:
    """One stock's index, with its landings in tonnes by year. Those are empty if they are not known."""

    logbook: StandardisedLogbook
    landings: Mapping[int, float]

    @property
    def name(self) -> str:
        return self.logbook.name

    @property
    def _landed(self) -> Array:
        """The landings of each year that was fitted; NaN where the catch cannot be set against them."""
        return by_calendar(
            self.landings if self.logbook.units == "t" else {}, self.logbook.index.fishing.years
        )

    @property
    def shares_of_landings(self) -> Array:
        """The catch analysed as a share of each year's landings; NaN where that is not known."""
        return ratio(self.logbook.index.fishing.catch, self._landed)

    @property
    def share_of_landings(self) -> float | None:
        """The same share, over all the years with landings."""
        landed, catch = self._landed, self.logbook.index.fishing.catch
        return float(catch[landed > 0].sum() / np.nansum(landed)) if (landed > 0).any() else None


@dataclass(frozen=True, eq=False)
class FisheryIndices:
    """The index of each stock that names a logbook, and an account of the other stocks."""

    stocks: tuple[StockIndex, ...]
    failed: tuple[Failure, ...]
    without_logbook: tuple[str, ...]
    """The stocks, or their files, that name no logbook."""

    def __iter__(self) -> Iterator[StandardisedLogbook]:
        return (stock.logbook for stock in self.stocks)

    def to_dict(self) -> dict[str, Any]:
        """Return what `tier4 standardise --json` prints for a fishery or a folder."""
        return {
            "format": FORMAT,
            "stocks": [logbook.to_dict() for logbook in self],
            "failed": [
                {"file": failure.file, "stock": failure.stock, "message": failure.message}
                for failure in self.failed
            ],
            "without_logbook": list(self.without_logbook),
        }
