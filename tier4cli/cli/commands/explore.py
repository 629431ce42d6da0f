"""`tier4 explore`."""

from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.report.formats import Templates


def explore(
    stocks: options.Stocks = None,
    *,
    inputs: options.ProjectOptions,
    sensitivities: options.Sensitivities = None,
    previous: options.Previous = None,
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
    """Answer the meeting's what-ifs on a live page, beside the base case."""
    from tier4cli.explore.app import Explorer  # `tier4 --help` does not wait for Flask
    from tier4cli.explore.server import listen, open_in_browser

    project = inputs.project(stocks, previous, sensitivities)
    explorer = Explorer(project, project.meeting(**vars(title_page), date=date), Templates(templates), detail)
    console.tell(*explorer.workspace.baseline.notices)
    console.tell_failures(explorer.workspace.batch.failed)
    if not explorer.workspace.cases:
        raise typer.Exit(1)

    def announce(address: str) -> None:
        print(address, flush=True)
        console.tell("Only this computer can open that address. Press Ctrl-C to stop.")
        if not no_browser:
            open_in_browser(address)

    listen(explorer, port, announce)
    if commands := explorer.minutes.commands():
        console.tell("", "The what-ifs that were kept:", *commands)
