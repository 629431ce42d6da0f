"""Read a file of words into its passages, and find the mistakes in one that a user has edited."""

import re
import traceback
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

import jinja2
from jinja2 import meta, nodes

from tier4cli.base import text
from tier4cli.base.errors import InputError, Place, Problem
from tier4cli.report.words.prose import NEW_PARAGRAPH

_JINJA = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
_BLANK_LINE = re.compile(r"\n[ \t]*\n")


class Passage:
    """One macro of a file. It is compiled only if it is used, since a report needs few of them."""

    def __init__(self, path: Path, macro: nodes.Macro) -> None:
        self.path, self.macro = path, macro
        self.names = [argument.name for argument in macro.args]
        for literal in macro.find_all(nodes.TemplateData):
            literal.data = _BLANK_LINE.sub(NEW_PARAGRAPH, literal.data)
        self._body = nodes.Template(macro.body, lineno=macro.lineno)
        self._body.set_environment(_JINJA)

    @cached_property
    def _template(self) -> jinja2.Template:
        return _JINJA.from_string(self._body)

    def render(self, values: Mapping[str, object]) -> str:
        """The passage with these values in it, escaped. Raises `InputError`."""
        try:
            return self._template.render(values)
        except Exception as error:  # a user's passage can fail in any way that Python can
            frames = traceback.extract_tb(error.__traceback__)
            line = next((frame.lineno for frame in frames[::-1] if frame.filename == "<template>"), None)
            raise InputError([_mistake(self.path, line or self.macro.lineno, str(error))]) from None

    def mistakes(self, known: list[str]) -> Iterator[Problem]:
        """What is wrong in any branch of the passage, if it is to be given only the `known` names."""
        try:
            unknown = meta.find_undeclared_variables(self._body) - set(known)
        except jinja2.TemplateSyntaxError as error:  # such as a filter that does not exist
            yield _mistake(self.path, error.lineno, error.message)
            return
        given = f"It is given {text.listed(known) or 'no names'}"
        for name in self._body.find_all(nodes.Name):
            if name.name in unknown:
                yield _mistake(
                    self.path, name.lineno, f'"{name.name}" is not known in {self.macro.name}. {given}'
                )


def passages_in(path: Path) -> dict[str, Passage]:
    """The passages of a bundled file, by name."""
    macros = _JINJA.parse(path.read_text(encoding="utf-8")).body
    return {macro.name: Passage(path, macro) for macro in macros if isinstance(macro, nodes.Macro)}


def edited_passages(path: Path, bundled: Mapping[str, Passage]) -> tuple[dict[str, Passage], list[Problem]]:
    """The passages of a user's file by name, and its mistakes."""
    try:
        body = _JINJA.parse(_text_of(path)).body
    except jinja2.TemplateSyntaxError as error:
        return {}, [_mistake(path, error.lineno, error.message)]
    except OSError as error:
        return {}, [Problem(Place(str(path)), f"This file cannot be read: {error.strerror}.")]
    passages: dict[str, Passage] = {}
    problems: list[Problem] = []
    for node in body:
        if not isinstance(node, nodes.Macro):
            problems += _stray(path, node)
        elif node.name not in bundled:
            hint = text.suggestion(node.name, bundled)
            problems.append(_mistake(path, node.lineno, f'No passage is called "{node.name}".{hint}'))
        elif node.name in passages:
            problems.append(_mistake(path, node.lineno, f"The passage {node.name} is here twice"))
        else:
            passages[node.name] = Passage(path, node)
            problems += passages[node.name].mistakes(bundled[node.name].names)
    return passages, problems


def _text_of(path: Path) -> str:
    """A file's text, in any of the encodings that Notepad saves."""
    data = path.read_bytes()
    try:
        return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeError:
        return data.decode("cp1252", "replace")


def _stray(path: Path, node: nodes.Node) -> Iterator[Problem]:
    """A mistake for anything but spaces that lies between the passages, since it would never be printed."""
    for part in node.nodes if isinstance(node, nodes.Output) else [node]:
        words = part.data if isinstance(part, nodes.TemplateData) else "a tag"
        if words.strip():
            blank_lines = words.removesuffix(words.lstrip()).count("\n")
            yield _mistake(
                path, part.lineno + blank_lines, "This is outside any passage, and would not be printed"
            )


def _mistake(path: Path, line: int, cause: str | None) -> Problem:
    sentence = text.capitalised(text.one_line(cause))
    remedy = "Correct it, or remove the passage to use the bundled one."
    return Problem(
        Place(str(path), cell=f"line {line}"),
        f"{sentence}{'' if sentence.endswith(('.', '?')) else '.'} {remedy}",
    )
