"""Whether the records can compare every year with every other, and how slender the link is."""

from collections.abc import Iterator

import numpy as np

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import Caveat, CodedWarning, SettingError
from tier4cli.standardisation.cholesky import Cholesky
from tier4cli.standardisation.design import Design
from tier4cli.standardisation.prediction import as_if_in, zones_of
from tier4cli.standardisation.records import Records

_AGREEMENT = 1e-6
"""Entries of a null vector that differ by less than this are equal."""


def check_linked(design: Design, cholesky: Cholesky, respect: str = "") -> None:
    """Raise `SettingError` if some years cannot be compared with others, naming the term that splits them.

    Two years can be compared only if their entries agree in every null vector of X'X. `respect` says, for the
    message, in what they are compared.
    """
    fished = np.flatnonzero(cholesky.root[:, design.columns[0]].any(axis=0))
    for term_number, term in enumerate(design.terms):
        if term.is_interaction and design.year_factor in term.factors:
            return  # a year then has an effect in each zone, which `check_zones_linked` looks at
        entries = cholesky.null_vectors[np.ix_(cholesky.null_terms == term_number, fished)].T
        if (np.abs(entries - entries[:1]) < _AGREEMENT).all():
            continue
        agree = np.array([(np.abs(entries - row) < _AGREEMENT).all(axis=1) for row in entries])
        setting = "interactions" if term.is_interaction else "terms"
        raise SettingError(
            setting,
            f"These groups of years cannot be compared{respect}: {_groups_in_words(agree, design.years[fished])}. "
            f"{term.name} changes between them with nothing in common, so a change in the stock cannot be "
            f"told from a change of {term.name}. Add records that link them, keep one group with "
            f"logbook_select, or leave {term.name} out of {setting} if it makes no difference to catch rates.",
        )


def check_zones_linked(design: Design, cholesky: Cholesky) -> None:
    """Raise `SettingError` unless every zone in every year can be compared with every other.

    Only then can the zones be added up by area.
    """
    if (zones := zones_of(design)) is None:
        return
    weights = np.full(len(zones.codes), 1 / len(zones.codes))
    rows = [moved.totals(weights) for year in range(len(design.years)) for _, moved in as_if_in(design, year)]
    if (np.ptp(np.array(rows) @ cholesky.null_vectors.T, axis=0) > _AGREEMENT).any():
        raise SettingError(
            "interactions",
            f"The levels of {zones.name} cannot be compared in every year, since another term changes with them, as "
            "when a zone has vessels of its own. So their areas cannot be added up. Leave out that term, or the "
            "interaction with Year.",
        )


def single_links(records: Records) -> Iterator[CodedWarning]:
    """Warn if the years would fall into groups that cannot be compared, without one of the vessels."""
    fished = records.vessels_by_year()
    if fished is None or records.vessel is None:
        return
    if all(term.name != records.vessel.name for term in records.terms):
        return
    shared = fished.astype(float) @ fished.T.astype(float)  # the vessels common to each pair of years
    is_sole_link = (((shared == 1) @ fished) & fished).any(axis=0)
    for vessel_years in fished.T[is_sole_link]:
        reaches = _closure(shared - np.outer(vessel_years, vessel_years) > 0)
        if not reaches.all():
            groups = _groups_in_words(reaches, records.year.labels)
            yield Caveat(
                "single-link",
                f"One vessel alone links the CPUE of these years: {groups}. Any "
                "change in its fishing between them is taken for a change in the stock.",
            )
            return


def _closure(adjacent: Array) -> Array:
    """Return whether each year can be reached from each other, by any chain of adjacent years."""
    reaches = adjacent | np.eye(len(adjacent), dtype=bool)
    while ((further := reaches @ reaches) != reaches).any():
        reaches = further
    return reaches


def _groups_in_words(together: Array, years: Array) -> str:
    """Write groups of years as '(1986-1993) and (1994-2005)'. Each row of `together` marks a group."""
    return text.some_of(f"({text.year_runs(years[row])})" for row in together)
