"""Predict every record as if it had been fished in each year; and in each zone, if the zones have areas."""

from collections.abc import Iterator
from itertools import islice

from tier4cli.base import text
from tier4cli.base.errors import SettingError
from tier4cli.standardisation.design import Design
from tier4cli.standardisation.records import Factor

_MOST_COUNTED = 10_000


def zones_of(design: Design) -> Factor | None:
    """The factor that has an interaction with Year."""
    year = design.terms[0].factors[0]
    partners = (factor for term in design.terms if year in term.factors for factor in term.factors)
    return next((factor for factor in partners if factor is not year), None)


def check_cells(design: Design) -> None:
    """Every record is predicted in every zone, so no interaction of the zones may have an empty cell."""
    zones = zones_of(design)
    for term in (term for term in design.terms if zones in term.factors):
        if empty := [":".join(map(str, cell)) for cell in islice(term.empty_cells(), _MOST_COUNTED)]:
            raise SettingError(
                "interactions",
                f"{term.name} has no positive catch in {text.some_of(empty)}, so the areas cannot be added up. "
                "Merge levels or leave some out with logbook_select, or do without the interaction.",
            )


def as_if_in(design: Design, year: int) -> Iterator[tuple[float, Design]]:
    """The design with every record moved to a year: once for each zone, with its area."""
    years, zones = design.terms[0].factors[0], zones_of(design)
    if zones is None or zones.areas is None:
        yield 1.0, design.moved({years: year})
        return
    for zone, area in enumerate(zones.areas):
        yield area, design.moved({years: year, zones: zone})
