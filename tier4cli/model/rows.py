"""The account of a table's rows: what became of each, as one stock read it."""

from enum import StrEnum
from typing import NamedTuple

from tier4cli.base.errors import Place


class RowFate(StrEnum):
    """What can become of a row."""

    TAKEN = "taken"
    AS_STATE = "taken as State catch"
    COUNTED_TWICE = "taken, perhaps twice"
    TOTAL = "a total of other rows"
    BLANK = "blank"
    ABSENT = "absent"
    ANOTHER_STOCKS = "another stock's"
    NOT_SELECTED = "left out"
    PASSED_OVER = "left out, but may be this stock's"


class RowEntry(NamedTuple):
    """Some rows of one table that had one fate. A table's entries add up to its rows."""

    place: Place
    """Where the table's years are headed."""
    fate: RowFate
    rows: int
    """How many there are: 0 for rows that are absent."""
    detail: str = ""
    code: str | None = None
    """The code of the warning that reports them, if one does."""
