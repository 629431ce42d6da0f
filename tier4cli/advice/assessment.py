"""What an assessment found, and its form in the JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tier4cli import text
from tier4cli.advice.diagnostics import Diagnostics
from tier4cli.advice.lengths import LengthFits
from tier4cli.advice.revisions import Revisions, inputs_of
from tier4cli.advice.tac import Basis, Tac
from tier4cli.errors import CodedWarning
from tier4cli.plain import plain
from tier4cli.rules.shared.rule import Workings
from tier4cli.rules.tac import Projection
from tier4cli.series import History, Span
from tier4cli.settings import Settings
from tier4cli.stock import Stock
from tier4cli.version import FORMAT, __version__

if TYPE_CHECKING:
    import pandas

_ALWAYS_LISTED = ("landings", "discards", "removals", "state", "cpue", "cpue_used", "tac")


@dataclass(frozen=True)
class Assessment:
    """One stock under one rule. Public: `name`, `rbc`, `warnings`, `series` and `to_dict`."""

    stock: Stock = field(repr=False)
    """As cut at the `through` setting."""
    history: History = field(repr=False)
    filled: tuple[int, ...] = field(repr=False)
    data_year: int
    resolved: Mapping[str, object] = field(repr=False)
    """The settings whose values came from the data."""
    workings: Workings
    extras: Mapping[str, Any] = field(repr=False)
    projection: Projection | None = field(repr=False)
    basis: Basis | None = field(repr=False)
    """None where the rule gives no catch."""
    tac: Tac | None = field(repr=False)
    warnings: tuple[CodedWarning, ...] = ()
    fits: LengthFits | None = field(default=None, repr=False)
    diagnostics: Diagnostics | None = field(default=None, repr=False)
    revisions: Revisions | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        return self.stock.name

    @property
    def settings(self) -> Settings:
        return self.stock.settings

    @property
    def rbc(self) -> float | None:
        """The recommended biological catch, before any limit on change; None if the rule gives no catch."""
        return self.basis.rbc if self.basis else None

    @property
    def rbc_limited(self) -> float | None:
        return self.basis.limited if self.basis else None

    @property
    def series(self) -> "pandas.DataFrame":
        """The yearly series as they were used, indexed by year."""
        import pandas  # slow to import, and only scripts need it

        table = pandas.DataFrame(self.rows()).set_index("year")
        return table.astype({name: float for name in table.columns if name != "discards_filled"})

    def settings_used(self) -> dict[str, object]:
        return {name: getattr(self.settings, name) for name in self.settings.relevant()} | dict(self.resolved)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each year from the first to the last with anything but a TAC."""
        history = self.history
        years = [year for name in history.series if name != "tac" for year in history.years_with(name)]
        span = Span(int(min(years, default=self.data_year)), int(max(years, default=self.data_year)))
        columns = {name: plain(history.window(name, span)) for name in (*_ALWAYS_LISTED, *history.series)}
        return [
            {"year": year}
            | {name: values[at] for name, values in columns.items()}
            | {"discards_filled": year in self.filled}
            for at, year in enumerate(span.years)
        ]

    def result(self) -> dict[str, Any]:
        found = {**vars(self.workings), "rbc_limited": self.rbc_limited}
        if self.projection:
            found |= {f"weighted_{name}": value for name, value in vars(self.projection).items()}
        return dict(plain(found | dict(self.extras)))

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 assess --json` prints."""
        stock = self.stock
        return {
            "format": FORMAT,
            "stock": self.name,
            "rule": self.settings.rule,
            "data_year": self.data_year,
            "result": self.result(),
            "tac": plain(self.tac),
            "diagnostics": (plain(self.diagnostics) or {}) | {"revisions": plain(self.revisions)},
            "series": self.rows(),
            "warnings": plain(self.warnings),
            "settings": plain(self.settings_used()),
            "inputs": plain(inputs_of(stock)),
            "provenance": provenance_of(stock),
        }


def provenance_of(stock: Stock) -> dict[str, Any]:
    return {
        "version": __version__,
        "files": plain([each.local for each in stock.files]),
        "series": [
            {"series": name, "file": each.place.local.file, "sheet": each.place.sheet or None}
            | {"cells": each.place.cell, "heading": each.heading, "units": each.units or None}
            | {"years": text.year_runs(stock.years_of(name))}
            for name, each in stock.sources()
        ],
    }
