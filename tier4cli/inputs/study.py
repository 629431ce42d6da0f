"""Read a study file, and check all that can be checked without building its stocks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tier4cli.base import resources, text
from tier4cli.base.errors import COMMAND_LINE, InputError, Place, Problem, refuse
from tier4cli.base.version import FORMAT
from tier4cli.inputs.settings import read_toml
from tier4cli.model.settings import Stated, rule_named, state
from tier4cli.model.study import AgeStock, LengthStock, Scenario, StockModel, Study, StudyFile, Variant

_BY_AGE = ("maturity", "stock_weight", "catch_weight", "selectivity", "numbers")


def find_study(name: str, place: Place = COMMAND_LINE) -> Path:
    """Return the path of a .toml file, or of the bundled study with this name. Raises `InputError`."""
    path, bundled = Path(name), resources.studies()
    if path.suffix.lower() == ".toml":
        return path
    for bundled_name, bundled_path in bundled.items():
        if text.key(bundled_name) == text.key(name):
            return bundled_path
    raise InputError.at(
        place,
        f'There is no study called "{text.printable(name)}".{text.suggestion(name, bundled)} Give a .toml '
        f"file, or one of {text.listed(bundled, 'or')}.",
    )


def read_study(path: Path) -> Study:
    """Read a study file, with the settings of each of its scenarios and rules. Raises `InputError`."""
    file, document = read_toml(path)
    place = Place(file.name)
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise InputError.at(place, "This study is for a later release. Upgrade tier4 to run it.")
    try:
        about = StudyFile.model_validate(_printable(document))
    except ValidationError as error:
        raise InputError(_problem(fault, place) for fault in error.errors()) from None
    refuse(_contradictions(about, place))

    def stated(settings: Mapping[str, object], *keys: str | int) -> dict[str, Stated]:
        return state(settings, _place_of(place, [*keys, "settings"]))

    scenarios = [
        Scenario(
            scenario.name,
            scenario.description,
            about.stocks[scenario.stock],
            _place_of(place, ["stocks", scenario.stock]),
            stated(about.settings)
            | stated(about.stocks[scenario.stock].settings, "stocks", scenario.stock)
            | stated(scenario.settings, "scenarios", index),
        )
        for index, scenario in enumerate(about.scenarios)
    ]
    variants = [
        Variant(
            rule.name,
            stated(_implied_rule(rule.name), "rules", index) | stated(rule.settings, "rules", index),
        )
        for index, rule in enumerate(about.rules)
    ]
    return Study(about, place, file.sha256, scenarios, variants)


def _implied_rule(name: str) -> dict[str, object]:
    """Return the setting that an entry's name implies: one that is called after a rule runs that rule."""
    return {"rule": name} if rule_named(name) else {}


def _printable(value: Any) -> Any:
    """Return a TOML value with no control characters in any of its keys or texts."""
    if isinstance(value, dict):
        return {text.printable(name): _printable(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    return text.printable(value) if isinstance(value, str) else value


def _place_of(place: Place, keys: Sequence[str | int]) -> Place:
    """Return the place of a value in the file, such as scenarios[2].stock. Lists are counted from 1."""
    path = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in keys)
    return replace(place, cell=path.removeprefix("."))


def _problem(fault: Mapping[str, Any], place: Place) -> Problem:
    """Word one of pydantic's errors as a problem with a remedy."""
    keys = list(fault["loc"])
    if keys[0] == "stocks":
        del keys[2:3]  # pydantic puts the name of the model here
    remedies = {
        "missing": "This is needed. Add it; the bundled studies show how.",
        "extra_forbidden": "This key is not known here. Check its spelling; a setting goes under settings.",
        "union_tag_not_found": 'Add model = "length", "age" or "production".',
        "union_tag_invalid": 'Its model must be "length", "age" or "production".',
    }
    cause = str(fault["msg"]).replace("Input should", "This must")
    return Problem(_place_of(place, keys), remedies.get(fault["type"], f"{cause}. Correct it."))


def _contradictions(about: StudyFile, place: Place) -> Iterator[Problem]:
    """Yield the problems that lie between values, each of which is valid by itself."""
    for kind, tables in (("scenarios", about.scenarios), ("rules", about.rules)):
        for name, count in Counter(table.name.casefold() for table in tables).items():
            if count > 1:
                yield Problem(_place_of(place, [kind]), f'"{name}" is used twice. Give each its own name.')
    for index, scenario in enumerate(about.scenarios):
        if scenario.stock not in about.stocks:
            message = f'There is no stock "{scenario.stock}". Name one of {text.listed(about.stocks, "or")}.'
            yield Problem(_place_of(place, ["scenarios", index, "stock"]), message)
    for name, stock in about.stocks.items():
        yield from (
            Problem(_place_of(place, ["stocks", name]), message) for message in _stock_contradictions(stock)
        )


def _stock_contradictions(stock: StockModel) -> Iterator[str]:
    if isinstance(stock, AgeStock):
        if uneven := [name for name in _BY_AGE if len(getattr(stock, name)) != len(stock.m)]:
            yield f"m has {len(stock.m)} ages. Give {text.listed(uneven)} as many."
        if not (any(stock.maturity) and any(stock.selectivity) and any(stock.numbers)):
            yield "maturity, selectivity and numbers each need a value above 0. Correct them."
        if len(stock.landings) > len(stock.earlier_biomass) + 1:
            yield "landings start before earlier_biomass does. Shorten the one, or lengthen the other."
    if isinstance(stock, LengthStock):
        years = {len(fleet.landings) for fleet in stock.fleets} or {0}
        if len(years) > 1 or len(stock.recruitment_residuals) not in (0, *years):
            yield "The fleets' landings and recruitment_residuals differ in length. Give each a value a year."
        for fleet in stock.fleets:
            if (fleet.retained_l50 is None) != (fleet.retained_l95 is None):
                yield f"{fleet.name} needs both retained_l50 and retained_l95, or neither."
            elif fleet.retained_l50 and (fleet.retained_l95 or 0) <= fleet.retained_l50:
                yield f"retained_l95 is not above retained_l50 for {fleet.name}. Correct one."
            elif fleet.retained_l50 and fleet.retained != 1:
                yield f"{fleet.name} has both retained and retained_l50. Keep one."
