"""One year's catch figures as they were read, each with its rounding."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from tier4cli.base.series import TOLERANCE
from tier4cli.model.stock import CATCH_SERIES, DISCARD_NOTES, PARTS, Reading, Stock


class Weight(NamedTuple):
    """A weight, and how far rounding may have moved it."""

    value: float = 0.0
    rounding: float = 0.0

    @classmethod
    def total(cls, *parts: "Reading | Weight | None") -> "Weight":
        """The sum of the parts that are not None, which is 0 if none is. Their roundings add up too."""
        known = [part for part in parts if part is not None]
        return cls(sum(part.value for part in known), sum(part.rounding for part in known))

    def exceeds(self, other: "Weight") -> bool:
        """Whether this weight is the greater by more than rounding could explain."""
        return self.value - other.value > self.rounding + other.rounding + TOLERANCE * self.value

    def differs(self, other: "Weight") -> bool:
        return self.exceeds(other) or other.exceeds(self)


class YearCatch:
    """One year's catch figures. A weight that the year does not give is None.

    `total` is the Total column, `parts` is the sum of the catch's parts and State catch, and `landed` is the landings
    with State catch. `discards` are those of the Discards column, or else those `by_rate`, from the discard rate.
    `unobserved` is the catch that a discard rate does not apply to.
    """

    def __init__(self, year: int, read: dict[str, Reading], includes_state: bool, rate_of: str) -> None:
        self.year = year
        self.read = read
        self.state = Weight.total(self.read.get("state"))
        self.unobserved = self.state if rate_of == "commonwealth" else Weight()
        self.total = Weight.total(self.read["total"]) if "total" in self.read else None
        parts = [self.read[name] for name in PARTS if name in self.read]
        self.parts = Weight.total(*parts, self.state) if parts else None
        state_to_add = None if includes_state else self.state
        self.landed = (
            Weight.total(self.read["landings"], state_to_add) if "landings" in self.read else self.parts
        )
        self.by_rate = self._by_rate()
        self.discards = Weight.total(self.read["discards"]) if "discards" in self.read else self.by_rate

    def _by_rate(self) -> Weight | None:
        """The discards that the year's discard rate implies, with the rounding of both the rate and the catch."""
        rate, catch = self.read.get("discard_rate"), self.total or self.landed
        if rate is None or catch is None:
            return None
        discards = self.discarded_at(rate.value)
        below_one = (1 + rate.value) / 2  # at 1, discards would be infinite
        most = self.discarded_at(min(rate.value + rate.rounding, below_one))
        observed = self._observed(catch.value)
        from_catch = most * (catch.rounding + self.unobserved.rounding) / observed if observed else 0.0
        return Weight(discards, most - discards + from_catch)

    def _observed(self, catch: float) -> float:
        """The part of a catch that a discard rate applies to."""
        is_any = catch > self.unobserved.value * (1 + TOLERANCE)
        return catch - self.unobserved.value if is_any else 0.0

    def discarded_at(self, proportion: float) -> float:
        """The weight of the discards at this discard rate."""
        if self.total is not None:
            return self._observed(self.total.value) * proportion
        return self.discarded_beside(Weight.total(self.landed).value, proportion)

    def discarded_beside(self, landings: float, proportion: float) -> float:
        """The weight of the discards that go with these landings at this discard rate."""
        return self._observed(landings) * proportion / (1 - proportion)

    def known_discards(self) -> float | None:
        """The discards that were given, or else what the Total has beyond the landings. None if neither is known."""
        if self.discards is not None:
            return self.discards.value
        if self.total is None or self.landed is None:
            return None
        return self.total.value - self.landed.value if self.total.exceeds(self.landed) else 0.0

    def removals(self, discards: float) -> float:
        """The Total if there is one, and otherwise the landings plus these discards."""
        return self.total.value if self.total else Weight.total(self.landed).value + discards

    def landings(self, discards: float) -> float:
        """What is left of the removals without these discards."""
        return max(self.removals(discards) - discards, 0.0)

    def discard_rate(self, discards: float) -> float | None:
        """These discards as a proportion of the catch that a rate is of; None if none of that was landed."""
        if not self._observed(self.landings(discards)):
            return None
        return discards / self._observed(self.removals(discards))


def years_with_catch(stock: Stock) -> list[YearCatch]:
    """The figures of each year that has a Total or landings, in order."""
    by_year: dict[int, list[tuple[str, Reading]]] = defaultdict(list)
    for name in CATCH_SERIES:
        if name in stock.series and name not in DISCARD_NOTES:
            for year, reading in stock.series[name].readings.items():
                by_year[year].append((name, reading))
    data = stock.settings.data
    rows = [
        _year_of(year, tuple(by_year[year]), data.catch_includes_state, data.discard_rate_of)
        for year in sorted(by_year)
    ]
    return [row for row in rows if row.total is not None or row.landed is not None]


@lru_cache(maxsize=256)
def _year_of(
    year: int, readings: tuple[tuple[str, Reading], ...], includes_state: bool, rate_of: str
) -> YearCatch:
    """A year's figures from its readings. They are kept because a retrospective needs them for each later year."""
    return YearCatch(year, dict(readings), includes_state, rate_of)
