"""What a meeting ruled, as it was given to `decide`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tier4cli.base.declarations import LARGEST
from tier4cli.base.errors import InputError, Place, Problem, refuse
from tier4cli.model.decisions import LONGEST_TERM, Grounds

_PLACE = Place("decide")


def refusal(message: str) -> InputError:
    """The error for a ruling that cannot be recorded."""
    return InputError.at(_PLACE, message)


@dataclass(frozen=True)
class Ruling:
    """The arguments of `Project.decide`. Raises `InputError` if they contradict each other."""

    stock: str | None = None
    rest: bool = False
    rule: str | None = None
    years: int | None = None
    step_down: float | None = None
    rbc: float | None = None
    tac: float | None = None
    roll_over: bool = False
    case: str | None = None
    reason: str | None = None
    meeting: str | None = None
    replace: bool = False
    is_for_group: bool = False
    """Whether `stock` is known to mean a quota group, though one of its stocks may have the same name."""

    def __post_init__(self) -> None:
        refuse(Problem(_PLACE, fault) for fault in [*self._bad_figures(), *self._contradictions()])

    @property
    def basis(self) -> Grounds:
        if self.roll_over:
            return Grounds.ROLLED_OVER
        is_accepted = self.rbc is None and self.tac is None and self.case is None
        return Grounds.ACCEPTED if is_accepted else Grounds.OVERRIDDEN

    def _bad_figures(self) -> Iterator[str]:
        for option, weight in (("--rbc", self.rbc), ("--tac", self.tac)):
            if weight is not None and not _is_within(weight, 0, LARGEST):
                yield f'{option} is "{weight}". Give a weight of 0 or more.'
        if self.years is not None and not (_is_within(self.years, 1, LONGEST_TERM) and self.years % 1 == 0):
            yield f'--years is "{self.years}". Give how many years it stands for, from 1 to {LONGEST_TERM}.'
        if self.step_down is not None and not _is_within(self.step_down, 0, math.nextafter(1, 0)):
            yield f'--step-down is "{self.step_down}". Give a share under 1, as in 0.05.'

    def _contradictions(self) -> Iterator[str]:
        if self.rest == (self.stock is not None):
            yield "Give either --stock NAME, or --rest for every stock that is due."
        elif self.rest and (self.basis is not Grounds.ACCEPTED or self.replace or self.rule):
            yield "--rest accepts the rule's figures for the stocks that are due. For anything else, give --stock."
        elif self.roll_over and not (self.rbc is None and self.tac is None and self.case is None):
            yield "--roll-over repeats last year's figures. Give it without --rbc, --tac and --case."
        elif self.case is not None and self.rbc is not None:
            yield "--case adopts that case's RBC. Give it without --rbc."
        elif self.basis is not Grounds.ACCEPTED and not (self.reason or "").strip():
            yield "A departure from the rule's advice needs a reason. Give it with --reason."
        if self.step_down and self.years in (None, 1):
            yield "A TAC for one year cannot step down. Give --years too."


def _is_within(figure: object, least: float, most: float) -> bool:
    try:
        return not isinstance(figure, bool) and bool(least <= figure <= most)  # type: ignore[operator]
    except TypeError:
        return False
