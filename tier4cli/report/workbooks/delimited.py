"""CSV that Excel opens as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence


def csv_bytes(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    stream = io.StringIO(newline="")
    csv.writer(stream).writerows([headings, *(map(_inert, row) for row in rows)])
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a Windows code page


def _inert(value: object) -> object:
    """An apostrophe stops Excel from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) else value
