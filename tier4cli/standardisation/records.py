"""Shots as arrays, and the model that is asked of them."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from tier4cli.base.arrays import Array

Distribution: TypeAlias = Literal["lognormal", "gamma", "delta-lognormal", "delta-gamma"]
DELTA_MODELS = ("delta-lognormal", "delta-gamma")
"""The distributions that keep the shots with no catch."""
Role: TypeAlias = Literal["zone", "depth"] | None

YEAR = "Year"
_TABLE_PER_CODE = 8
"""Codes are renumbered through a table, which is quicker than sorting, if it has at most this many rows a code."""


def renumbered(codes: Array, size: int) -> tuple[Array, Array]:
    """Renumber codes below `size` from 0 with no gaps. Return the new codes, and the old code of each level."""
    if size > _TABLE_PER_CODE * len(codes):
        present, dense = np.unique(codes, return_inverse=True)
        return dense, present
    is_present = np.zeros(size, dtype=bool)
    is_present[codes] = True
    present, new_codes = np.flatnonzero(is_present), np.empty(size, np.intp)
    new_codes[present] = np.arange(len(present))
    return codes if len(present) == size else new_codes[codes], present


@dataclass(frozen=True, eq=False)
class Factor:
    """A column of labels, with each record's level as a number from 0."""

    name: str
    codes: Array
    labels: Array
    """What a message may call each level."""
    areas: Array | None = None
    """The area of each level, if the factor has an interaction with Year."""
    role: Role = None
    """What it measures, if a report may show its labels. Those of a depth are numbers, in order."""

    @property
    def size(self) -> int:
        return len(self.labels)

    def among(self, rows: Array | slice) -> "Factor":
        """Return the factor for some of the records, with only the levels that they have."""
        codes, present = renumbered(self.codes[rows].astype(np.intp, copy=False), self.size)
        areas = None if self.areas is None else self.areas[present]
        return Factor(self.name, codes, self.labels[present], areas, self.role)


@dataclass(frozen=True, eq=False)
class Records:
    """The shots of a logbook. Every effort is positive, no catch is blank, and every level has a record."""

    year: Factor
    """Its labels are the years, in order."""
    catch: Array
    effort: Array
    terms: tuple[Factor, ...] = ()
    """The model's terms after Year, in order."""
    vessel: Factor | None = None
    """The vessel of each record, by which errors are clustered whether or not it is a term."""

    def __len__(self) -> int:
        return len(self.catch)

    def among(self, is_kept: Array) -> "Records":
        """Return the records that are kept, without the levels that only the others had."""
        if is_kept.all():
            return self
        rows = np.flatnonzero(is_kept)
        terms = {term: term.among(rows) for term in self.terms}
        vessel = self.vessel and (terms.get(self.vessel) or self.vessel.among(rows))
        return Records(
            self.year.among(rows), self.catch[rows], self.effort[rows], tuple(terms.values()), vessel
        )

    def with_catch(self, catch: Array) -> "Records":
        return replace(self, catch=catch)

    def vessels_by_year(self) -> Array | None:
        """Return whether each vessel fished in each year, as years by vessels; None with no vessels."""
        if self.vessel is None:
            return None
        shape = self.year.size, self.vessel.size
        counts = np.bincount(self.year.codes * shape[1] + self.vessel.codes, minlength=shape[0] * shape[1])
        return counts.reshape(shape) > 0


class ModelFormula(NamedTuple):
    """What is asked of the model, beyond the main effects that the records hold."""

    distribution: Distribution = "lognormal"
    interactions: tuple[tuple[str, str], ...] = ()
    """Pairs of the names of terms, or of Year and a term that has `areas`."""


class Drop(NamedTuple):
    """Records that were left out for one reason."""

    reason: str
    records: int
    catch: float
