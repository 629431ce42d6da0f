"""How a setting is declared: once, in a group, with its type, range, default, meaning and source.

Validation, `--set`, the blank workbook, the report's table of settings and docs/settings.md all read that
`Declaration`. A group shares another's settings by inheriting from it.
"""

import inspect
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, dataclass_transform, get_args, get_origin

from pydantic import Field, TypeAdapter

from tier4cli.base import text
from tier4cli.base.records import Record
from tier4cli.base.series import EARLIEST_YEAR, LATEST_YEAR, Span

T = TypeVar("T")

OUR_CHOICE = "Our choice"
LARGEST = 1e15
"""No fishery figure is larger, and products of such figures still fit in a float."""

_FLAGS = dict.fromkeys(["yes", "y", "true", "on", "1"], True) | dict.fromkeys(
    ["no", "n", "false", "off", "0"], False
)
_SPAN = re.compile(r"(\d{4})(?:\s*(?:[-‐-―−:]|to|\.\.)\s*(\d{4}|\d{2}))?")
_ACRONYM = re.compile(r"\b(cpue|rbc|tac|spr|msy|cv|sd|se)\b")
_BOUND_WORDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def setting(
    default: Any,
    meaning: str,
    source: str = OUR_CHOICE,
    *,
    label: str = "",
    longest: int | None = None,
    names_file: bool = False,
    **bounds: float,
) -> Any:
    """Declare a setting. `bounds` are any of ge, gt, le and lt; `longest` limits text.

    `label` is what a committee would call it, if that is not its name with spaces for underscores.
    """
    limits = {"bounds": bounds, "longest": longest, "names_file": names_file}
    return field(default=default, metadata={"meaning": meaning, "source": source, "label": label, **limits})


@dataclass_transform(frozen_default=True, kw_only_default=True)
class SettingGroup(Record):
    """Some settings, with their values. Every subclass is a frozen dataclass."""

    stated: frozenset[str] = frozenset()

    @classmethod
    @cache
    def names(cls) -> tuple[str, ...]:
        """The names of the group's settings: those that it inherits, and then its own."""
        return tuple(declared.name for declared in fields(cls) if declared.metadata)

    def states(self, name: str) -> bool:
        """Whether the user gave this setting a value, as against leaving it at its default."""
        return name in self.stated


