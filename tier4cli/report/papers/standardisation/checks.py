"""What the checks of a logbook found: as a table, and in a few words."""

import math
from collections.abc import Sequence

from tier4cli.base import text
from tier4cli.report.document import Table
from tier4cli.standardisation.checks import EFFORT, LEAST_MOVE, REPEATS, TERM, ZEROS
from tier4cli.standardisation.results import Check

IN_BRACKETS = "In brackets is how far allowing for a failed check would move the mean of the last four years."
_SLIGHT = 0.01
_SUBJECTS = {TERM: "Other columns", EFFORT: "Effort", ZEROS: "Zero catches", REPEATS: "Repeated shots"}
_DOUBTS = {
    TERM: "{column} is left out of the model",
    EFFORT: "catch is not in proportion to effort",
    ZEROS: "shots with no catch are left out",
    REPEATS: "shots seem to be repeated",
}


def checks_table(checks: Sequence[Check]) -> Table:
    """The table of every check, those that passed too."""
    rows = []
    for check in checks:
        moves = ("", "")
        if move := check.move:
            is_slight = abs(move.greatest) < _SLIGHT
            moves = (
                ("Under 1%", "")
                if is_slight
                else (f"{_signed(move.greatest)} in {move.year}", _signed(move.recent))
            )
        result = "Failed" if not check.passed else "Passed" if check.tried or not check.column else "Skipped"
        rows.append((check.tried or _SUBJECTS[check.name], check.found, *moves, result))
    return Table(
        "Each check, and how far its model would move the index.",
        ("Check", "Found", "Greatest move", "Last four years", "Result"),
        rows,
        "llrrl",
        strong=[position for position, check in enumerate(checks) if not check.passed],
    )


def _signed(move: float) -> str:
    return text.percent(move, signed=True)


def doubts(checks: Sequence[Check]) -> list[str]:
    """A few words on each kind of check that failed, with the move in the last four years' mean if it is known."""
    first_failed: dict[str, Check] = {}
    for check in checks:
        if not check.passed:
            first_failed.setdefault(check.name, check)
    return [
        _DOUBTS[check.name].format(column=check.column)
        + (f" ({_signed(check.move.recent)})" if check.move else "")
        for check in first_failed.values()
    ]


def verdict(checks: Sequence[Check]) -> str:
    """A sentence on what all the checks found."""
    if failed := doubts(checks):
        has_moves = any(check.move for check in checks if not check.passed)
        return text.sentences(
            f"The checks found that {text.listed(failed)}.", IN_BRACKETS if has_moves else ""
        )
    return "The records passed the checks for a term left out, effort, zero catches and repeated shots."


def method() -> str:
    """The sentences that say how the checks work."""
    return (
        "Each check fits another model to the same records, and sets its index against that of the main effects. "
        f"It fails if the evidence for that model is strong, and some year moves by over about "
        f"{text.percent(math.expm1(LEAST_MOVE))}; or if many records repeat a shot. No check changes the index."
    )
