"""How a simulated share is written."""

from tier4cli.base import text


def share_of(value: float) -> str:
    """A share as a percentage, with a decimal place under 10%. A rare event is not shown as one that never happens."""
    if 0 < value < 0.0005:
        return "<0.1%"
    return text.percent(value, 1 if 0 < value < 0.0995 else 0)
