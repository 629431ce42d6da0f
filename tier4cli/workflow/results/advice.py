"""The advice for a project's stocks, and the files that carry it to the meeting and to managers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tier4cli.advice import Assessment
from tier4cli.advice.batch import Batch
from tier4cli.advice.groups import Failure
from tier4cli.base import frames, text
from tier4cli.base.errors import CodedWarning, InputError, Place
from tier4cli.base.text import name_key
from tier4cli.inputs.formats import file_name
from tier4cli.inputs.meeting import meeting_from
from tier4cli.model.decisions import DecisionRecord
from tier4cli.model.meeting import Meeting
from tier4cli.report.document import Block
from tier4cli.workflow.archives import write_results
from tier4cli.workflow.baseline import Baseline
from tier4cli.workflow.cases import StockCase
from tier4cli.workflow.results.reports import Location, Result, edition_of, report_file, report_files
from tier4cli.workflow.writing.names import (
    AUDIT_FILE,
    DEFAULT_FOLDER,
    PAPER_STEM,
    TABLE_FILES,
    stem_for,
    with_endings,
)
from tier4cli.workflow.writing.outputs import Written

if TYPE_CHECKING:
    import pandas

    from tier4cli.workflow.project import Project

# The report's modules are imported where they are used, so that `--json` does not wait for them.

TABLE_ENDINGS = (".xlsx", ".csv", ".json")


class Advice(Result):
    """The advice for every stock and quota group of a `Project`.

    `advice["Pink Ling"]` is that stock's `Assessment`, as a member of any quota group. Iterating gives each in turn.
    Public too are `table`, `warnings`, `failed`, `to_dict()`, and the methods that write.

    Those methods write all of their files or none, and replace only what tier4 wrote. They return what was done,
    as `paths` and `notices`, and raise `InputError` if it cannot be.
    """

    def __init__(
        self, project: "Project", cases: Sequence[StockCase], batch: Batch, baseline: Baseline
    ) -> None:
        self.project, self.cases, self.batch, self.baseline = project, cases, batch, baseline

    def __repr__(self) -> str:
        batch = self.batch
        counts = f"stocks={len(batch.stocks)}, quota_groups={len(batch.groups)}, failed={len(batch.failed)}"
        return f"Advice({counts}, warnings={len(self.warnings)})"

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.batch.stocks)

    def __len__(self) -> int:
        return len(self.batch.stocks)

    def __contains__(self, name: object) -> bool:
        return any(name_key(stock.name) == name_key(str(name)) for stock in self)

    def __getitem__(self, stock: str | tuple[str, str]) -> Assessment:
        """A stock's assessment, by its name in any capitals. For a stock under two rules, give `name, rule`."""
        name, rule = (stock, None) if isinstance(stock, str) else stock
        found = [
            one for one in self if name_key(one.name) == name_key(name) and rule in (None, one.rule.name)
        ]
        if len(found) > 1:
            example = f"advice[{name!r}, {found[0].rule.name!r}]"
            raise KeyError(
                f"{name} was assessed {len(found)} times. If under different rules, choose as in {example}."
            )
        if not found:
            raise KeyError(self._why_absent(name))
        return found[0]

    def _why_absent(self, name: str) -> str:
        for failure in self.failed:
            if name_key(failure.name) == name_key(name):
                return f"{name} could not be assessed. {failure.message}"
        if any(name_key(group.name) == name_key(name) for group in self.batch.groups):
            return f"{name} is a quota group. Its RBC and TAC are in advice.table."
        return f"No stock is called {name}.{text.suggestion(name, (stock.name for stock in self))}"

    @property
    def table(self) -> "pandas.DataFrame":
        """The managers' table: a row for each stock, quota group and failure, with the columns of `tier4 export`."""
        from tier4cli.report.workbooks import rbc_table

        return frames.of_rows((row._asdict() for row in rbc_table.rows(self.batch)), rbc_table.RbcRow._fields)

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        """The warnings of every stock and group, each with a `code` and a `message`. `table` says whose they are."""
        return self.batch.warnings

    @property
    def failed(self) -> Sequence[Failure]:
        """What could not be assessed, each with its `file`, its `stock` if that is a fishery's, and a `message`."""
        return self.batch.failed

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 batch --json` prints."""
        from tier4cli.report.workbooks import rbc_table

        return rbc_table.record(self.batch)

    def write(
        self,
        folder: Location = DEFAULT_FOLDER,
        *,
        formats: str | Iterable[str] = "html",
        templates: Location | None = None,
        detail: str = "brief",
        **title_page: Any,
    ) -> Written:
        """Write the meeting pack, as `tier4 batch` does: the paper, its audit, the managers' table and the JSON.

        Args:
            folder: Where to write.
            formats: Any of "html", "docx" and "pdf".
            templates: A folder of your own templates.
            detail: "brief" for two pages a stock, or "full" to add the diagnostics.
            title_page: Any of `title`, `meeting`, `authors`, `date`, `opening` and `recommendations`. They outrank
                meeting.toml.
        """
        from tier4cli.report.papers.meeting import meeting_audit, meeting_paper

        meeting = self.project.meeting(**title_page)
        paper = meeting_paper(self._assessed(), meeting, edition_of(templates, detail))
        files = report_files(paper, Path(folder, PAPER_STEM), formats, templates)
        files |= report_file(meeting_audit(self.batch, meeting), Path(folder, AUDIT_FILE), templates)
        for name in TABLE_FILES:
            files[Path(folder, name)] = self._table_file(Path(name).suffix, meeting)
        return self._write(files)

    def write_paper(
        self, path: Location, *, templates: Location | None = None, detail: str = "brief", **title_page: Any
    ) -> Written:
        """Write the meeting paper alone, as .html, .docx or .pdf. The other arguments are those of `write`."""
        from tier4cli.report.papers.meeting import meeting_paper

        paper = meeting_paper(
            self._assessed(), self.project.meeting(**title_page), edition_of(templates, detail)
        )
        return self._write(report_file(paper, Path(path), templates))

    def write_audit(self, path: Location, *, templates: Location | None = None, **title_page: Any) -> Written:
        """Write the paper's audit alone: the warnings, revised figures, settings, cells and checksums."""
        from tier4cli.report.papers.meeting import meeting_audit

        audit = meeting_audit(self._assessed(), self.project.meeting(**title_page))
        return self._write(report_file(audit, Path(path), templates))

    def write_report(
        self,
        stock: str | tuple[str, str],
        path: Location,
        *,
        templates: Location | None = None,
        detail: str = "brief",
        date: Any = None,
    ) -> Written:
        """Write one stock's report, as `tier4 assess` does, as .html, .docx or .pdf."""
        from tier4cli.report.papers.stock import stock_report

        report = stock_report(
            self[stock], self.batch.record, meeting_from(None, date=date), edition_of(templates, detail)
        )
        return self._write(report_file(report, Path(path), templates))

    def export(self, path: Location, *, date: Any = None) -> Written:
        """Write the managers' table alone, as `tier4 export` does, as .xlsx, .csv or .json."""
        file = Path(path)
        if file.suffix.lower() not in TABLE_ENDINGS:
            message = f"The table's name must end in {text.listed(TABLE_ENDINGS, 'or')}."
            raise InputError.at(Place(file_name(file)), message)
        return self._write({file: self._table_file(file.suffix.lower(), meeting_from(None, date=date))})

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers import since_last_year, summaries

        return [*summaries.batch_summary(self.batch), *since_last_year.in_terminal(self.batch)]

    def _main_table(self) -> "pandas.DataFrame":
        return self.table.drop(columns="notes")

    def _assessed(self) -> Batch:
        """The run, if there is anything in it to write. Otherwise raises `InputError`, with what stopped it."""
        if not self.batch.stocks:
            raise InputError(problem for failure in self.failed for problem in failure.problems)
        return self.batch

    def _table_file(self, ending: str, meeting: Meeting) -> bytes:
        from tier4cli.report.workbooks import rbc_table

        batch = self._assessed()
        if ending == ".xlsx":
            from tier4cli.report.workbooks.managers import managers_workbook

            return managers_workbook(batch, meeting)
        return rbc_table.as_csv(batch) if ending == ".csv" else self._json()

    def _write(self, files: Mapping[Path, bytes]) -> Written:
        stocks = [assessment.stock for assessment in self]
        inputs = {Path(file.name) for stock in stocks for file in stock.files}
        inputs |= {Path(file.name) for file in self.batch.record.files}
        return write_results(files, inputs, stocks, self.baseline)


class StockAdvice(Result):
    """The advice for one stock, apart from any quota group: what `tier4 assess` gives."""

    def __init__(self, assessment: Assessment, record: DecisionRecord, baseline: Baseline) -> None:
        self.assessment, self.record, self.baseline = assessment, record, baseline

    @property
    def warnings(self) -> Sequence[CodedWarning]:
        return self.assessment.warnings

    def to_dict(self) -> dict[str, Any]:
        return self.assessment.to_dict()

    def summary(self) -> Iterable[Block]:
        from tier4cli.report.papers import summaries

        return summaries.assessment_summary(self.assessment)

    def _main_table(self) -> "pandas.DataFrame":
        return self.assessment.series

    def write(
        self, folder: Path, *, formats: Iterable[str], templates: Path | None, detail: str, date: str | None
    ) -> Written:
        """Write the stock's report and its JSON, named after its file."""
        from tier4cli.report.papers.stock import stock_report

        stock = self.assessment.stock
        stem = folder / stem_for(stock)
        meeting, edition = meeting_from(None, date=date), edition_of(templates, detail)
        files = report_files(
            stock_report(self.assessment, self.record, meeting, edition), stem, formats, templates
        )
        files |= with_endings(stem, {"json": self._json()})
        return write_results(
            files, [Path(file.name) for file in (*stock.files, *self.record.files)], [stock], self.baseline
        )
