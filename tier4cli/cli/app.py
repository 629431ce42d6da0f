"""The `tier4` command and its subcommands."""

from typing import Annotated

import typer

from tier4cli.cli.assess import assess
from tier4cli.cli.batch import batch, export
from tier4cli.cli.check import check
from tier4cli.cli.new import new
from tier4cli.cli.rules import compare, rules
from tier4cli.cli.simulate import simulate
from tier4cli.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"tier4 {__version__}")
        raise typer.Exit


@app.callback()
def tier4(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Tier 4 and other data-limited harvest rules, from spreadsheets to a committee paper.

    To try it: tier4 new east.xlsx --example mirror_dory_east, then tier4 assess east.xlsx.
    """


for command in (assess, batch, export, check, new, rules, compare, simulate):
    app.command()(command)
