"""The width of words in DejaVu Sans. Verdana, which takes its place in a browser on Windows, is about as wide."""

from functools import cache
from pathlib import Path
from threading import Lock

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
FAMILY = "DejaVu Sans, Verdana, sans-serif"
_SIZE = 100
"""The size at which letters are measured, in points."""
_FIXED_POINT = 2**16
"""FreeType gives a width as a whole number of these parts of a point."""
_measuring = Lock()


def width_of(words: str, size: float, *, is_bold: bool = False) -> float:
    """The width of the longest line of `words`, in the same units as the type's `size`."""
    widths = (sum(_advance(letter, is_bold) for letter in line) for line in words.splitlines())
    return size * max(widths, default=0.0)


@cache
def _advance(letter: str, is_bold: bool) -> float:
    """The width that a letter takes up, as a share of the type's size.

    A letter that the font lacks is taken to be square, as in Chinese.
    """
    with _measuring:  # a font holds one glyph at a time, and the live page has threads
        font = _font(is_bold)
        if not font.get_char_index(ord(letter)):
            return 1.0
        return font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / (_FIXED_POINT * _SIZE)


@cache
def _font(is_bold: bool) -> FT2Font:
    font = FT2Font(str(FONTS / ("DejaVuSans-Bold.ttf" if is_bold else "DejaVuSans.ttf")))
    font.set_size(_SIZE, 72)
    return font
