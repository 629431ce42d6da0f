"""Two stocks may happen to share a figure. The second to give it is named, so that no sentence looks pasted."""

import re
from collections.abc import Iterable, Iterator

from tier4cli.report.document import Block, Paragraph

_BETWEEN_SENTENCES = re.compile(r"(?<=\. )(?=[A-Z0-9])")


def named_where_repeated(blocks: Iterable[Block], name: str, said: set[str]) -> Iterator[Block]:
    """A chapter's blocks, with 'For <name>,' before each sentence with a figure that has been said already.

    `said` has the sentences of earlier chapters, and gains this chapter's.
    """

    def distinct(sentence: str) -> str:
        has_figure, is_whole = re.search(r"\d", sentence), sentence.rstrip().endswith(".")
        if not (has_figure and is_whole):
            return sentence
        if sentence.rstrip() not in said:
            said.add(sentence.rstrip())
            return sentence
        keeps_capital = sentence[1].isupper() or sentence.startswith("State")  # as in "RBC" and "State catch"
        opening = sentence[0] if keeps_capital else sentence[0].lower()
        return f"For {name}, {opening}{sentence[1:]}"

    for block in blocks:
        if isinstance(block, Paragraph) and not block.is_users:
            runs = (
                "".join(map(distinct, _BETWEEN_SENTENCES.split(run))) if isinstance(run, str) else run
                for run in block.runs
            )
            yield Paragraph(*runs, style=block.style)
        else:
            yield block
