"""Find a passage, in the user's files or else in the bundled ones, and fill it in."""

from functools import cache
from pathlib import Path

from markupsafe import Markup

from tier4cli.base import text
from tier4cli.base.errors import Place, Problem, refuse
from tier4cli.base.resources import WORDS
from tier4cli.report.document import Figure, Table
from tier4cli.report.words.files import Passage, edited_passages, passages_in
from tier4cli.report.words.prose import Prose, parsed, reference_to


class Words:
    """The passages of a report. A user's take the place of the bundled ones that have the same names."""

    def __init__(self, templates: Path | None = None) -> None:
        """Read any files in a folder of templates. Raises `InputError`, with the file and line of each mistake."""
        self._edited: dict[str, dict[str, Passage]] = {}
        problems = []
        for path in sorted(templates.glob("*.jinja")) if templates else ():
            if (WORDS / path.name).is_file():
                problems.append(
                    Problem(Place(str(path)), f'This file belongs in a folder called "{WORDS.name}".')
                )
        for path in sorted((templates / WORDS.name).glob("[!.~]*.jinja*")) if templates else ():
            if (WORDS / path.name).is_file():
                self._edited[path.stem], mistakes = edited_passages(path, _bundled(path.stem))
                problems += mistakes
            elif path.suffix in (
                ".jinja",
                ".txt",
            ):  # Notepad adds .txt; an editor's backup has another ending
                known = text.listed(sorted(file.name for file in WORDS.iterdir()), "or")
                problems.append(
                    Problem(Place(str(path)), f"No words are read from a file of this name. Call it {known}.")
                )
        refuse(problems)

    def say(self, key: str, /, **values: object) -> Prose:
        """A passage such as "summary.asked", with these values in it. Text among them is never read as markup."""
        file, _, name = key.partition(".")
        bundled = _bundled(file)[name]
        assert values.keys() == set(bundled.names), key  # a user's passage may use any of them, in any branch
        passage = self._edited.get(file, {}).get(name, bundled)
        referred_to = [value for value in values.values() if isinstance(value, Table | Figure)]
        shown = {name: _for_template(value, referred_to) for name, value in values.items()}
        return parsed(passage.render(shown), referred_to)

    def line(self, key: str, /, **values: object) -> str:
        """A passage as plain text, for a heading, a caption or a part of another passage."""
        return str(self.say(key, **values))


def _for_template(value: object, referred_to: list[Table | Figure]) -> object:
    if isinstance(value, Table | Figure):
        return Markup(reference_to(referred_to.index(value)))
    return value if isinstance(value, int) else text.one_line(value)


@cache
def _bundled(file: str) -> dict[str, Passage]:
    return passages_in(WORDS / f"{file}.jinja")


BUNDLED = Words()
