"""Frozen dataclasses that are quick to define, for the families of which every rule adds a few."""

from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
class Record:
    """A base whose every subclass is a dataclass that cannot be changed, and takes its fields by keyword.

    `dataclass(frozen=True)` compiles new methods for each class, and a command would pay for those of every rule in
    order to run one. Records share the methods here. They are compared by identity, and have no `__post_init__`.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(init=False, repr=False, eq=False, kw_only=True)(cls)

    def __init__(self, **values: Any) -> None:
        declared = self._fields_by_name()
        if unknown := values.keys() - declared.keys():
            raise TypeError(f"{type(self).__name__} has no field {min(unknown)}.")
        vars(self).update(
            {name: values[name] if name in values else self._default_of(name) for name in declared}
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields_by_name())
        return f"{type(self).__name__}({values})"

    @classmethod
    @cache
    def _fields_by_name(cls) -> dict[str, Field[Any]]:
        return {declared.name: declared for declared in fields(cls)}

    @classmethod
    def _default_of(cls, name: str) -> object:
        declared = cls._fields_by_name()[name]
        if declared.default is not MISSING:
            return declared.default
        if declared.default_factory is not MISSING:
            return declared.default_factory()
        raise TypeError(f"{cls.__name__} needs a value for {name}.")
