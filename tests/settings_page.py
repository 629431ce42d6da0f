"""docs/settings.md, from the settings' declarations. To rewrite it: python -m tests.settings_page"""

from tests.support import ROOT
from tier4cli.base.declarations import shown
from tier4cli.model import settings
from tier4cli.model.settings import groups
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.rules import RULES
from tier4cli.rules.shared.biology import BiologySettings
from tier4cli.rules.shared.sources import REFERENCES

PATH = ROOT / "docs" / "settings.md"

OPENING = """\
# Settings

State a setting on the workbook's `Settings` sheet, in a TOML file beside it, or with `--set KEY=VALUE`, which outranks
both. `Reference years` will do for `reference_years`, 15% for 0.15, and `off` for any that may be blank. A span of
years is written 1986-1995. A value that is out of range is refused, with the range.

**Defaults** are in bold. Outside the two Tier 4 rules, `discount` is 0, and `rbc_change`, `small_change` and
`large_change` are off. [Sources](rules.md#references) are given by first author; a setting with none is our choice.

## A setting for one rule

A name is shared by every rule that has it, and is listed here under the first. To give it to one rule, put the rule in
front, as in `--set recent-catch.catch_years=2022-2025`. That outranks the plain name in the same place, though a plain
`--set` outranks both in a file. In a simulation it changes the rule, and not the stock.
"""

SOURCES_IN_BRIEF = {"Our choice": ""} | {citation: citation.split()[0] for citation in REFERENCES}


def rules(*names):
    return [RULES[name] for name in names]


GROUPS = {
    "The stock": [groups.StockSettings],
    "Tier 4": rules("tier4"),
    "From RBC to TAC": [groups.TacSettings],
    "The year and its review": [groups.DecisionSettings],
    "The data": [groups.DataSettings],
    "Reading": [groups.ReadingSettings],
    "Logbooks": [LogbookSettings],
    "Dynamic Tier 4": rules("dynamic-tier4"),
    "The slope rules and the decision tree": rules("decision-tree"),
    "Biology": [BiologySettings],
    "Survey, catch and biomass rules": rules("survey-trend", "recent-catch", "msy", "forty-ten", "f-ramp"),
    "LB-SPR": rules("lbspr"),
    "Projection rules": rules("catch-bounds", "ccamlr"),
    "The ICES rules": rules("ices-rfb", "ices-rb", "ices-chr"),
    "Simulation": [groups.SimulationSettings],
}


def values(setting, default):
    """A setting's default, in bold, and the other words that it takes."""
    words = ["yes", "no"] if setting.kind is bool else setting.words
    if default is None:  # the meaning explains a word that may stand for a figure
        return "" if setting.kind else ", ".join(words)
    return ", ".join([f"**{shown(default)}**", *(word for word in words if word != shown(default))])


def table(declared, defaults):
    """The lines of a group's table. It has no column that would be empty."""
    columns = {
        "Setting": [f"`{name}`" for name in declared],
        "Values": [values(setting, defaults[name]) for name, setting in declared.items()],
        "Meaning": [setting.meaning for setting in declared.values()],
        "Source": [SOURCES_IN_BRIEF.get(setting.source, setting.source) for setting in declared.values()],
    }
    filled = [[heading, *cells] for heading, cells in columns.items() if any(cells)]
    headings, *rows = (f"| {' | '.join(cells)} |" for cells in zip(*filled, strict=True))
    return [headings, "|---" * len(filled) + "|", *rows]


def page():
    unlisted, lines = dict(settings.declarations()), [OPENING]
    defaults = settings.build_settings({})
    for heading, owners in GROUPS.items():
        declared = {
            name: unlisted.pop(name) for owner in owners for name in owner.names() if name in unlisted
        }
        lines += [f"## {heading}\n", *table(declared, defaults), ""]
    assert not unlisted, f"Add a group for {list(unlisted)}."
    return "\n".join(lines)


if __name__ == "__main__":
    PATH.write_text(page(), encoding="utf-8", newline="\n")
