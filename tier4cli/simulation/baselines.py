"""The two ways of doing without the rule, which show how much of the risk is the rule's doing."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from tier4cli.base.series import History
from tier4cli.rules.shared.rule import Rule
from tier4cli.simulation.management import Control, Fishing, Measure

_CLOSED = Measure(np.array(0.0))


class BaselineControl(ABC):
    """A control that follows the rule's own wherever a subclass does not depart from it."""

    name: ClassVar[str]
    description: ClassVar[str]

    def __init__(self, control: Control) -> None:
        self._control, self.first_advised = control, control.first_advised

    @staticmethod
    @abstractmethod
    def label(rule: Rule[Any]) -> str:
        """What a report calls it, where it stands in for this rule."""

    def needs_advice(self, year: int) -> bool:
        return False

    def carry_on(self, year: int) -> Measure:
        return self._control.carry_on(year)

    def decide(self, rule: Rule[Any], year: int, history: History, coming: Sequence[Measure]) -> Measure:
        return self._control.decide(rule, year, history, coming)

    def fish(self, measure: Measure) -> Fishing:
        return self._control.fish(measure)


class NoFishing(BaselineControl):
    name, description = "no-fishing", "All removals stop once advice takes effect"

    @staticmethod
    def label(rule: Rule[Any]) -> str:
        return "No fishing"

    def carry_on(self, year: int) -> Measure:
        return super().carry_on(year) if year < self.first_advised else _CLOSED

    def fish(self, measure: Measure) -> Fishing:
        if measure is _CLOSED:  # to the States and to research too
            return Fishing(measure.level, landings=np.zeros(1))
        return super().fish(measure)


class ConstantTac(BaselineControl):
    name, description = "constant-tac", "The first year's TAC or effort is held"

    _first: Measure | None = None

    @staticmethod
    def label(rule: Rule[Any]) -> str:
        return "Constant effort" if rule.advises == "effort" else "Constant TAC"

    def needs_advice(self, year: int) -> bool:
        return self._first is None and self._control.needs_advice(year)

    def carry_on(self, year: int) -> Measure:
        self._first = self._first or super().carry_on(year)
        return self._first

    def decide(self, rule: Rule[Any], year: int, history: History, coming: Sequence[Measure]) -> Measure:
        self._first = super().decide(rule, year, history, coming)
        return self._first


BASELINES = (NoFishing, ConstantTac)
