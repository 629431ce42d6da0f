"""What an assessment found, and its form in the JSON."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from tier4cli.advice.decisions.standing import WhatStands, stands_for_stock
from tier4cli.advice.decisions.terms import Timeline
from tier4cli.advice.evidence import Evidence
from tier4cli.advice.revisions import Revisions, inputs_of, revisions_since
from tier4cli.advice.risk import Outlook
from tier4cli.advice.sensitivities import SensitivityRun
from tier4cli.advice.tac.account import Tac
from tier4cli.advice.tac.steps import Basis, deduct
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.series import History, Span
from tier4cli.base.version import FORMAT, __version__
from tier4cli.base.warning_codes import Reviewed, reviewed
from tier4cli.model.settings import Settings
from tier4cli.model.stock import Stock
from tier4cli.rules.shared.rule import Case, Findings, Rule
from tier4cli.rules.shared.workings import Workings

if TYPE_CHECKING:
    import pandas

_ALWAYS_LISTED = ("landings", "discards", "removals", "state", "cpue", "cpue_used", "tac")


@dataclass(frozen=True, repr=False)
class Assessment:
    """What one rule makes of one stock.

    Public are `name`, `rbc`, `series`, `to_dict()`, and `warnings` and `accepted_warnings`, with a `code` and a
    `message` each.
    The TAC and every step to it are in `to_dict()["tac"]`, and what a meeting agreed in `to_dict()["decision"]`.
    """

    evidence: Evidence
    case: Case[Any]
    findings: Findings
    basis: Basis | None
    """None where the rule gives no catch."""
    tac: Tac | None
    tac_share: float | None
    """The stock's share of a quota group's TAC, once that has been split for a rule that scales it."""
    every_warning: tuple[CodedWarning, ...] = ()
    """The warnings, whether open or accepted."""
    sensitivities: tuple[SensitivityRun, ...] = ()
    outlook: Outlook | None = None
    """What a simulation says of the stock's risk, if that was asked for and could be run."""

    def __repr__(self) -> str:
        return f"Assessment(name={self.name!r}, rule={self.rule.name!r}, rbc={self.rbc!r})"

    def _repr_html_(self) -> str:
        return frames.as_html(self, self.series)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """The warnings, but for those whose codes the `accepted_warnings` setting lists."""
        return self._reviewed.open

    @property
    def accepted_warnings(self) -> tuple[CodedWarning, ...]:
        """The warnings whose codes the `accepted_warnings` setting lists."""
        return self._reviewed.accepted

    @cached_property
    def _reviewed(self) -> Reviewed:
        return reviewed(self.every_warning, [self.settings.about.accepted_warnings])

    @property
    def stock(self) -> Stock:
        return self.evidence.stock

    @property
    def name(self) -> str:
        """The stock's name."""
        return self.stock.name

    @property
    def settings(self) -> Settings:
        return self.stock.settings

    @property
    def rule(self) -> Rule[Any]:
        return self.settings.rule

    @property
    def quota_group(self) -> str | None:
        return self.settings.about.quota_group

    @property
    def history(self) -> History:
        return self.evidence.history

    @property
    def data_year(self) -> int:
        return self.evidence.data_year

    @property
    def timeline(self) -> Timeline:
        return self.evidence.timeline

    @property
    def advice_year(self) -> int:
        return self.timeline.year

    @cached_property
    def stands(self) -> WhatStands:
        """The figures that stand for the year advised on, which a decision may have set apart from the rule's."""
        return stands_for_stock(self)

    @property
    def workings(self) -> Workings:
        return self.case.workings

    @property
    def rbc(self) -> float | None:
        """The recommended biological catch, before any limit on change; None if the rule gives no catch."""
        return float(self.basis.rbc) if self.basis else None

    @property
    def rbc_qualifiers(self) -> dict[str, float]:
        """The weights that the rule gives beside the RBC, such as its error, by label."""
        return {
            declared.label: float(value) for _, declared, value in self.workings.labelled() if declared.of_rbc
        }

    @property
    def previous_rbc(self) -> float | None:
        return self.settings.tac.previous_rbc

    @property
    def rbc_limited(self) -> float | None:
        """The RBC held near the previous one; None if there is no previous one."""
        return float(self.basis.limited) if self.basis and self.previous_rbc is not None else None

    @property
    def discount(self) -> float | None:
        """The weight that the discount takes off. In a quota group, the stock's share of the group's."""
        if self.basis is None or self.tac is None:
            return None
        taken = deduct(self.basis)
        return float(taken.net - self.tac.calculated if self.tac.recommended is None else taken.discount)

    @property
    def series(self) -> "pandas.DataFrame":
        """The yearly series as they were used, indexed by year."""
        table = frames.of_rows(self.rows()).set_index("year")
        # pandas makes consecutive years a RangeIndex, which R's reticulate takes for row numbers and raises by one.
        table = table.set_axis(table.index.to_numpy()).rename_axis("year")
        return table.astype({name: float for name in table.columns if name != "discards_filled"})

    @cached_property
    def settings_used(self) -> dict[str, object]:
        """The settings that bear on the result, with any values that came from the data."""
        stated = {name: self.settings[name] for name in self.settings.relevant()}
        return {**stated, **self.stock.resolved, **self.rule.resolve(self.history)}

    @cached_property
    def revisions(self) -> Revisions | None:
        """What differs from last year's result; None if that was not given."""
        previous = self.evidence.previous
        return previous and revisions_since(previous, self.stock, plain(self.settings_used))

    def with_warning(self, warning: CodedWarning) -> "Assessment":
        """A copy with one more warning, which stays even if the stock is advised again with its group."""
        evidence = replace(self.evidence, warnings=(*self.evidence.warnings, warning))
        return replace(self, evidence=evidence, every_warning=(*self.every_warning, warning))

    def without_warning(self, code: str) -> "Assessment":
        return replace(
            self, every_warning=tuple(warning for warning in self.every_warning if warning.code != code)
        )

    def rows(self) -> list[dict[str, Any]]:
        """A row for each year from the first to the last with anything but a TAC."""
        history = self.history
        names = [name for name in history.series if name != "lengths"]
        years = [year for name in names if name != "tac" for year in history.years_with(name)]
        span = Span(int(min(years, default=self.data_year)), int(max(years, default=self.data_year)))
        columns = {name: plain(history.window(name, span)) for name in (*_ALWAYS_LISTED, *names)}
        return [
            {"year": year}
            | {name: values[position] for name, values in columns.items()}
            | {"discards_filled": year in self.evidence.filled}
            for position, year in enumerate(span.years)
        ]

    def result(self) -> dict[str, Any]:
        """The rule's workings, as the JSON has them."""
        result = {**vars(self.workings), "rbc_limited": self.rbc_limited}
        if self.settings.scales_shared_tac:
            result["tac_share"] = self.tac_share
        if self.basis and self.basis.projection:
            result |= {f"weighted_{name}": value for name, value in self.basis.projection._asdict().items()}
        return dict(plain(result | dict(self.findings.result)))

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 assess --json` prints."""
        stock = self.stock
        return {
            "format": FORMAT,
            "stock": self.name,
            "rule": self.rule.name,
            "data_year": self.data_year,
            "advice_year": self.advice_year,
            "result": self.result(),
            "tac": plain(self.tac),
            "decision": self.stands.to_dict(),
            "diagnostics": (plain(self.findings.diagnostics) or {})
            | {"revisions": self.revisions and self.revisions.to_dict()},
            "sensitivities": [run.to_dict(self) for run in self.sensitivities],
            "series": self.rows(),
            "warnings": plain(self.warnings),
            "accepted_warnings": plain(self.accepted_warnings),
            "settings": plain(self.settings_used),
            "inputs": plain(inputs_of(stock)),
            "provenance": provenance_of(stock),
        }


def provenance_of(stock: Stock) -> dict[str, Any]:
    """The files and cells behind a stock's series, as the JSON has them."""
    return {
        "version": __version__,
        "files": plain([file.local for file in stock.files]),
        "series": [
            {"series": name, "file": source.place.local.file, "sheet": source.place.sheet or None}
            | {"cells": source.place.cell, "heading": source.heading, "units": source.units or None}
            | {"years": text.year_runs(stock.years_of(name))}
            | ({"rows": source.rows} if source.rows else {})
            for name, source in stock.sources()
        ],
        "not_read": [column.heading for column in stock.not_read],
    }
