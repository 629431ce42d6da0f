"""How a setting is declared: once, as a pydantic field with its type, range, default, meaning and source.

Validation, `--set`, the blank workbook, the report's settings table and docs/settings.md all read the
declaration through `Declaration`.
"""

import re
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from tier4cli.series import EARLIEST_YEAR, LATEST_YEAR, Span

OUR_CHOICE = "Our choice"
LARGEST = 1e15
"""No fishery figure is larger, and products of such figures still fit in a float."""

_FLAGS = dict.fromkeys(["yes", "y", "true", "on", "1"], True) | dict.fromkeys(
    ["no", "n", "false", "off", "0"], False
)
_SPAN = re.compile(r"(\d{4})(?:\s*(?:[-‐-―−:]|to|\.\.)\s*(\d{4}|\d{2}))?")
_BOUND_WORDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def setting(default: Any, meaning: str, source: str = OUR_CHOICE, **bounds: Any) -> Any:
    """Declare a setting. `bounds` are pydantic's: ge, gt, le, lt and max_length."""
    return Field(default, description=meaning, json_schema_extra={"source": source}, **bounds)


@dataclass(frozen=True)
class Declaration:
    """A setting's field, in the terms that messages, workbooks and the manual need."""

    kind: type | None
    """bool, int, float, str or Span; None if only the `words` are allowed."""
    words: tuple[str, ...]
    optional: bool
    bounds: dict[str, float]
    longest: int | None
    default: object
    meaning: str
    source: str

    @classmethod
    def of(cls, field: FieldInfo) -> "Declaration":
        is_union = get_origin(field.annotation) in (Union, UnionType)
        options = get_args(field.annotation) if is_union else (field.annotation,)
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        limits = {
            name: getattr(item, name)
            for item in field.metadata
            for name in (*_BOUND_WORDS, "max_length")
            if hasattr(item, name)
        }
        return cls(
            kind=next((kind for kind in (bool, int, float, str, Span) if kind in options), None),
            words=tuple(word for each in options if get_origin(each) is Literal for word in get_args(each)),
            optional=NoneType in options,
            longest=limits.pop("max_length", None),
            bounds=limits,
            default=field.default,
            meaning=field.description or "",
            source=str(extra.get("source", "")),
        )

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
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
        can_be_off = self.optional and self.default is not None
        *others, last = [*kinds.get(self.kind, []), *self.words, *(["off"] if can_be_off else [])]
        return f"{', '.join(others)} or {last}" if others else last

    @property
    def _is_ratio(self) -> bool:
        """Only these have a ceiling, and so may be typed as a percentage: a weight or a length may not."""
        return self.kind is float and bool(self.bounds.keys() & {"le", "lt"})

    def read(self, value: object) -> object:
        """Turn a value as people type it into the declared type, or raise ValueError."""
        if value is None:
            return None
        if self.kind is Span and isinstance(value, tuple | list) and len(value) == 2:
            value = f"{value[0]}-{value[1]}"
        if isinstance(value, dict | list):
            raise ValueError(value)
        text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        word = re.sub(r"[\s_]+", "-", text.lower())
        if word in self.words:
            return word
        if self.optional and word in ("off", "none", ""):
            return None
        if self.kind is bool:
            return _FLAGS.get(word, text)
        if self.kind is Span:
            return _span(text)
        if self.kind in (int, float) and text.endswith("%") and not self._is_ratio:
            raise ValueError(text)
        return _number(text) if self.kind in (int, float) else text


def _number(text: str) -> float:
    value = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not abs(value) <= LARGEST or "_" in text:
        raise ValueError(text)
    return value


def _span(text: str) -> Span:
    if not (match := _SPAN.fullmatch(text)):
        raise ValueError(text)
    first, last = int(match[1]), int(match[2] or match[1])
    if last < 100:
        last = first + (last - first) % 100
    if not EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
        raise ValueError(text)
    return Span(first, last)


def shown(value: object) -> str:
    """A setting's value as a user would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "not set" if value is None else str(value)


class Parameters(BaseModel):
    """A group of settings."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: object, info: ValidationInfo) -> object:
        return Declaration.of(cls.model_fields[str(info.field_name)]).read(value)

    def states(self, name: str) -> bool:
        """Whether the user gave this setting a value, as against leaving it at its default."""
        return name in self.model_fields_set and getattr(self, name) is not None
