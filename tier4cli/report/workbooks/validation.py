"""Excel's checks on what is typed, as XlsxWriter's options."""

from typing import Any

from tier4cli.rules import RULES
from tier4cli.series import EARLIEST_YEAR, LATEST_YEAR, Span
from tier4cli.settings import declarations

_OPERATORS = {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_LONGEST_MESSAGE = 255


def for_setting(name: str, cell: str) -> dict[str, Any]:
    declared = declarations()[name]
    messages = {
        "input_message": declared.meaning[:_LONGEST_MESSAGE],
        "error_title": "Not allowed",
        "error_message": f"{name} must be {declared.allowed}."[:_LONGEST_MESSAGE],
    }
    words = [*RULES] if name == "rule" else ["yes", "no"] if declared.kind is bool else [*declared.words]
    if words:
        return messages | {"validate": "list", "source": words, "show_error": declared.kind is not Span}
    if declared.kind not in (int, float):
        return messages | {"validate": "any"}
    tests = [
        f"ISNUMBER({cell})",
        *(f"{cell}{_OPERATORS[bound]}{at:g}" for bound, at in declared.bounds.items()),
    ]
    formula = f"AND({','.join([*tests, *([f'{cell}=INT({cell})'] if declared.kind is int else [])])})"
    return messages | {
        "validate": "custom",
        "value": f'=IF({cell}="off",TRUE,{formula})' if declared.optional else f"={formula}",
    }


def for_series(name: str) -> dict[str, Any]:
    """These only warn, since the reader also takes seasons and NA."""
    warning = {"error_type": "warning", "error_title": "Check this value", "validate": "decimal"}
    if name == "year":
        between = {"criteria": "between", "minimum": EARLIEST_YEAR, "maximum": LATEST_YEAR}
        return warning | between | {"error_message": "This should be a year, such as 1996."}
    return warning | {"criteria": ">=", "value": 0, "error_message": "This should be a number, 0 or more."}
