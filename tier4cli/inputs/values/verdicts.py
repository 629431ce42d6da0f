"""Cells that say yes or no, as those do that accept or reject an estimate."""

from collections.abc import Sequence

from tier4cli.inputs.cells import Value, as_text

_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1"], True),
    **dict.fromkeys(["no", "n", "false", "f", "0"], False),
}
_VERDICTS = {
    **dict.fromkeys(["valid", "ok", "use", "used", "include", "included", "accept", "accepted"], True),
    **dict.fromkeys(["invalid", "not valid", "exclude", "excluded", "reject", "rejected"], False),
}


def accepts(cell: Value, *, yes_rejects: bool = False) -> bool | None:
    """Whether a cell accepts the estimate on its row; None if it says neither.

    Under a heading such as Rejected, `yes_rejects`. A word such as 'valid' means the same under any heading.
    """
    word = as_text(cell).casefold()
    return _ANSWERS[word] != yes_rejects if word in _ANSWERS else _VERDICTS.get(word)


def are_yes_or_no(cells: Sequence[Value]) -> bool:
    """Whether a column's filled cells are answers: most of them, with no figure among the rest."""
    others = [cell for cell in cells if accepts(cell) is None]
    return 2 * len(others) < len(cells) and not any(isinstance(cell, float) for cell in others)
