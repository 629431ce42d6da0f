"""CSV that Excel opens as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence


def csv_bytes(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file of these rows, in UTF-8, in which no text can run as a formula."""
    stream = io.StringIO(newline="")
    writer = csv.writer(stream)
    writer.writerow(headings)
    writer.writerows(map(inert, row) for row in rows)
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a Windows code page


def inert(value: object) -> object:
    """Put an apostrophe before text that Excel would otherwise run as a formula."""
    is_like_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_like_formula else value
