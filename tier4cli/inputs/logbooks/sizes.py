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
from tier4cli.standardisation.design import ModelTerm
from tier4cli.standardisation.records import Factor, Records
from tier4cli.standardisation.sizes import Fish

_LONGEST_TRIP = 2
"""The most calendar years in which one trip can have shots."""


class Landed(NamedTuple):
    """The fish of a file of sizes, matched to the trips of a logbook."""

    fish: Fish
    trip: Factor
    """The trip of each logbook record. Records with no trip share a level, which has no fish."""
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
    """Read the weights in a table of fish, and match their trips to those of the logbook's `kept` records."""
    trips = levels_of(_required_column(logbook, "Trip"))
    trip = Factor("Trip", trips.codes + 1, np.array([None, *trips.labels], dtype=object)).among(kept)
    finder = ColumnFinder(table)
    weights = figures_of(table, _required_column(finder, "Weight"), settings)
    fish_trips = levels_of(_required_column(finder, "Trip"))
    is_wanted = _of_species(finder, filters, stock)
    refuse(weights.problems(np.flatnonzero(is_wanted)))
    is_weighed = is_wanted & (weights.values > 0)
    logbook_level = {label: level for level, label in enumerate(trip.labels)}
    matched_levels = [logbook_level.get(label, -1) for label in fish_trips.labels]
    landed_by = np.array([*matched_levels, -1])[fish_trips.codes[is_weighed]]
    if not (landed_by >= 0).any():
        message = "No fish with a weight has the Trip of a record that was kept. Label the trips as the logbook does."
        raise InputError.at(table.sheet.whole, message)
    fish = Fish(weights.values[is_weighed], landed_by)
    return Landed(fish, trip, int(is_wanted.sum() - is_weighed.sum()), finder.fates())


def _of_species(finder: ColumnFinder, filters: Sequence[Filter], stock: str) -> Array:
    """Return whether each row is a fish of the species that the logbook's records were chosen for."""
    table = finder.table
    clauses = (chosen.clause for chosen in filters if vocabulary.heads_species(chosen.column.name))
    names = [*(value for clause in clauses for value in clause.values), stock]
    try:
        by_name = stock_filter(finder, (), names, np.flatnonzero(table.is_filled), must_match=False)
    except SettingError:
        message = (
            f'The fish are of several species, and none is "{names[0]}". Label them as the logbook does.'
        )
        raise InputError.at(table.sheet.whole, message) from None
    return table.is_filled & by_name.matches if by_name else table.is_filled


def _required_column(finder: ColumnFinder, kind: str) -> RecordColumn:
    with placing_errors(lambda _: finder.table.sheet.whole):
        if (column := finder.find(kind, "sizes")) is None:
            raise SettingError(
                "sizes", f'The size classes need a column headed "{kind}" here. {finder.columns_like(kind)}'
            )
    return finder.use(column, "the size classes")


def reused_trips(records: Records, landed: Landed) -> Iterator[CodedWarning]:
    """Warn of a trip with sizes whose label several vessels, or too many years, have.

    Trips that are numbered afresh for each vessel or year would be given each other's fish.
    """
    trip = landed.trip

    def levels_per_trip(factor: Factor) -> Array:
        return np.bincount(ModelTerm.of(trip, factor).cells // factor.size, minlength=trip.size)

    is_reused = levels_per_trip(records.year) > _LONGEST_TRIP
    if records.vessel:
        is_reused |= levels_per_trip(records.vessel) > 1
    if count := int(is_reused[np.setdiff1d(landed.fish.trips, -1)].sum()):
        yield CodedWarning(
            "assumed-column",
            f"The sizes of {counted(count, 'trip')} were shared among several vessels, or more than two years, that "
            "have the same Trip. If those are different trips, give each a label of its own.",
        )
