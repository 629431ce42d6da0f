"""Excel's checks on what is typed, as XlsxWriter's options."""

from typing import Any

from tier4cli.base.declarations import Declaration
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, Span
from tier4cli.model.settings import declaration_of
from tier4cli.rules import RULES

_OPERATORS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_LONGEST_MESSAGE = 255  # Excel's limit, in characters


def for_setting(name: str, cell: str) -> dict[str, Any]:
    """The check on a setting's cell in a stock's workbook. The setting `rule` gets a list of the rules."""
    options = for_declared(declaration_of(name), name, cell)
    if name == "rule":
        options |= {"validate": "list", "source": list(RULES)}
    return options


def for_declared(declared: Declaration, label: str, cell: str) -> dict[str, Any]:
    """The check that a declaration sets on a cell, with the setting's meaning as the cell's prompt."""
    messages = {
        "input_message": declared.meaning[:_LONGEST_MESSAGE],
        "error_title": "Not allowed",
        "error_message": f"{label} must be {declared.allowed}."[:_LONGEST_MESSAGE],
    }
    if words := _words(declared):
        takes_more = declared.kind in (Span, str)
        return messages | {"validate": "list", "source": words, "show_error": not takes_more}
    if declared.kind not in (int, float):
        return messages | {"validate": "any"}
    return messages | {"validate": "custom", "value": f"={allows(declared, cell)}"}


def allows(declared: Declaration, cell: str) -> str:
    """A formula for whether a cell holds a number, or one of the words, that a setting allows."""
    if declared.kind in (int, float):
        tests = [f"ISNUMBER({cell})"]
        tests += [f"{cell}{_OPERATORS[bound]}{limit:g}" for bound, limit in declared.bounds.items()]
        if declared.kind is int:
            tests.append(f"{cell}=INT({cell})")
        formula = f"AND({','.join(tests)})"
    else:
        tests = [f'{cell}="{word}"' for word in _words(declared)]
        formula = f"OR({','.join(tests)})"
    return f'IF({cell}="off",TRUE,{formula})' if declared.optional else formula


def _words(declared: Declaration) -> list[str]:
    return ["yes", "no"] if declared.kind is bool else [*declared.words]


def for_series(name: str) -> dict[str, Any]:
    """The check on a column of yearly data. It only warns, since the reader also takes seasons and NA."""
    warning = {"error_type": "warning", "error_title": "Check this value", "validate": "decimal"}
    if name == "discard_valid":
        return warning | {
            "validate": "list",
            "source": ["yes", "no"],
            "error_message": "This should be yes or no.",
        }
    if name == "year":
        between = {"criteria": "between", "minimum": EARLIEST_YEAR, "maximum": LATEST_YEAR}
        return warning | between | {"error_message": "This should be a year, such as 1996."}
    return warning | {"criteria": ">=", "value": 0, "error_message": "This should be a number, 0 or more."}
