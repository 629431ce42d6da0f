"""`tier4 explore`."""

import threading
import webbrowser
from functools import partial
from typing import Annotated

import typer

from tier4cli.cli import console, options
from tier4cli.inputs.meeting import find_meeting_file, meeting_from
from tier4cli.inputs.sensitivities import typed_what_ifs
from tier4cli.model.settings import check_typed
from tier4cli.report.formats import Templates
from tier4cli.workflow.baseline import baseline_for
from tier4cli.workflow.folders import file_sets


def explore(
    stocks: options.Stocks = None,
    catch: options.Catch = None,
    discards: options.Discards = None,
    state_catch: options.State = None,
    cpue: options.Cpue = None,
    lengths: options.Lengths = None,
    stock_list: options.StockList = None,
    pairs: options.Set = None,
    sensitivities: options.Sensitivities = None,
    reference_years: options.ReferenceYears = None,
    through: options.Through = None,
    previous: options.Previous = None,
    templates: options.TemplateFolder = None,
    title: options.Title = None,
    meeting: options.MeetingName = None,
    authors: options.Authors = None,
    date: options.Date = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="N", help="Default: any that is free.", show_default=False),
    ] = 0,
) -> None:
    """Answer the meeting's what-ifs on a live page, beside the base case."""
    from tier4cli.explore.app import Explorer  # `tier4 --help` need not wait for Flask
    from tier4cli.explore.server import serve
    from tier4cli.explore.workspace import Inputs, Workspace

    settings = options.typed_settings(pairs, reference_years=reference_years, through=through)
    check_typed(settings)
    find_files = partial(
        file_sets,
        stocks,
        settings,
        catch=catch,
        discards=discards,
        state=state_catch,
        cpue=cpue,
        lengths=lengths,
        stocks=stock_list,
    )
    named = stocks or list(find_files()[0].values())
    about = meeting_from(find_meeting_file(named), title=title, meeting=meeting, authors=authors, date=date)
    asked = typed_what_ifs(options.split_pairs(sensitivities, "--sensitivity"))
    folders = [path for path in named if path.is_dir()]
    last_year = baseline_for(previous, find_files(), settings).results
    workspace = Workspace(Inputs(find_files, folders, settings, asked, last_year, previous))
    console.tell_failures(workspace.batch.failed)
    if not workspace.cases:
        raise typer.Exit(1)

    def announce(address: str) -> None:
        print(address, flush=True)
        console.tell("Only this computer can open that address. Press Ctrl-C to stop.")
        if not no_browser:  # opening it may not return until the browser is closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    explorer = Explorer(workspace, about, Templates(templates))
    serve(explorer, port, announce)
    if commands := explorer.minutes.commands():
        console.tell("\n".join(["", "The what-ifs that were kept:", *commands]))
