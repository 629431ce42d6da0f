"""Which labels of a stock's table may be shown. One with a column of vessels is confidential, as a logbook is."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tier4cli.inputs import vocabulary
from tier4cli.inputs.cells import Value, as_text
from tier4cli.inputs.layout.headings import series_headed
from tier4cli.inputs.values.labels import Label, label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.settings.confidential import WITHHELD, Withheld, is_public

if TYPE_CHECKING:
    from tier4cli.inputs.layout.table import YearTable

SHORTEST_NAME = 4
"""Shorter labels, such as N, are those of zones and times of day too."""


def heads_vessels(headings: Iterable[Value]) -> bool:
    return any(vocabulary.logbook_rank(as_text(heading), "Vessel") is not None for heading in headings)


def is_harmless(heading: str) -> bool:
    """Whether a column's labels may be shown, even in a confidential table."""
    return is_public(heading) or vocabulary.dimension_headed(heading) is not None


@dataclass(frozen=True)
class Secrets:
    """What a confidential table must not give away."""

    vessels: frozenset[Label]
    """The vessels' names, which may have slipped into any other column."""

    @classmethod
    def of(cls, table: "YearTable") -> "Secrets | None":
        """Return those of a whole table, or None if it has no vessels and is no logbook."""
        columns = [*table.every_column, *table.ignored]
        of_vessels = [column for column in columns if heads_vessels([column.heading.text])]
        has_effort = any(
            vocabulary.logbook_rank(column.heading.text, "Effort") is not None for column in columns
        )
        if not (of_vessels or (has_effort and len({row.year for row in table.rows}) < len(table.rows))):
            return None
        labels = {label for column in of_vessels for label in column.labels(table.rows)}
        return cls(
            frozenset(label for label in labels if isinstance(label, str) and len(label) >= SHORTEST_NAME)
        )

    def shown(self, heading: str, label: str) -> str:
        """Return a label as it may be shown. One that is withheld still says if it is a total."""
        if not label or is_missing(label) or vocabulary.is_whole(label):
            return label
        if label_of(label) not in self.vessels and (is_harmless(heading) or series_headed(label)):
            return label
        return Withheld.of(f"Total {WITHHELD}" if vocabulary.is_total(label) else WITHHELD, label)
