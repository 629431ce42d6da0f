"""How a simulated share is written."""

from tier4cli.base import text


def share_of(value: float) -> str:
    """A share as a percentage, with a decimal place under 10%. A rare event is not shown as one that never happens."""
    if 0 < value < 0.0005:
        return "<0.1%"
    return text.percent(value, 1 if 0 < value < 0.0995 else 0)


def chance_of(share: float, replicates: int) -> str:
    """A share of the replicates as a chance, which no number of them can show to be nil or certain."""
    if 0 < share < 1 or replicates == 1:
        return share_of(share)
    least = 1 / replicates
    return (
        f"under {share_of(least)}"
        if share == 0
        else f"over {text.percent(1 - least, 1 if least < 0.01 else 0)}"
    )
