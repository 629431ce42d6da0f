"""Two stocks may happen to share a figure. The second to give it is named, so that no sentence looks pasted."""

import re
from collections.abc import Iterable, Iterator

from tier4cli.report.document import Block, Paragraph

_BETWEEN_SENTENCES = re.compile(r"(?<=\. )(?=[A-Z0-9])")


def named_where_repeated(blocks: Iterable[Block], name: str, said: set[str]) -> Iterator[Block]:
    """`said` has the sentences of earlier chapters, and gains this one's."""

    def distinct(sentence: str) -> str:
        if not (re.search(r"\d", sentence) and sentence.rstrip().endswith(".")):
            return sentence
        if sentence.rstrip() not in said:
            said.add(sentence.rstrip())
            return sentence
        opening = (
            sentence[0] if sentence[1].isupper() or sentence.startswith("State") else sentence[0].lower()
        )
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
