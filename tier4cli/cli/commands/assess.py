"""`tier4 assess`."""

from pathlib import Path

from tier4cli.advice.procedure import assess_since
from tier4cli.advice.revisions import matching
from tier4cli.cli import console, options
from tier4cli.inputs.meeting import meeting_from
from tier4cli.inputs.reader import load
from tier4cli.inputs.sensitivities import typed_what_ifs
from tier4cli.report.formats import Templates, render
from tier4cli.workflow import output
from tier4cli.workflow.baseline import baseline_for


def assess(
    stock: options.StockFile = None,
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
    date: options.Date = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Assess one stock: a summary here, and a report."""
    paths = options.series_files(
        stock, catch=catch, discards=discards, state=state, cpue=cpue, lengths=lengths, stocks=stock_list
    )
    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    wanted, own_templates = options.formats_wanted(formats, out, as_json), Templates(templates)
    read = load(paths, settings, typed_what_ifs(options.split_pairs(sensitivities, "--sensitivity")))
    baseline = baseline_for(previous, [paths], settings)
    assessment = assess_since(read, matching(baseline.results or (), read.name, must=True))
    if as_json:
        console.print_json(assessment.to_dict())
    else:
        from tier4cli.report.formats import terminal  # --json alone needs no prose, and no rich
        from tier4cli.report.papers import summaries

        terminal.show(summaries.assessment_summary(assessment))
    if strict:
        console.enforce_strict(assessment.warnings)
    if wanted:
        from tier4cli.report.papers.stock import stock_report

        files = render(stock_report(assessment, meeting_from(None, date=date)), wanted, own_templates)
        files["json"] = console.as_json(assessment.to_dict()).encode()
        named = output.named((out or options.DEFAULT_OUT) / output.stem_for(read), files)
        baseline.write(named, [Path(file.name) for file in read.files], [read])
