"""What the checks of a logbook found: as a table, and in a few words."""

import math
from collections.abc import Sequence

from tier4cli.base import text
from tier4cli.report.document import Table
from tier4cli.standardisation.checks import EFFORT, LEAST_MOVE, REPEATS, TERM, ZEROS
from tier4cli.standardisation.results import LogbookCheck

_SLIGHT = 0.01
_SUBJECTS = {TERM: "Other columns", EFFORT: "Effort", ZEROS: "Zero catches", REPEATS: "Repeated shots"}
_DOUBTS = {
    TERM: "{column} is left out of the model",
    EFFORT: "catch is not in proportion to effort",
    ZEROS: "shots with no catch are left out",
    REPEATS: "shots seem to be repeated",
}


def checks_table(checks: Sequence[LogbookCheck]) -> Table:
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


def _first_failures(checks: Sequence[LogbookCheck]) -> list[LogbookCheck]:
    """The first check of each kind that failed."""
    failed: dict[str, LogbookCheck] = {}
    for check in checks:
        if not check.passed:
            failed.setdefault(check.name, check)
    return list(failed.values())


def _doubt(check: LogbookCheck) -> str:
    return _DOUBTS[check.name].format(column=check.column)


def doubts(checks: Sequence[LogbookCheck]) -> list[str]:
    """A few words on each kind of check that failed, with the move in the last four years' mean if it is known."""
    return [
        _doubt(check) + (f" ({_signed(check.move.recent)})" if check.move else "")
        for check in _first_failures(checks)
    ]


def verdict(checks: Sequence[LogbookCheck]) -> str:
    """A sentence on each kind of check that failed, or one to say that none did."""
    sentences = [
        f"A check found that {_doubt(check)}"
        + (
            f"; allowing for that moves the last four years by {_signed(check.move.recent)}."
            if check.move
            else "."
        )
        for check in _first_failures(checks)
    ]
    return text.sentences(*sentences) or "The records passed all four checks."


def method() -> str:
    """The sentences that say how the checks work."""
    return (
        "Each check fits another model to the same records, and sets its index against that of the main effects. "
        f"It fails if the evidence for that model is strong, and some year moves by over about "
        f"{text.percent(math.expm1(LEAST_MOVE))}; or if many records repeat a shot. No check changes the index."
    )
