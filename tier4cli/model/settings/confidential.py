"""What may be shown of confidential records, and settings that list some of them."""

import re
from collections.abc import Callable
from typing import Self, TypeVar

from tier4cli.base.text import key

T = TypeVar("T")

WITHHELD = "[withheld]"
_PUBLIC = re.compile(
    r"(?:fishing|calendar|financial|quota|management|statistical|stat|sef|target|common|scientific|catch|effort)?"
    r"(?:year|yr|season|quarter|month|daynight|depth|zone|area|subarea|region|division|stratum|state|jurisdiction|"
    r"fishery|sector|fleet|gear|method|pass|stock|species|spc|spp|taxon|caab|csiro|"
    r"(?<=common)name|(?<=scientific)name|unit)"
    r"s?(?:name|code|id|type|no|m)?"
)
_OF_VESSELS = re.compile(r"vessel|boat|callsign|distinguishing|^ship")


def is_public(heading: str) -> bool:
    """Whether a column's labels may be shown. Any that is not known to be harmless could name a vessel or a place."""
    return bool(_PUBLIC.fullmatch(key(heading)))


def names_vessels(select: str) -> bool:
    """Whether a selection is by a column of vessels. Its table is then confidential."""
    return any(_OF_VESSELS.search(key(clause.partition(":")[0])) for clause in select.split(";"))


class Withheld(str):
    """A setting that reads as it may be shown, wherever it goes. Only `in_full` gives all that was typed.

    Two are equal only if they are so in full. One also equals the plain text that it reads as.
    """

    typed: str

    @classmethod
    def of(cls, shown: str, typed: str) -> Self:
        withheld = cls(shown)
        withheld.typed = typed
        return withheld

    def __eq__(self, other: object) -> bool:
        return self.typed == other.typed if isinstance(other, Withheld) else str(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def in_full(value: T) -> T | str:
    """A setting with nothing withheld. No output but next year's inputs may have it."""
    return value.typed if isinstance(value, Withheld) else value


def public_select(select: str, may_show: Callable[[str], bool] = is_public) -> str:
    """A selection such as 'Vessel: A; Zone: 10', with only the labels of the columns that may be shown."""

    def shown(clause: str) -> str:
        column, colon, labels = clause.partition(":")
        if not clause.strip() or (colon and may_show(column.rpartition("!")[2]) and ":" not in labels):
            return clause
        return f"{column}: {WITHHELD}" if colon else WITHHELD

    public = ";".join(map(shown, in_full(select).split(";")))
    return select if public == in_full(select) else Withheld.of(public, in_full(select))
