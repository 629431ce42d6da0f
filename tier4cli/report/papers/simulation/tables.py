"""A simulation's tables."""

import math
from collections.abc import Iterator, Sequence

from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.report.document import Table, two_up
from tier4cli.simulation.results import Results
from tier4cli.simulation.statistics import MAIN, STATISTICS, Estimate

_MOST_COLUMNS = 6


def share_of(value: float) -> str:
    """A share as a percentage, with a decimal place under 10%. A rare event is not shown as one that never happens."""
    if 0 < value < 0.0005:
        return "<0.1%"
    return text.percent(value, 1 if 0 < value < 0.0995 else 0)


def _column(name: str, estimates: Sequence[Estimate]) -> Iterator[str]:
    """The cells of one statistic: each value, and in brackets any Monte Carlo error."""
    kind = STATISTICS[name].kind
    is_large = any(estimate.value >= 100 for estimate in estimates)
    places = {"share": 1, "ratio": 2, "years": 0, "weight": 0 if is_large else 2}[kind]
    for value, error in estimates:
        number = share_of(value) if kind == "share" else text.number(value, places)
        if math.isfinite(value) and error > 0:
            number += f"\u00a0({_error_text(100 * error if kind == 'share' else error, places)})"
        yield number


def _error_text(error: float, places: int) -> str:
    """An error to so many decimal places, or to one more if it is under one unit of the last."""
    is_small = error < 0.95 * 10**-places
    return text.number(error, places + 1 if is_small else places)


def statistics_tables(results: Results) -> list[Table]:
    """A table of the main statistics, and then as many as the further statistics need."""
    further = [name for name in dict.fromkeys(results.plan.statistics) if name not in MAIN]
    tables = [_statistics_table(results, MAIN, "Performance")]
    for start in range(0, len(further), _MOST_COLUMNS):
        tables.append(_statistics_table(results, further[start : start + _MOST_COLUMNS], "More statistics"))
    return tables


def _statistics_table(results: Results, names: Sequence[str], caption: str) -> Table:
    plan = results.plan
    columns = [_column(name, [outcome.statistics[name] for outcome in results.outcomes]) for name in names]
    rows = list(zip((plan.label_of(trial) for trial in plan.trials), *columns, strict=True))
    note = f"Brackets hold one Monte Carlo standard error. Catches are landings, in {plan.trials[0].settings.units}."
    headings = ["Scenario", *(STATISTICS[name].label for name in names)]
    return Table(f"{caption}, over {text.counted(plan.replicates, 'replicate')}.", headings, rows, "lr", note)


def meanings_table(results: Results) -> Table:
    """The table that explains each statistic that is shown."""
    rows = [
        (STATISTICS[name].label, STATISTICS[name].meaning)
        for name in dict.fromkeys([*MAIN, *results.plan.statistics])
    ]
    return Table(
        "What each statistic means. All cover the managed years.", ("Statistic", "Meaning"), rows, "l"
    )


def settings_tables(results: Results) -> Iterator[Table]:
    """A table of the settings that all scenarios share, and then one of any that differ."""
    used = {trial.name: trial.settings_used() for trial in results.plan.trials}
    shared = {
        name: value
        for name, value in results.plan.trials[0].settings_used().items()
        if all(name in settings and settings[name] == value for settings in used.values())
    }
    pairs = [(name, shown(value)) for name, value in shared.items() if value is not None]
    yield two_up(
        "The settings that every scenario shares.",
        ("Setting", "Value"),
        pairs,
        "One that is off is not listed.",
    )
    scenarios_with: dict[str, list[str]] = {}
    for scenario, settings in used.items():
        differing = ", ".join(
            f"{name}\u00a0{shown(value)}"
            for name, value in settings.items()
            if name not in shared and value is not None
        )
        scenarios_with.setdefault(differing, []).append(scenario)
    if len(scenarios_with) > 1:
        rows = [(", ".join(scenarios), differing) for differing, scenarios in scenarios_with.items()]
        yield Table("The settings that differ.", ("Scenario", "Settings"), rows, "l")
