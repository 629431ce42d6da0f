"""`tier4 explore`."""

from pathlib import Path
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.workflow.writing.names import DEFAULT_FOLDER


def explore(
    stocks: options.Stocks = None,
    *,
    inputs: options.ProjectOptions,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
    out: Annotated[
        Path | None,
        options.path_option("--out", "DIR", f"Where to keep the what-ifs. Default: {DEFAULT_FOLDER}."),
    ] = None,
    templates: options.TemplateFolder = None,
    detail: options.Detail = "brief",
    title_page: options.TitleOptions,
    date: options.Date = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", help="Default: any that is free.", show_default=False),
    ] = 0,
) -> None:
    """Answer the meeting's what-ifs on a live page, beside the base case, and record its decisions."""
    from tier4cli.explore.app import Explorer  # `tier4 --help` does not wait for Flask
    from tier4cli.explore.server import listen, open_in_browser

    project = inputs.project(stocks, previous, sensitivities)
    explorer = Explorer(project, out or DEFAULT_FOLDER, templates, detail, vars(title_page) | {"date": date})
    sitting, moment = explorer.sitting, explorer.sitting.now()
    console.tell(*sitting.workspace.baseline.notices, *filter(None, [moment.kept_trouble]))
    console.tell_failures(moment.snapshot.batch.failed)
    if not moment.snapshot.cases:
        raise typer.Exit(1)

    def announce(address: str) -> None:
        print(address, flush=True)
        console.tell("Only this computer can open that address. Press Ctrl-C to stop.")
        if not no_browser:
            open_in_browser(address)

    listen(explorer, port, announce)
    if commands := sitting.commands():
        console.tell("", f"The what-ifs that are kept in {sitting.kept.path}:", *commands)
