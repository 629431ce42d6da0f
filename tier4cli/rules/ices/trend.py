"""The trend r that `ices-rfb` and `ices-rb` share: the last two years of the index over the three before."""

from collections.abc import Iterator
from typing import TypeVar

from tier4cli.base import text
from tier4cli.base.arrays import Array
from tier4cli.base.errors import SettingError
from tier4cli.base.series import History, Span, ratio
from tier4cli.rules.ices.advice import IcesRule, IcesWorkings
from tier4cli.rules.shared.description import Equation
from tier4cli.rules.shared.rule import Case, Window
from tier4cli.rules.shared.workings import working

TREND = (
    "It is meant to be applied every second year. r is the trend in the index I, whose last year is y:",
    Equation(r"r = \frac{\left( I_{y-1} + I_y \right) / 2}{\left( I_{y-4} + I_{y-3} + I_{y-2} \right) / 3}"),
)


class IcesTrendWorkings(IcesWorkings):
    r: Array = working("Index trend r", headline="last two years over the three before")


W = TypeVar("W", bound=IcesTrendWorkings)


def _trend_spans(history: History) -> tuple[Span, Span]:
    """The last two years of the index, and the three before them."""
    later = history.latest("cpue", 2)
    return later, Span.ending(later.first - 1, 3)


def index_trend(history: History) -> Array:
    """The trend r: the mean index of the last two years, over that of the three before."""
    later, earlier = _trend_spans(history)
    return ratio(history.mean("cpue", later), history.mean("cpue", earlier))


class IcesTrendRule(IcesRule[W]):
    """An ICES rule that moves the previous advice with the trend r, every second year."""

    years_between_advice = 2

    def windows(self, history: History) -> Iterator[Window]:
        later, earlier = _trend_spans(history)
        if history.mean("cpue", earlier) == 0:
            message = (
                f"The index is 0 throughout {earlier}, so it has no trend. Check it, or use another rule."
            )
            raise SettingError("rule", message)
        yield from (Window("cpue", earlier), Window("cpue", later))
        yield from super().windows(history)

    def trend_sentence(self, case: Case[W]) -> str:
        later, earlier = _trend_spans(case.history)
        return f"The index of {later} is {text.number(case.workings.r, 3)} times that of {earlier}."
