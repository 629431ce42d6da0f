"""The record of what meetings decided: its rows, and those of them that are for one stock."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from tier4cli.base.errors import CodedWarning, Place, Problem
from tier4cli.model.settings import Stated
from tier4cli.model.stock import InputFile

HEADINGS = {
    "name": "Stock",
    "year": "Year",
    "years": "Years",
    "rbc": "RBC",
    "tac": "TAC",
    "step_down": "Step down",
    "basis": "Basis",
    "reason": "Reason",
    "meeting": "Meeting",
    "data_to": "Data to",
    "calculated_rbc": "Calculated RBC",
    "calculated_tac": "Calculated TAC",
    "settings": "Settings",
    "rule": "Rule",
    "files_ran_to": "Files ran to",
    "scale": "Scale",
}
"""The record's heading for each field of a `Decision`."""
WEIGHTS = ("rbc", "tac", "calculated_rbc", "calculated_tac")
LONGEST_TERM = 20


class Grounds(StrEnum):
    """How a meeting came to its figures: the record's Basis column."""

    ACCEPTED = "accepted"
    ROLLED_OVER = "rolled-over"
    OVERRIDDEN = "overridden"

    @property
    def in_words(self) -> str:
        return self.value.replace("-", " ")


@dataclass(frozen=True)
class Decision:
    """One row of the record. None is a blank cell."""

    name: str
    """A stock or a quota group."""
    year: int
    """The first year that it is for."""
    years: int | None = None
    rbc: float | None = None
    tac: float | None = None
    step_down: float | None = None
    """The share of the first year's TAC that is taken off in each later year."""
    basis: Grounds | None = None
    reason: str | None = None
    meeting: str | None = None
    data_to: int | None = None
    calculated_rbc: float | None = None
    calculated_tac: float | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    """Those that the rule keeps, those that held for that year alone, and those of an adopted case."""
    rule: str | None = None
    """The rule that it is for, where one stock is run under two."""
    files_ran_to: int | None = None
    """The last year in the stock's files, where `through` left the later ones out."""
    scale: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """The series by year on whose scale the kept settings are."""
    units: str | None = None
    """The unit of its weights, if the record states one."""
    line: int = field(default=0, compare=False)
    """Its row in the file, from 1."""
    cells: Mapping[str, Place] = field(default_factory=dict, compare=False)
    """The place of each field that the record has a column for."""
    warnings: tuple[CodedWarning, ...] = field(default=(), compare=False)
    """From reading the row."""

    def place_of(self, name: str) -> Place:
        """The cell of a field; or if the record has no column for it, the cell of the stock's name."""
        return self.cells.get(name) or self.cells["name"]


class FaultyRow(NamedTuple):
    """A row that could not be read. It stops the stocks that it is for."""

    name: str
    rule: str | None
    problems: tuple[Problem, ...]


@dataclass(frozen=True)
class DecisionRecord:
    """All that is on record for a fishery. With no record, it is empty."""

    files: tuple[InputFile, ...] = ()
    decisions: tuple[Decision, ...] = ()
    faults: tuple[FaultyRow, ...] = ()
    advice_year: Stated | None = None
    """The year that meeting.toml says is advised on."""


@dataclass(frozen=True)
class StockRecord:
    """The part of the record that bears on one stock, in that stock's units."""

    of_stock: tuple[Decision, ...] = ()
    of_group: tuple[Decision, ...] = ()
    advice_year: Stated | None = None


NO_RECORD = StockRecord()
