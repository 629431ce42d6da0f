"""How a report is to be written: in whose words, and in how much detail."""

from typing import NamedTuple

from tier4cli.report.words import BUNDLED, Words


class Edition(NamedTuple):
    """The choices that shape what a report says, in every format."""

    words: Words = BUNDLED
    is_full: bool = False
    """Whether it has the diagnostics, and a whole chapter even for a TAC in force."""
