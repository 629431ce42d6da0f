"""A rule's answer and the figures on the way to it, each labelled where it is declared."""

from collections.abc import Iterator
from dataclasses import field, fields
from typing import Any, Literal, NamedTuple, TypeAlias, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from tier4cli.base.arrays import Array
from tier4cli.base.records import Record

Quantity: TypeAlias = Literal["weight", "index", "ratio", "share", "change", "length", "plain"]
"""What kind of figure something is, which decides how it is shown. An index has an arbitrary scale."""


class Working(NamedTuple):
    """The declaration of one labelled figure. `working` describes each field."""

    label: str
    quantity: Quantity
    over: str
    level_of: str
    headline: str | None
    multiplies: bool
    of_rbc: bool
    last: bool


def working(
    label: str,
    quantity: Quantity = "ratio",
    *,
    over: str = "",
    level_of: str = "",
    headline: str | None = None,
    multiplies: bool = False,
    of_rbc: bool = False,
    last: bool = False,
) -> Any:
    """Declare a figure for the report's table of workings and the managers' sheet.

    over: the setting whose window of years it comes from, which the label then names.
    level_of: the series on whose plot it is drawn as a level.
    headline: a note, perhaps empty, with which it joins the figures at the top of the report.
    multiplies: it is the factor that the rule applies to a TAC, a catch or effort.
    of_rbc: it qualifies the RBC, and is given beside it wherever that is announced.
    last: it is made from workings that a subclass declares, and so is listed after them.
    """
    declared = Working(label, quantity, over, level_of, headline, multiplies, of_rbc, last)
    return field(metadata={"working": declared})


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(working,))
class Workings(Record):
    """A rule's answer, with the figures that led to it. Each rule's subclass declares its own.

    Every field, labelled or not, goes into `result` in the JSON. Every subclass is a frozen dataclass.
    """

    rbc: Array
    """The recommended biological catch, in the units of the weights; NaN where the rule gives no catch."""
    below_limit: Array = field(default_factory=lambda: np.array(False))
    """Whether the stock is at or below the limit at which the rule closes the fishery."""

    def labelled(self) -> Iterator[tuple[str, Working, Array]]:
        """Each labelled figure's name, declaration and value."""
        for declared in fields(self):
            if declared.metadata:
                yield declared.name, declared.metadata["working"], np.asarray(getattr(self, declared.name))

    def steps(self) -> list[tuple[str, Working, Array]]:
        """The labelled figures, in the order in which they are calculated."""
        return sorted(self.labelled(), key=lambda figure: figure[1].last)

    @classmethod
    def factors(cls) -> list[str]:
        """The names of the workings that are declared to multiply a TAC, a catch or effort."""
        return [
            declared.name
            for declared in fields(cls)
            if declared.metadata and declared.metadata["working"].multiplies
        ]

    def factor(self) -> Array:
        """The figure that multiplies a TAC, a catch or effort; NaN if there is none."""
        names = self.factors()
        return np.asarray(getattr(self, names[0]) if names else np.nan)


def is_known(value: ArrayLike) -> bool:
    """Whether a working has a value. One that does not apply to a stock is NaN."""
    return np.asarray(value).dtype.kind != "f" or bool(np.isfinite(value).any())
