"""The outlines of the markers that a line may have on its points."""

import numpy as np

from tier4cli.base.arrays import Array

_QUARTERS_OF_A_PLUS = [
    [(1, 3), (1, 1), (3, 1)],
    [(3, -1), (1, -1), (1, -3)],
    [(-1, -3), (-1, -1), (-3, -1)],
    [(-3, 1), (-1, 1), (-1, 3)],
]
_PLUS = np.concatenate(_QUARTERS_OF_A_PLUS) / 6
_TURN_45_DEGREES = np.array([(1, 1), (-1, 1)]) / np.sqrt(2)

CORNERS: dict[str, Array] = {
    "s": 0.45 * np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]),  # square
    "D": 0.65 * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]),  # diamond
    "^": 0.55 * np.array([(0, -1), (1, 1), (-1, 1)]),  # triangle, pointing up
    "v": 0.55 * np.array([(0, 1), (1, -1), (-1, -1)]),  # triangle, pointing down
    "P": _PLUS,
    "X": _PLUS @ _TURN_45_DEGREES,
}
"""Each marker's corners, by matplotlib's code for it. The dot, "o", has none.

A corner is (across, down) from the marker's centre, as a multiple of the marker's size.
"""
