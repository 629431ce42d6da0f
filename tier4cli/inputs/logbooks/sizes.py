"""A file of single fish -> their weights, and the logbook's trips that landed them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tier4cli.base.arrays import Array
from tier4cli.base.errors import CodedWarning, InputError, SettingError, placing_errors, refuse
from tier4cli.base.text import counted
from tier4cli.inputs import vocabulary
from tier4cli.inputs.logbooks.columns import ColumnFinder
from tier4cli.inputs.logbooks.selection import Filter, stock_filter
from tier4cli.inputs.logbooks.table import RecordColumn, RecordTable
from tier4cli.inputs.logbooks.values import figures_of, levels_of
from tier4cli.model.settings import Settings
from tier4cli.model.stock import ColumnFate
from tier4cli.standardisation.design import Term
from tier4cli.standardisation.records import Factor, Records
from tier4cli.standardisation.sizes import Fish

_LONGEST_TRIP = 2
"""Calendar years."""


class Landed(NamedTuple):
    fish: Fish
    trip: Factor
    """Of each record. Those with no trip share a level, which has no fish."""
    unweighed: int
    fates: list[ColumnFate]


def landed_fish(
    logbook: ColumnFinder,
    kept: Array,
    table: RecordTable,
    filters: Sequence[Filter],
    stock: str,
    settings: Settings,
) -> Landed:
    """If the file has several species, it gives the one that the logbook's records were chosen for."""
    trips = levels_of(_column(logbook, "Trip"))
    trip = Factor("Trip", trips.codes + 1, np.array([None, *trips.labels], dtype=object)).among(kept)
    finder = ColumnFinder(table)
    weights, own_trips = (
        figures_of(table, _column(finder, "Weight"), settings),
        levels_of(_column(finder, "Trip")),
    )
    species = (given.clause for given in filters if vocabulary.heads_species(given.column.name))
    names = [*(value for clause in species for value in clause.values), stock]
    try:
        own = stock_filter(finder, (), names, table.is_filled, must_match=False)
    except SettingError:
        message = (
            f'The fish are of several species, and none is "{names[0]}". Label them as the logbook does.'
        )
        raise InputError.at(table.sheet.whole, message) from None
    among = table.is_filled & own.wanted if own else table.is_filled
    refuse(weights.problems(among))
    is_weighed = among & (weights.values > 0)
    places = {label: at for at, label in enumerate(trip.labels)}
    landed_by = np.array([*(places.get(label, -1) for label in own_trips.labels), -1])[
        own_trips.codes[is_weighed]
    ]
    if not (landed_by >= 0).any():
        message = "No fish with a weight has the Trip of a record that was kept. Label the trips as the logbook does."
        raise InputError.at(table.sheet.whole, message)
    fish = Fish(weights.values[is_weighed], landed_by)
    return Landed(fish, trip, int(among.sum() - is_weighed.sum()), finder.fates())


def _column(finder: ColumnFinder, kind: str) -> RecordColumn:
    with placing_errors(lambda _: finder.table.sheet.whole):
        if (column := finder.find(kind, "sizes")) is None:
            raise SettingError("sizes", f'The size classes need a column headed "{kind}" here. {finder.seen}')
    return finder.use(column, "the size classes")


def reused_trips(records: Records, landed: Landed) -> Iterator[CodedWarning]:
    """Trips that are numbered afresh for each vessel or year would be given each other's fish."""
    trip = landed.trip

    def spread_over(factor: Factor) -> Array:
        return np.bincount(Term.of(trip, factor).cells // factor.size, minlength=trip.size)

    is_reused = spread_over(records.year) > _LONGEST_TRIP
    if records.vessel:
        is_reused |= spread_over(records.vessel) > 1
    if count := int(is_reused[np.setdiff1d(landed.fish.trips, -1)].sum()):
        yield CodedWarning(
            "assumed-column",
            f"The sizes of {counted(count, 'trip')} were shared among several vessels, or more than two years, that "
            "have the same Trip. If those are different trips, give each a label of its own.",
        )
