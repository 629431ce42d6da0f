"""`tier4 standardise`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.cli.progress import progress_bar
from tier4cli.inputs.meeting import meeting_from
from tier4cli.report.formats import Templates, render
from tier4cli.workflow import output


def standardise(
    logbook: Annotated[
        Path,
        typer.Argument(
            metavar="LOGBOOK|STOCK", help="A file of shots, or a stock that names one.", readable=False
        ),
    ],
    pairs: options.Set = None,
    through: options.Through = None,
    out: options.Out = None,
    formats: options.Format = None,
    templates: options.TemplateFolder = None,
    date: options.Date = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Make a CPUE index from a logbook: a summary here, a report, and a CSV for assess --cpue."""
    settings = options.typed_settings(pairs, through=through)
    wanted, own_templates = options.formats_wanted(formats, out, as_json), Templates(templates)
    from tier4cli.inputs.logbooks.standalone import read_logbook  # pandas is slow to import

    with progress_bar("Reading and fitting") as progress:
        result = read_logbook(logbook, settings, progress)
    if as_json:
        console.print_json(result.to_dict())
    else:
        from tier4cli.report.formats import terminal  # --json alone needs no prose, and no rich
        from tier4cli.report.papers.standardisation.paper import summary

        terminal.show(summary(result))
    if strict:
        console.enforce_strict(result.every_warning)
    if wanted:
        from tier4cli.report.papers.standardisation import paper, tables

        files = render(paper.report(result, meeting_from(None, date=date)), wanted, own_templates)
        files |= {"json": console.as_json(result.to_dict()).encode(), "csv": tables.index_csv(result)}
        stem = "-".join([*dict.fromkeys(map(output.slug, (logbook.stem, result.name))), "cpue"])
        named = output.named((out or options.DEFAULT_OUT) / stem, files)
        output.write_all(named, [Path(file.name) for file in result.files])
        console.tell_written(named)
