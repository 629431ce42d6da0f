"""Split a quota group's TAC among its stocks, for the rules that scale a TAC."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from tier4cli.base import text
from tier4cli.base.errors import Caveat, CodedWarning
from tier4cli.base.series import History, Span, above

SHARING_YEARS = 4
_WHY = "Its TAC is split by its stocks' landings before it is scaled"


class NoSharesError(Exception):
    """The message says why the TAC cannot be split, and what to do."""


def with_tacs_of(group: Collection[History], own: History) -> History:
    """One stock's history, with the group's TAC for each year that only another stock gives."""
    years = np.concatenate([own.years, *(other.years_with("tac") for other in group)])
    span = Span(int(years.min()), int(years.max()))
    series = {name: own.window(name, span) for name in (*own.series, "tac")}
    any_tac = np.fmax.reduce([other.window("tac", span) for other in group])
    series["tac"] = np.where(np.isnan(series["tac"]), any_tac, series["tac"])
    return replace(own, years=np.array(span.years), series=series)


def check_tacs_agree(histories: Mapping[str, History], span: Span) -> None:
    tacs = np.array([history.window("tac", span) for history in histories.values()])
    if (differs := above(np.fmax.reduce(tacs), np.fmin.reduce(tacs))).any():
        raise NoSharesError(
            f"Its stocks disagree on the TAC for {text.year_runs(np.array(span.years)[differs])}. The TAC column "
            f"of {text.listed(histories)} must hold the whole group's TAC, or be blank."
        )


def shares_of(
    histories: Mapping[str, History], data_year: int
) -> tuple[dict[str, float], list[CodedWarning]]:
    """Each stock's share of the landings of the last four years. A year counts only if every stock has it."""
    if lacking := [name for name, history in histories.items() if not history.has("landings")]:
        raise NoSharesError(f"{_WHY}, and there are none for {text.listed(lacking)}. Add a Catch column.")
    last = max(data_year, *(history.latest("landings").last for history in histories.values()))
    span = Span.ending(last, SHARING_YEARS)
    landings = np.array([history.window("landings", span) for history in histories.values()])
    is_whole = np.isfinite(landings).all(axis=0)
    missing = text.year_runs(np.array(span.years)[~is_whole])
    if is_whole.sum() < SHARING_YEARS / 2:
        raise NoSharesError(f"{_WHY}, and not all of them have landings for {missing}. Add those.")
    totals = landings[:, is_whole].sum(axis=1)
    if not totals.any():
        raise NoSharesError(f"{_WHY}, and nothing was landed in {span}. Use a rule that advises on removals.")
    message = (
        f"Not every stock has landings for {missing}, so the TAC was split by the other years of {span}."
    )
    shares = dict(zip(histories, (totals / totals.sum()).tolist(), strict=True))
    return shares, [Caveat("missing-years", message)] if missing else []
