"""One table's rows, divided between one stock, the other stocks and species, and nobody."""

from collections.abc import Iterator

from tier4cli.base import text
from tier4cli.base.errors import CodedWarning, Problem
from tier4cli.inputs.account.findings import RowFinding
from tier4cli.inputs.account.strangers import Strangers
from tier4cli.inputs.columns.choice import Choice
from tier4cli.inputs.layout.claims import Claim, RowGroup
from tier4cli.inputs.layout.headings import family
from tier4cli.inputs.layout.table import Column, YearTable
from tier4cli.inputs.other_stocks import given_to_all
from tier4cli.inputs.own_rows import OwnRows
from tier4cli.inputs.values.labels import label_of
from tier4cli.inputs.values.numbers import is_missing
from tier4cli.model.rows import RowFate
from tier4cli.model.settings import Settings
from tier4cli.model.settings.confidential import in_full
from tier4cli.model.stock import CATCH_WEIGHTS, COLUMN_SETTINGS, LABELS

_FEW_UNLABELLED = 0.25
"""Rows with no label are left out with a warning up to this share of the rows. More of them are a problem."""
_MOST_NAMED = 6
"""An entry names no more labels or stocks than this."""


class Division:
    """The rows of one table, as one stock finds them. `table` is narrowed to the stock's."""

    def __init__(self, table: YearTable, choice: Choice, rows: OwnRows, settings: Settings) -> None:
        self.table, self._rows, self._settings = table, rows, settings
        self._whole = rows.whole(table)
        self._chosen = {
            name: candidate for name, candidate in choice.chosen.items() if candidate.table is table
        }
        families = {family(name) for name in self._chosen}
        self._clauses = rows.clauses_for(table, families.pop() if len(families) == 1 else None)
        self._filters = [(column, clause.labels) for column, clause in self._clauses]
        self._claims = rows.claims_on(table)
        self._kept: list[RowGroup] = []
        self._others: list[tuple[RowGroup, list[Column]]] = []
        """Each group that is left out, with the columns whose labels leave it out."""
        chosen_by = (
            column for name in (None, *self._chosen) for column, _ in rows.clauses_for(table, family(name))
        )
        for group in self._claims.groups(chosen_by):
            if failed := group.fails(self._filters):
                self._others.append((group, failed))
            else:
                self._kept.append(group)
        self.taken = sum(len(group.rows) for group in self._kept)
        self._strangers = Strangers(table, rows, self._clauses, self._kept, self._lacked_series(choice))

    def left_out(self) -> Iterator[RowFinding]:
        """The fates of the rows that the stock did not take."""
        unlabelled: dict[Column, list[RowGroup]] = {}
        doubted: dict[Column, list[RowGroup]] = {}
        settled: dict[RowFate, list[tuple[RowGroup, Column]]] = {}
        for group, failed in self._others:
            if all(self._strangers.lacks_label(group, column) for column in failed):
                unlabelled.setdefault(failed[0], []).append(group)
            elif all(self._strangers.may_be_meant(group, column) for column in failed):
                doubted.setdefault(failed[0], []).append(group)
            else:
                is_another_stocks = failed[0] in self._whole.stock_columns or self._claims.on(group)
                fate = RowFate.ANOTHER_STOCKS if is_another_stocks else RowFate.NOT_SELECTED
                settled.setdefault(fate, []).append((group, failed[0]))
        for fate, groups in settled.items():
            count = sum(len(group.rows) for group, _ in groups)
            yield RowFinding(self.table, fate, self._labels_in_words(groups), left_out=count)
        for column, of_column in unlabelled.items():
            yield self._unlabelled(column, of_column)
        for column, of_column in doubted.items():
            yield self._doubted(column, of_column)

    def shared(self) -> Iterator[RowFinding]:
        """The rows of each series that other stocks of the fishery take too."""
        settings = self._settings
        is_on_own_tab = text.key(settings.reading.data_sheet or "") == (
            text.key(self.table.sheet.name) or None
        )
        if not self._rows.is_of_fishery or is_on_own_tab:
            return
        named = {family(series) for series, setting in COLUMN_SETTINGS.items() if settings.states(setting)}
        for name, candidate in self._chosen.items():
            if family(name) in named:
                continue
            if self.table.chosen_by:
                yield from self._taken_by_others(name)
            elif not (name == "tac" and settings.about.quota_group):
                warning = given_to_all(name, candidate).warning
                detail = "by every stock"
                yield RowFinding(self.table, RowFate.COUNTED_TWICE, detail, self.table.rows, 0, name, warning)

    def _taken_by_others(self, name: str) -> Iterator[RowFinding]:
        """The rows of a weight or a TAC that another stock counts too. Stocks may well share an index."""
        if name not in CATCH_WEIGHTS and not (name == "tac" and self._settings.tac.previous_tac is None):
            return
        filters = [
            (column, clause.labels) for column, clause in self._rows.clauses_for(self.table, family(name))
        ]
        rivals = {
            group: stocks
            for group in self._kept
            if not group.fails(filters)
            and (
                stocks := [
                    claim.stock for claim in self._claims.on(group) if self._is_rival(claim, group, name)
                ]
            )
        }
        if not rivals:
            return
        others = text.some_of(stock for stocks in rivals.values() for stock in stocks)
        labels = self._labels_in_words([(group, column) for group in rivals for column, _ in filters])
        remedy = "Split those rows among the stocks, under the columns that select names."
        if name == "tac":
            remedy = "If they share one TAC, give them the same quota_group; if not, give each its own rows."
        source = f"{LABELS[name]} was read from {self._chosen[name]}, with {labels}."
        message = f"{source} So was that of {others}. {remedy}"
        rows = [row for group in rivals for row in group.rows]
        warning = CodedWarning("counted-twice", message)
        yield RowFinding(self.table, RowFate.COUNTED_TWICE, f"also by {others}", rows, 0, name, warning)

    def _is_rival(self, claim: Claim, group: RowGroup, name: str) -> bool:
        """Whether a claim on a group is another stock's, for the same series, and not of a TAC that they share."""
        about = self._settings.about
        if label_of(claim.stock) == label_of(about.stock) or family(name) in claim.named_series:
            return False
        if name == "tac" and about.quota_group and text.key(about.quota_group) == text.key(claim.quota_group):
            return False
        return not group.fails(claim.series_filters.get(str(family(name)), []))

    def _lacked_series(self, choice: Choice) -> str | None:
        """The deduction or TAC that the table is for, if the stock has no rows in it, and none from elsewhere."""
        page = next(page for page in choice.pages if self.table in page.tables)
        offered = (
            {page.role} if page.role else {family(column.heading.series) for column in self.table.columns}
        )
        supplied = {family(name) for name in choice.chosen}
        if self._settings.tac.previous_tac is not None:
            supplied.add("tac")
        lacked = (name for name in ("discards", "state", "tac") if name in offered - supplied)
        return None if self.taken else next(lacked, None)

    def _unlabelled(self, column: Column, groups: list[RowGroup]) -> RowFinding:
        """Rows with no label to be chosen by. A few may be catches of unknown origin.

        Many mean that a label is given only where it changes.
        """
        rows = sorted(row for group in groups for row in group.rows)
        finding = RowFinding(
            self.table, RowFate.NOT_SELECTED, f"no {column.heading.text}", left_out=len(rows)
        )
        used: list[tuple[str | None, Column]] = [
            (name, figures) for name, candidate in self._chosen.items() for figures in candidate.columns
        ]
        for name, figures in used or [
            (None, figures) for figures in self.table.columns if self._strangers.lacked
        ]:
            cells = zip(rows, figures.cells(rows), strict=True)
            if with_figures := [row for row, cell in cells if not is_missing(cell)]:
                place = column.place_of(with_figures[0])
                cause = f"{column.heading.text} is missing in {text.counted(len(with_figures), 'row')}"
                finding = finding._replace(fate=RowFate.PASSED_OVER)
                alike = sum(len(group.rows) for group, failed in self._others if failed[0] is column)
                if name and len(rows) > _FEW_UNLABELLED * (alike + self.taken):
                    problem = Problem(place, f"{cause}, from this one on. Give every row its label.")
                    return finding._replace(series=name, problem=problem)
                message = f"{cause} (first at {place.local}), which were left out. Give every row its label."
                return finding._replace(warning=CodedWarning("row-passed-over", message))
        return finding

    def _doubted(self, column: Column, groups: list[RowGroup]) -> RowFinding:
        """Rows whose label may have been meant for this stock's. The nearest label is named first."""
        wanted = next(clause.typed for filtered, clause in self._clauses if filtered is column)
        shown = self._whole.shown(column)
        groups = sorted(
            groups,
            key=lambda group: -Strangers.likeness(in_full(shown.get(group.labels[column], "")), wanted),
        )
        labels = text.some_of((f'"{shown.get(group.labels[column], "")}"' for group in groups), "or")
        message = (
            f"The rows of {column.place.local.page} with {column.heading.text} {labels} (as at "
            f"{column.place_of(groups[0].rows[0]).cell}) were not read, since they are not labelled "
            f"{column.showable(wanted)}. If they are this stock's, relabel them or add them to select."
        )
        return RowFinding(
            self.table,
            RowFate.PASSED_OVER,
            self._labels_in_words([(group, column) for group in groups]),
            left_out=sum(len(group.rows) for group in groups),
            series=self._strangers.lacked,
            warning=CodedWarning("row-passed-over", message),
        )

    def _labels_in_words(self, groups: list[tuple[RowGroup, Column]]) -> str:
        """The label of each group in the column beside it, as in 'Species: Ling and Dory; Zone: 40'."""
        by_column: dict[Column, list[str]] = {}
        for group, column in groups:
            by_column.setdefault(column, []).append(
                self._whole.shown(column).get(group.labels[column], "blank")
            )
        return "; ".join(
            f"{column.heading.text}: {text.some_of(labels, most=_MOST_NAMED)}"
            for column, labels in by_column.items()
        )