@dataclass(frozen=True)
class Declaration:
    """All that is known of one setting, apart from its value."""

    owner: type[SettingGroup]
    annotation: Any
    default: object
    meaning: str
    source: str
    label: str
    bounds: dict[str, float]
    longest: int | None
    names_file: bool
    is_ever_on: bool = False
    """Whether any rule gives it a value by default, so that a user may want to turn it off."""

    @cached_property
    def _options(self) -> tuple[Any, ...]:
        is_union = get_origin(self.annotation) in (Union, UnionType)
        return get_args(self.annotation) if is_union else (self.annotation,)

    @property
    def kind(self) -> type | None:
        """bool, int, float, str or Span; None if only the `words` are allowed."""
        return next((kind for kind in (bool, int, float, str, Span) if kind in self._options), None)

    @property
    def words(self) -> tuple[str, ...]:
        """The choices that the setting offers by name."""
        choices = (option for option in self._options if get_origin(option) is Literal)
        return tuple(word for choice in choices for word in get_args(choice))

    @property
    def optional(self) -> bool:
        return NoneType in self._options

    @property
    def is_share(self) -> bool:
        return self.kind is float and 1 in (self.bounds.get("lt"), self.bounds.get("le"))

    @property
    def allowed(self) -> str:
        """The values that the setting takes, in words."""
        limits = " and ".join(
            f"{words} {self.bounds[name]:g}" for name, words in _BOUND_WORDS.items() if name in self.bounds
        )
        kinds: dict[type | None, list[str]] = {
            bool: ["yes", "no"],
            int: [f"a whole number {limits}".strip()],
            float: [f"a number {limits}".strip()],
            str: [f"text of up to {self.longest} characters" if self.longest else "text"],
            Span: ["years such as 1986-1995"],
        }
        off = ["off"] if self.optional and self.is_ever_on else []
        return text.listed([*kinds.get(self.kind, []), *self.words, *off], "or")

    def read(self, value: object) -> object:
        """Turn a value as people type it into one that is allowed, or raise ValueError."""
        return self._validator.validate_python(None if value is None else self._parsed(value))

    @cached_property
    def _validator(self) -> TypeAdapter[Any]:
        limits: dict[str, Any] = self.bounds | {"max_length": self.longest}
        bounded: Any = Annotated[self.annotation, Field(**limits)]
        return TypeAdapter(bounded)

    def _parsed(self, value: object) -> object:
        if self.kind is Span and isinstance(value, range) and value.step == 1:
            value = f"{value.start}-{value.stop - 1}"
        if self.kind is Span and isinstance(value, tuple | list) and len(value) == 2:
            value = f"{value[0]}-{value[1]}"
        if isinstance(value, dict | list):
            raise ValueError(value)
        typed = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        word = re.sub(r"[\s_]+", "-", typed.lower())
        if word in self.words:
            return word
        if self.optional and word in ("off", "none", ""):
            return None
        if self.kind is bool:
            return _FLAGS.get(word, typed)
        if self.kind is Span:
            return _span(typed)
        if self.kind not in (int, float):
            return re.sub(r"\s*\n\s*", " ", typed) if self.longest else typed  # a name has one line
        # Only a ratio has a ceiling, and so may be typed as a percentage: a weight or a length may not.
        if typed.endswith("%") and not (self.kind is float and self.bounds.keys() & {"le", "lt"}):
            raise ValueError(typed)
        return _number(typed)


def declarations_in(groups: Iterable[type[SettingGroup]]) -> dict[str, Declaration]:
    """Every setting of these groups. Users have one flat list of names, so none may be declared twice."""
    ancestry = (owner for group in groups for owner in reversed(group.__mro__))
    owners = [owner for owner in ancestry if issubclass(owner, SettingGroup) and owner is not SettingGroup]
    declarations: dict[str, Declaration] = {}
    by_key: dict[str, type] = {}
    for owner in dict.fromkeys(owners):
        annotations = inspect.get_annotations(owner, eval_str=True)
        for declared in fields(owner):
            name = declared.name
            is_inherited = name not in annotations and name not in vars(owner)
            if is_inherited:
                continue
            first = by_key.setdefault(text.key(name), owner)
            if first is not owner:
                raise TypeError(
                    f"The setting {name} is declared by both {first.__name__} and {owner.__name__}. Rename "
                    "one, or inherit from the group that declares it and give any new default in `defaults`."
                )
            if not declared.metadata:
                raise TypeError(f"{owner.__name__}.{name} must be a setting(...) or a ClassVar.")
            label = declared.metadata["label"] or _ACRONYM.sub(
                lambda word: word[0].upper(), name.replace("_", " ")
            )
            details = {**declared.metadata, "label": label}
            declarations[name] = Declaration(owner, annotations[name], declared.default, **details)
    return declarations


def given(value: T | None) -> T:
    """A value that an earlier check has shown not to be None, such as a setting in `Rule.requires`."""
    if value is None:
        raise ValueError("a required setting was not checked")
    return value


def _number(typed: str) -> float:
    value = float(typed[:-1]) / 100 if typed.endswith("%") else float(typed)
    if not abs(value) <= LARGEST or "_" in typed:
        raise ValueError(typed)
    return value


def _span(typed: str) -> Span:
    if not (match := _SPAN.fullmatch(typed)):
        raise ValueError(typed)
    first, last = int(match[1]), int(match[2] or match[1])
    if last < 100:
        last = first + (last - first) % 100
    if not EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
        raise ValueError(typed)
    return Span(first, last)


def shown(value: object) -> str:
    """A setting's value as a user would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "not set" if value is None else str(value)
