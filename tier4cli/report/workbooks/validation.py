"""Excel's checks on what is typed, as XlsxWriter's options."""

from typing import Any

from tier4cli.base.declarations import Declaration
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, Span
from tier4cli.model.settings import declarations
from tier4cli.rules import RULES

_OPERATORS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_LONGEST_MESSAGE = 255


def for_setting(name: str, cell: str) -> dict[str, Any]:
    options = for_declared(declarations()[name], name, cell)
    return options | {"validate": "list", "source": [*RULES]} if name == "rule" else options


def for_declared(declared: Declaration, label: str, cell: str) -> dict[str, Any]:
    messages = {
        "input_message": declared.meaning[:_LONGEST_MESSAGE],
        "error_title": "Not allowed",
        "error_message": f"{label} must be {declared.allowed}."[:_LONGEST_MESSAGE],
    }
    if words := _words(declared):
        return messages | {"validate": "list", "source": words, "show_error": declared.kind is not Span}
    if declared.kind not in (int, float):
        return messages | {"validate": "any"}
    return messages | {"validate": "custom", "value": f"={allows(declared, cell)}"}


def allows(declared: Declaration, cell: str) -> str:
    """A formula for whether a cell holds a number, or one of the words, that a setting allows."""
    if declared.kind in (int, float):
        tests = [f"{cell}{_OPERATORS[bound]}{at:g}" for bound, at in declared.bounds.items()]
        whole = [f"{cell}=INT({cell})"] if declared.kind is int else []
        formula = f"AND({','.join([f'ISNUMBER({cell})', *tests, *whole])})"
    else:
        formula = "OR({})".format(",".join(f'{cell}="{word}"' for word in _words(declared)))
    return f'IF({cell}="off",TRUE,{formula})' if declared.optional else formula


def _words(declared: Declaration) -> list[str]:
    return ["yes", "no"] if declared.kind is bool else [*declared.words]


def for_series(name: str) -> dict[str, Any]:
    """These only warn, since the reader also takes seasons and NA."""
    warning = {"error_type": "warning", "error_title": "Check this value", "validate": "decimal"}
    if name == "year":
        between = {"criteria": "between", "minimum": EARLIEST_YEAR, "maximum": LATEST_YEAR}
        return warning | between | {"error_message": "This should be a year, such as 1996."}
    return warning | {"criteria": ">=", "value": 0, "error_message": "This should be a number, 0 or more."}
