"""How much of a year's TAC was caught."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tier4cli.base.series import Span

if TYPE_CHECKING:
    from tier4cli.advice.assessment import Assessment


class Caught(NamedTuple):
    """A calendar year's landings less State catch, and the TAC for that year."""

    year: int
    landed: float
    tac: float

    @property
    def share(self) -> float | None:
        """None for a TAC of 0."""
        return self.landed / self.tac if self.tac else None


def tac_set_for(year: int, stocks: Sequence["Assessment"]) -> float | None:
    """The TAC of a stock, or of a quota group's stocks: from the TAC column, or else from a decision."""
    in_columns = [tac.value for stock in stocks if (tac := stock.evidence.column_tacs.get(year))]
    return max(in_columns) if in_columns else stocks[0].timeline.tac_in(year)


def tacs_set_for(stocks: Sequence["Assessment"]) -> dict[int, float]:
    """The TAC of a stock, or of a quota group's stocks, in every year that has one."""
    years = {year for stock in stocks for year in stock.evidence.column_tacs}
    years |= {year for term in stocks[0].timeline.of_tac for year in term.span.years}
    return {year: tac for year in sorted(years) if (tac := tac_set_for(year, stocks)) is not None}


def landed_in(year: int, stock: "Assessment") -> float:
    """A stock's landings less State catch; NaN if its landings are not known."""
    landings, state = (stock.history.window(name, Span(year, year)) for name in ("landings", "state"))
    return float(np.sum(landings) - np.nansum(state))


def caught_in(year: int, stocks: Sequence["Assessment"]) -> Caught | None:
    """What these stocks together landed of their TAC; None if it, or any stock's landings, is not known."""
    tac = tac_set_for(year, stocks)
    if tac is None:
        return None
    landed = sum(landed_in(year, stock) for stock in stocks)
    return Caught(year, landed, tac) if np.isfinite(landed) else None
