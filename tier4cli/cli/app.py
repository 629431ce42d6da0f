"""The `tier4` command and its subcommands."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Annotated, Any

import typer

from tier4cli.base.version import __version__

_COMMAND_MODULES = {
    "assess": "assess",
    "batch": "batch",
    "export": "batch",
    "decide": "decide",
    "explore": "explore",
    "check": "check",
    "standardise": "standardise",
    "new": "new",
    "rules": "rules",
    "compare": "rules",
    "simulate": "simulate",
}


def build_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """The app with only the command that the arguments name, so that it waits for no other's imports; or with all."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(tier4)
    named = [name for name in arguments[:1] if name in _COMMAND_MODULES]
    for name in named or _COMMAND_MODULES:
        command = getattr(import_module(f"tier4cli.cli.commands.{_COMMAND_MODULES[name]}"), name)
        app.command(name, help=inspect.getdoc(command))(_with_groups_spread(command))
    return app


def _with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """A command as typer needs it: each argument that is a dataclass of options gives way to those options."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    def run(**values: object) -> None:
        for name, group in groups.items():
            values[name] = group(**{option.name: values.pop(option.name) for option in fields(group)})
        command(**values)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    return run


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
