"""The `tier4` command and its subcommands."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from tier4cli.base.version import __version__

_COMMAND_MODULES = {
    "assess": "assess",
    "batch": "batch",
    "export": "batch",
    "explore": "explore",
    "check": "check",
    "standardise": "standardise",
    "new": "new",
    "rules": "rules",
    "compare": "rules",
    "simulate": "simulate",
}


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """With only the command that the arguments name, so that it waits for no other's imports; or with all."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(tier4)
    named = [name for name in arguments[:1] if name in _COMMAND_MODULES]
    for name in named or _COMMAND_MODULES:
        app.command()(getattr(import_module(f"tier4cli.cli.commands.{_COMMAND_MODULES[name]}"), name))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"tier4 {__version__}")
        raise typer.Exit


def tier4(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Tier 4 and other data-limited harvest rules, from spreadsheets to a committee paper.

    To try it: tier4 new east.xlsx --example mirror_dory_east, then tier4 assess east.xlsx.
    """
