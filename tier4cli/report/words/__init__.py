"""A report's sentences, which are Jinja macros in templates/words. A committee may give its own for any of them."""

from tier4cli.report.words.passages import BUNDLED, Words
from tier4cli.report.words.prose import Prose, joined

__all__ = ["BUNDLED", "Prose", "Words", "joined"]
