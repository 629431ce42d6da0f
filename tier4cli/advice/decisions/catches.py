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


def caught_in(year: int, stocks: Sequence["Assessment"]) -> Caught | None:
    """What these stocks together landed of their TAC; None if it, or any stock's landings, is not known."""
    tac, span = tac_set_for(year, stocks), Span(year, year)
    if tac is None:
        return None
    landings = np.sum([stock.history.window("landings", span) for stock in stocks])
    state = np.nansum([stock.history.window("state", span) for stock in stocks])
    return Caught(year, float(landings - state), tac) if np.isfinite(landings) else None
