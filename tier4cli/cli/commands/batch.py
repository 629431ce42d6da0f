"""`tier4 batch` and `tier4 export`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.advice.batch import Batch
from tier4cli.cli import console, options
from tier4cli.cli.stocks import assess_all
from tier4cli.inputs.files import Paths
from tier4cli.inputs.meeting import find_meeting_file, meeting_from
from tier4cli.inputs.sensitivities import typed_what_ifs
from tier4cli.model.meeting import Meeting
from tier4cli.model.settings import check_typed
from tier4cli.model.stock import Stock
from tier4cli.report.formats import Templates, render, terminal
from tier4cli.report.papers import since_last_year, summaries
from tier4cli.report.papers.meeting import meeting_paper
from tier4cli.report.workbooks import rbc_table
from tier4cli.workflow import output
from tier4cli.workflow.baseline import PAPER_STEM, TABLE_FILES, Baseline, baseline_for
from tier4cli.workflow.folders import file_sets
from tier4cli.workflow.workers import Workers

_TABLE_ENDINGS = (".xlsx", ".csv", ".json")


def batch(
    stocks: options.Stocks = None,
    catch: options.Catch = None,
    discards: options.Discards = None,
    state: options.State = None,
    cpue: options.Cpue = None,
    lengths: options.Lengths = None,
    stock_list: options.StockList = None,
    pairs: options.Set = None,
    sensitivities: options.Sensitivities = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    previous: options.Previous = None,
    out: options.Out = None,
    formats: options.Format = None,
    templates: options.TemplateFolder = None,
    title: options.Title = None,
    meeting: options.MeetingName = None,
    authors: options.Authors = None,
    date: options.Date = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Assess every stock: one paper, and the managers' table.

    The title page comes from the options, or from a meeting.toml beside the stocks.
    """
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    wanted, own_templates = options.formats_wanted(formats, out, as_json), Templates(templates)
    paths = file_sets(
        stocks,
        settings,
        catch=catch,
        discards=discards,
        state=state,
        cpue=cpue,
        lengths=lengths,
        stocks=stock_list,
    )
    named = stocks or list(paths[0].values())
    about = meeting_from(find_meeting_file(named), title=title, meeting=meeting, authors=authors, date=date)
    asked = typed_what_ifs(options.split_pairs(sensitivities, "--sensitivity"))
    baseline = _baseline(previous, paths, settings)
    with Workers(jobs) as workers:
        assessed = assess_all(paths, settings, baseline.results, workers, asked)
    _show(assessed, as_json, strict)
    if wanted and assessed.stocks:
        folder = out or options.DEFAULT_OUT
        papers = render(meeting_paper(assessed, about), wanted, own_templates)
        files = output.named(folder / PAPER_STEM, papers)
        for name in TABLE_FILES:
            files[folder / name] = _table(assessed, Path(name).suffix, about)
        baseline.write(files, _inputs(paths), _stocks(assessed))
    _finish(assessed)


def export(
    to: Annotated[Path, options.path_option("--to", "FILE", "The table's file: .xlsx, .csv or .json.")],
    stocks: options.Stocks = None,
    catch: options.Catch = None,
    discards: options.Discards = None,
    state: options.State = None,
    cpue: options.Cpue = None,
    lengths: options.Lengths = None,
    stock_list: options.StockList = None,
    pairs: options.Set = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    previous: options.Previous = None,
    date: options.Date = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Write the managers' table of RBCs and TACs, alone."""
    ending = to.suffix.lower()
    if ending not in _TABLE_ENDINGS:
        raise typer.BadParameter("the file's name must end in .xlsx, .csv or .json.", param_hint="--to")
    output.check_replaceable(to)
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    paths = file_sets(
        stocks,
        settings,
        catch=catch,
        discards=discards,
        state=state,
        cpue=cpue,
        lengths=lengths,
        stocks=stock_list,
    )
    baseline = _baseline(previous, paths, settings)
    with Workers(jobs) as workers:
        assessed = assess_all(paths, settings, baseline.results, workers)
    _show(assessed, as_json, strict)
    if assessed.stocks:
        table = _table(assessed, ending, meeting_from(None, date=date))
        baseline.write({to: table}, _inputs(paths), _stocks(assessed))
    _finish(assessed)


def _baseline(previous: Path | None, sets: list[Paths], settings: dict[str, object]) -> Baseline:
    check_typed(settings)
    return baseline_for(previous, sets, settings)


def _inputs(sets: list[Paths]) -> list[Path]:
    return [path for paths in sets for path in paths.values()]


def _stocks(assessed: Batch) -> list[Stock]:
    return [assessment.stock for assessment in assessed.stocks]


def _table(assessed: Batch, ending: str, about: Meeting) -> bytes:
    if ending == ".xlsx":
        from tier4cli.report.workbooks.managers import managers_workbook  # XlsxWriter is slow to import

        return managers_workbook(assessed, about)
    return (
        rbc_table.as_csv(assessed)
        if ending == ".csv"
        else console.as_json(rbc_table.record(assessed)).encode()
    )


def _show(assessed: Batch, as_json: bool, strict: bool) -> None:
    if as_json:
        console.print_json(rbc_table.record(assessed))
    else:
        terminal.show([*summaries.batch_summary(assessed), *since_last_year.in_terminal(assessed)])
    console.tell_failures(assessed.failed)
    if strict:
        console.enforce_strict(assessed.warnings)


def _finish(assessed: Batch) -> None:
    if assessed.failed:
        total = len(assessed.failed) + len(assessed.stocks)
        console.tell(f"\n{len(assessed.failed)} of {total} could not be assessed: see above.")
        raise typer.Exit(1)
