"""Made-up decisions of every kind, for the stocks and quota groups whose sheets are edited at random."""

from typing import NamedTuple


class Row(NamedTuple):
    """A row of the record, with its headings as the fields' names."""

    stock: str
    year: int
    years: int | None = None
    rbc: float | None = None
    tac: float | None = None
    step_down: float | None = None
    basis: str | None = None


def for_stock(name, year, rbc, tac, rules_rbc):
    """The rows for each way in which a stock that has its own TAC can stand in a year."""
    return [
        [Row(name, year, rbc=rbc, tac=tac)],
        [Row(name, year, rbc=rbc)],
        [Row(name, year, rbc=rules_rbc or rbc)],  # which a limit on change may still hold
        [Row(name, year, tac=tac)],
        [Row(name, year, basis="accepted")],
        [Row(name, year - 1, years=3, rbc=rbc, tac=tac, step_down=0.1)],
        [Row(name, year - 1, years=2, tac=tac)],
        [Row(name, year - 1, rbc=rbc, tac=tac)],
        [Row(name, year - 1, rbc=rbc, tac=tac), Row(name, year, rbc=0.7 * rbc)],
    ]


def for_group(group, names, year, rbc, tac, rules_rbc):
    """The rows for each way in which a quota group can stand in a year. `rules_rbc` is its first stock's."""
    return [
        [Row(names[0], year, rbc=rbc)],
        [Row(names[0], year, rbc=rules_rbc or rbc)],
        [Row(name, year, rbc=rbc) for name in names],
        [Row(group, year, tac=tac)],
        [Row(group, year, tac=tac), Row(names[0], year, rbc=rbc)],
        [Row(group, year - 1, years=3, tac=tac), *(Row(name, year - 1, rbc=rbc) for name in names)],
        [Row(group, year - 1, tac=tac), Row(names[-1], year, rbc=rbc)],
    ]


def decide_at_random(rng, stocks):
    """Give one stock, or a group's stocks, a record. Half have TACs for earlier years, and half state their year."""
    first, names = stocks[0].assessed(), [stock.settings["stock"] for stock in stocks]
    group, year = first.quota_group, first.advice_year
    rbc, tac = ((first.rbc or 100) * rng.uniform(0.4, 1.8) for _ in range(2))
    if group:
        rows = rng.choice(for_group(group, names, year, rbc, tac, first.rbc))
    else:
        rows = rng.choice(for_stock(names[0], year, rbc, tac, first.rbc))
    if rng.random() < 0.5:
        rows.append(Row(group or names[0], year - 4, years=3, tac=1.1 * tac, step_down=0.05))
    stated = {"advice_year": year} if rng.random() < 0.5 else {}
    for stock in stocks:
        stock.decisions = rows
        stock.settings |= stated
