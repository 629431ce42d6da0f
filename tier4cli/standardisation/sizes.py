"""The size classes of Campbell et al.: each shot's catch is split by the fish that its trip landed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.base.series import ratio
from tier4cli.standardisation.design import ModelTerm
from tier4cli.standardisation.index import standardise
from tier4cli.standardisation.records import Factor, ModelFormula, Records
from tier4cli.standardisation.results import Standardisation

CLASSES = ("recruits", "prime", "old")
MOST_ZEROS = 0.1
"""The lognormal may drop this share of the shots with a catch from a class, before a warning."""


class Fish(NamedTuple):
    """The single fish that were weighed."""

    weights: Array
    trips: Array
    """The level of the logbook's trips that landed each; -1 for any other trip."""


@dataclass(frozen=True, eq=False)
class SizeClasses:
    """An index for each of recruits, prime fish and old fish, and an account of the fish behind them."""

    cuts: tuple[float, float]
    """Recruits weigh less than the first, and old fish more than the second."""
    by_number: bool
    indices: dict[str, Standardisation]
    years: Array
    proportion_old: Array
    """The old fish's share of the catch in each of `years`."""
    fish: int
    fish_of_other_trips: int
    trips: int
    trips_unsized: int
    warnings: tuple[CodedWarning, ...]

    @property
    def basis(self) -> str:
        """What the catch was split by: "number" or "weight"."""
        return "number" if self.by_number else "weight"


def size_classes(
    records: Records,
    trip: Factor,
    fish: Fish,
    formula: ModelFormula,
    cuts: tuple[float, float] | None,
    by_number: bool,
) -> SizeClasses:
    """Split each record's catch among the size classes, and standardise each class.

    Without `cuts`, recruits and old fish are the lightest and heaviest quarters of all the fish.
    """
    low, high = cuts or np.quantile(fish.weights, [0.25, 0.75]).tolist()
    is_matched = fish.trips >= 0
    landed = _landed_by_class(
        Fish(fish.weights[is_matched], fish.trips[is_matched]), trip, low, high, by_number
    )
    if not (totals := landed.sum(axis=0)).all():
        raise SettingError(
            "size_cuts",
            f"With cuts at {low:g} and {high:g}, no fish of these trips is in the class "
            f"{CLASSES[totals.argmin()]}. Set size_cuts to two weights, in the units of the sizes.",
        )
    shares = _class_shares(records.year, trip, landed)
    is_split = np.isfinite(shares[:, 0])
    sized, shares = records.among(is_split), shares[is_split]
    indices = {
        name: _class_index(name, sized.with_catch(sized.catch * share), formula)
        for name, share in zip(CLASSES, shares.T, strict=True)
    }
    old_catch = np.bincount(sized.year.codes, sized.catch * shares[:, CLASSES.index("old")])
    whole_catch = np.bincount(sized.year.codes, sized.catch)
    return SizeClasses(
        cuts=(low, high),
        by_number=by_number,
        indices=indices,
        years=sized.year.labels[whole_catch > 0],
        proportion_old=ratio(old_catch, whole_catch)[whole_catch > 0],
        fish=len(fish.weights),
        fish_of_other_trips=int((~is_matched).sum()),
        trips=trip.size,
        trips_unsized=int((~landed.any(axis=1)).sum()),
        warnings=tuple(_warnings(records, sized, indices)),
    )


def _landed_by_class(fish: Fish, trip: Factor, low: float, high: float, by_number: bool) -> Array:
    """Return the number or the weight of the fish, as a table of trips by classes."""
    size_class = (fish.weights >= low).astype(np.intp) + (fish.weights > high)
    cells = fish.trips * len(CLASSES) + size_class
    landed = np.bincount(cells, None if by_number else fish.weights, trip.size * len(CLASSES))
    return landed.reshape(trip.size, len(CLASSES))


def _class_shares(year: Factor, trip: Factor, landed: Array) -> Array:
    """Return each class's share of each record's catch, as a table of records by classes.

    A trip with no sizes takes the shares of its year's other trips together. They are NaN if the year has no
    sizes.
    """
    years, trips = np.divmod(ModelTerm.of(year, trip).cells, trip.size)
    by_year = np.stack([np.bincount(years, column, year.size) for column in landed[trips].T], axis=1)
    amounts = np.where(landed.sum(axis=1)[trip.codes, None] > 0, landed[trip.codes], by_year[year.codes])
    return ratio(amounts, amounts.sum(axis=1, keepdims=True))


def _class_index(name: str, records: Records, formula: ModelFormula) -> Standardisation:
    try:
        return standardise(records, formula)
    except SettingError as error:
        raise SettingError(error.setting, f"In the size class {name}: {error.message}") from None


def _about_class(name: str, warning: CodedWarning) -> CodedWarning:
    if isinstance(warning, Caveat):
        return Caveat(warning.code, f"In the size class {name}: {warning.finding}", warning.remedy)
    return warning._replace(message=f"In the size class {name}: {warning.message}")


def _warnings(
    records: Records, sized: Records, indices: dict[str, Standardisation]
) -> Iterator[CodedWarning]:
    """Yield the warnings of the size classes. One that every class has is given once."""
    if len(unsized := np.setdiff1d(records.year.labels, sized.year.labels)):
        yield Caveat(
            "year-left-out",
            f"No fish was weighed in {text.year_runs(unsized)}, so the size classes have a gap there.",
        )
    common = [
        warning
        for warning in indices["prime"].warnings
        if all(warning in class_index.warnings for class_index in indices.values())
    ]
    yield from common
    for name, index in indices.items():
        for warning in index.warnings:
            if warning not in common:
                yield _about_class(name, warning)
        lost = 1 - index.records.sum() / (sized.catch > 0).sum()
        if not index.is_delta and lost > MOST_ZEROS:
            yield Caveat(
                "records-dropped",
                f"{text.percent(lost)} of the shots with a catch had none in the size class {name}. The "
                f"{index.distribution} model leaves them out, which hides part of any fall in that class.",
                "Use a delta distribution.",
            )
