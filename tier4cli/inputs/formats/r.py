"""R's .rds, .rda and .RData: each data frame, at the top or in a list, as a DataFrame."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas
from rdata.parser import CharFlags, RObject, RObjectType

from tier4cli.base.arrays import Array
from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.cells import as_text
from tier4cli.inputs.formats import limits
from tier4cli.inputs.formats.r_objects import SAVE_ALONE, parsed

_NOT_PLAIN = "(not a plain column)"
"""What each cell of a list or matrix column is taken to hold, so that it is accounted for, and is no number."""
_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_SECONDS_A_DAY = 86_400
_LATEST_SECOND = 9e9
"""pandas' times reach about so far each way from 1970. R's go on to infinity."""
_LARGEST_EXACT = 2**53
_NA_INTEGER64 = -(2**63)


def frames(data: bytes, file: str, progress: Callable[[float], None]) -> list[tuple[str, pandas.DataFrame]]:
    """Read each data frame with its name, which is blank for that of an .rds. Raises `InputError`."""
    place = Place(file)
    try:
        contents = parsed(data, place, progress)
        reader = _FrameReader(contents.extra.encoding or "utf-8", place)
        found = list(reader.frames_in(contents.object, ()))
    except InputError:
        raise
    except Exception as error:  # the parser fails on a damaged file in many ways of its own
        message = f"The file is damaged, or has an object that cannot be passed over. {SAVE_ALONE}"
        raise InputError.at(place, message) from error
    if not found:
        raise InputError.at(place, "The file has no data frame. In R, save one, as as.data.frame makes.")
    last_names = [path[-1:] for path, _ in found]
    return [
        ("$".join(path[-1:] if last_names.count(path[-1:]) == 1 else path), frame) for path, frame in found
    ]


def _resolved(thing: RObject) -> RObject:
    return thing.referenced_object or thing


@dataclass(frozen=True)
class _FrameReader:
    """Converts R's objects. `encoding` is that of the session that saved them."""

    encoding: str
    place: Place

    def frames_in(self, thing: RObject, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
        """Yield each data frame in an object, with the names that lead to it. A fitted model's is passed over."""
        if thing.info.type is RObjectType.LIST:
            for name, member in self._pairs(thing).items():
                yield from self.frames_in(member, (*path, name))
        elif (members := self._members(thing)) is not None:
            classes, names = self._attribute(thing, "class"), self._attribute(thing, "names")
            if "data.frame" in classes:
                yield path, self._frame(thing, names, members)
            elif not classes or "list" in classes:
                for position, member in enumerate(members):
                    name = (names[position] if names else "") or f"{''.join(path[-1:])}[[{position + 1}]]"
                    yield from self.frames_in(member, (*path, name))

    def _members(self, thing: RObject) -> list[RObject] | None:
        """The members of a list; None for any other object."""
        if thing.info.type is RObjectType.ALTREP and self._compact_kind(thing) == "wrap_list":
            return self._members(thing.value[1].value[0])
        return thing.value if thing.info.type is RObjectType.VEC else None

    def _pairs(self, pairs: RObject | None) -> dict[str, RObject]:
        """A pairlist, such as a workspace or an object's attributes, by name."""
        by_name = {}
        while pairs is not None and pairs.info.type is RObjectType.LIST:
            name = self._text(_resolved(pairs.tag).value) if pairs.tag else None
            by_name[name or ""], pairs = pairs.value
        return by_name

    def _attributes(self, thing: RObject) -> dict[str, RObject]:
        return self._pairs(thing.value[2] if thing.info.type is RObjectType.ALTREP else thing.attributes)

    def _attribute(self, thing: RObject, name: str) -> list[str]:
        """An attribute as texts; empty if the object has none of that name."""
        attribute = self._attributes(thing).get(name)
        values = None if attribute is None else self._values(attribute)
        return [] if values is None else ["" if pandas.isna(value) else _label(value) for value in values]

    def _text(self, text: RObject) -> str | None:
        if text.value is None:
            return None
        marked = {CharFlags.UTF8: "utf-8", CharFlags.LATIN1: "cp1252"}
        encoding = next((name for flag, name in marked.items() if text.info.gp & flag), self.encoding)
        for candidate in (encoding, "utf-8"):
            with suppress(UnicodeError, LookupError):
                return text.value.decode(candidate)
        return text.value.decode("cp1252", "replace")

    def _compact_kind(self, vector: RObject) -> str:
        return self._text(_resolved(vector.value[0].value[0]).value) or ""

    def _values(self, vector: RObject) -> Array | None:
        """A vector's values, as floats or as texts, with no regard to its class. None if it is no such vector."""
        kind = vector.info.type
        if kind in _NUMBERS:
            return np.ma.filled(vector.value.astype(float, copy=False), np.nan)
        if kind is RObjectType.STR:
            different = {id(text): text for text in vector.value}
            decoded = {identity: self._text(text) for identity, text in different.items()}
            return np.array([decoded[id(text)] for text in vector.value], dtype=object)
        if kind is not RObjectType.ALTREP:
            return None
        compact, state = self._compact_kind(vector), vector.value[1]
        if compact in ("compact_intseq", "compact_realseq"):  # rdata 1.1 cuts a falling one short
            count, first, step = state.value
            limits.check_records(int(count), self.place)
            return first + step * np.arange(int(count))
        is_plain_within = compact == "deferred_string" or compact.startswith("wrap_")
        return self._values(state.value[0]) if is_plain_within else None

    def _frame(self, frame: RObject, names: list[str], columns: list[RObject]) -> pandas.DataFrame:
        stored_names = self._attributes(frame).get("row.names")
        row_names = None if stored_names is None else self._values(stored_names)
        if row_names is None:
            row_names = np.empty(0)
        if row_names.dtype != object and len(row_names) == 2 and np.isnan(row_names[0]):  # 1 to n, in short
            limits.check_records(count := int(abs(row_names[1])), self.place)
            row_names = np.arange(count) + 1
        table = pandas.DataFrame(
            {position: self._column(column, len(row_names)) for position, column in enumerate(columns)},
            index=pandas.RangeIndex(len(row_names)),
        )
        table.columns = pandas.Index(names or [""] * len(columns))
        return table.set_axis(row_names if row_names.dtype == object else row_names.astype(np.int64))

    def _column(self, column: RObject, length: int) -> Any:
        """A column as pandas holds it, with its factors, dates and times converted."""
        values, classes = self._values(column), self._attribute(column, "class")
        if values is None or len(values) != length:
            return np.full(length, _NOT_PLAIN, dtype=object)
        if "factor" in classes:
            levels = np.array([None, *self._attribute(column, "levels")], dtype=object)
            return levels[np.nan_to_num(values).astype(np.intp)]
        if "integer64" in classes:
            return _long_integers(values.view(np.int64))
        if values.dtype == object:
            return values
        values = np.where(np.isnan(values), np.nan, values)  # R's NA is a NaN that makes numpy warn
        if "Date" in classes or "dates" in classes:  # the second is the package chron's
            return _times(np.floor(values) * _SECONDS_A_DAY, "UTC")
        if "POSIXct" in classes:
            return _times(values, "".join(self._attribute(column, "tzone")[:1]))
        if column.info.type is RObjectType.LGL:
            return np.where(np.isnan(values), np.array(None), values > 0)
        return values


def _label(value: str | float) -> str:
    return value if isinstance(value, str) else as_text(float(value))


def _long_integers(values: Array) -> Array:
    """The package bit64's integers: as numbers if all are exact as such, and otherwise as texts."""
    is_missing = values == _NA_INTEGER64
    if (np.abs(values[~is_missing]) <= _LARGEST_EXACT).all():
        return np.where(is_missing, np.nan, values)
    return np.where(is_missing, np.array(None), values.astype(str).astype(object))


def _times(seconds: Array, zone: str) -> Any:
    """Seconds since 1970 as the clock showed them in a time zone. With none, R takes the computer's, and so do we."""
    seconds = np.where(np.abs(seconds) < _LATEST_SECOND, np.floor(seconds), np.nan)
    if not zone:
        since_1970 = np.fmax(seconds, _SECONDS_A_DAY).tolist()  # Windows knows of no earlier time
        seconds, zone = seconds + [time.localtime(second).tm_gmtoff for second in since_1970], "UTC"
    try:
        return pandas.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    except (LookupError, ValueError, OSError):
        return np.full(len(seconds), "(a time in an unknown zone)", dtype=object)
