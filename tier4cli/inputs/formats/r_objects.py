"""The bytes of an R file -> its objects, through rdata's parser. Nothing in the file is ever run."""

import bz2
import gzip
import io
import lzma
import struct
from collections.abc import Callable, Iterator
from typing import Any

from rdata.parser import RData, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from tier4cli.base.errors import InputError, Place
from tier4cli.inputs.formats import limits

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
_WORKSPACE = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"RDB2\n", b"RDB3\n")
"""How a file from `save` starts. One from `saveRDS` starts with its encoding, which follows these too."""
_USUAL_ENCODING, _OTHER_ENCODINGS = b"X\n", (b"A\n", b"A\r\n", b"B\n")
_TWO_INTEGERS = struct.Struct(">ii")
_CHAR, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 9, 24, 248, 250, 252
"""Codes for kinds of object, from the section Serialization Formats of the manual R Internals."""
_PASSED_OVER = (_RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND)
_BYTECODE, _REPEAT, _FIRST_OF_REPEATS = 21, 243, 244
_CALLS, _CALLS_WITH_ATTRIBUTES = (2, 6), (239, 240)
_HAS_ATTRIBUTES = 1 << 9
_LONG_VECTOR = 10_000
"""Progress is told after each vector of texts that is longer than this."""
_NOTHING = RObject(RObjectInfo(RObjectType.NIL, False, False, False, 0, 0), None, None)

SAVE_ALONE = "In R, save the table by itself with saveRDS or write.csv."


def parsed(data: bytes, place: Place, progress: Callable[[float], None]) -> RData:
    """Parse an .rds, .rda or .RData file. Compact vectors stay so, since 1:2e9 takes only a few bytes."""
    data = _unpacked(data, place)
    if data.startswith(_WORKSPACE):
        data = data[len(_WORKSPACE[0]) :]
    if data.startswith(_USUAL_ENCODING):
        parser = _RParser(memoryview(data)[len(_USUAL_ENCODING) :], progress)
        return parser.parse_all()
    if data.startswith(_OTHER_ENCODINGS):
        return parse_data(data, expand_altrep=False, extension=".rds")
    raise InputError.at(place, f"The file is not one of R's, or is damaged. Check its ending. {SAVE_ALONE}")


def _unpacked(data: bytes, place: Place) -> bytes:
    if data.startswith(_ZSTD):
        raise InputError.at(
            place, "The file is compressed with zstd. Save it again with R's usual compression."
        )
    for start, unpacking in _PACKINGS.items():
        if data.startswith(start):
            with unpacking(io.BytesIO(data)) as stream:
                data = stream.read(limits.UNPACKED_BYTES + 1)
    limits.check_unpacked(len(data), place, "file")
    return data


class _RParser(ParserXDR):
    """rdata's parser, made quick on columns of text, and able to pass over some objects that it does not know."""

    def __init__(self, data: memoryview, progress: Callable[[float], None]) -> None:
        super().__init__(data, expand_altrep=False, altrep_constructor_dict={})
        self._data, self._progress = data, progress

    def _next_flags(self) -> int:
        """The integer that starts the next object, which is left unread. Its last byte is the kind of object."""
        position = self.file.tell()
        return int.from_bytes(self._data[position : position + 4])

    def parse_R_object(  # noqa: N802
        self,
        reference_list: list[RObject] | None = None,
        bytecode_rep_list: list[RObject | None] | None = None,
        info_int: int | None = None,
    ) -> RObject:
        flags = self._next_flags()
        kind = flags & 0xFF
        if kind not in _PASSED_OVER:
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        self.parse_int()
        if kind == _RAW:
            self.parse_string(self.parse_int())
            if flags & _HAS_ATTRIBUTES:
                self.parse_R_object(reference_list, bytecode_rep_list)
        elif kind == _PACKAGE:
            self.parse_int()
            self._parse_vector_value(reference_list, bytecode_rep_list)
            if reference_list is not None:
                reference_list.append(_NOTHING)
        return _NOTHING

    def _parse_bytecode(
        self, reference_list: list[RObject] | None, bytecode_rep_list: list[RObject | None] | None = None
    ) -> tuple[RObject, list[RObject]]:
        """Pass over a compiled function. rdata loses its place in some."""
        self.parse_int()
        self._skip_compiled(_BYTECODE, reference_list)
        return _NOTHING, []

    def _skip_compiled(self, kind: int, reference_list: list[RObject] | None) -> None:
        if kind == _FIRST_OF_REPEATS:
            self.parse_int()
            kind = self.parse_int()
        if kind == _REPEAT:
            self.parse_int()
            return
        if kind in _CALLS_WITH_ATTRIBUTES:
            self.parse_R_object(reference_list)
        self.parse_R_object(reference_list)  # the code, a call's tag, or an ordinary constant
        is_call = kind in (*_CALLS, *_CALLS_WITH_ATTRIBUTES)
        for _ in range(self.parse_int() if kind == _BYTECODE else 2 if is_call else 0):
            self._skip_compiled(self.parse_int(), reference_list)

    def _parse_vector_value(
        self, reference_list: list[RObject] | None, bytecode_rep_list: list[RObject | None] | None = None
    ) -> list[RObject]:
        length = self.parse_int()
        if length and self._next_flags() & 0xFF == _CHAR:
            return list(self._texts(length))
        return [self.parse_R_object(reference_list, bytecode_rep_list) for _ in range(length)]

    def _texts(self, count: int) -> Iterator[RObject]:
        """Yield the next texts. A column repeats few, so each different one is parsed once."""
        known: dict[bytes, RObject] = {}
        data, start = self._data, self.file.tell()
        for _ in range(count):
            _, length = _TWO_INTEGERS.unpack_from(data, start)
            end = start + _TWO_INTEGERS.size + max(length, 0)  # NA has a length of -1
            stored = data[start:end].tobytes()
            if stored not in known:
                self.file.seek(start)
                known[stored] = super().parse_R_object()
            yield known[stored]
            start = end
        self.file.seek(start)
        if count > _LONG_VECTOR:
            self._progress(start / len(data))
