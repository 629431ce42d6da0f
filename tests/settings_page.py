"""docs/settings.md, from the settings' declarations. To rewrite it: python -m tests.settings_page"""

from tests.support import ROOT
from tier4cli.base import text
from tier4cli.base.declarations import shown
from tier4cli.base.series import Span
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
both. Spaces and capitals do not matter: `Reference years` is `reference_years`. A share may be typed as 0.15 or 15%.
`off` clears any setting that may be blank. A workbook may hold the settings of several rules.

The defaults shown are those under Tier 4 and Dynamic Tier 4. Under every other rule, `discount` is 0 and `rbc_change`,
`small_change` and `large_change` are off. A setting that several rules use is listed once, under the first.
In a range, a square bracket includes its end: (0, 1] is above 0 and at most 1. Years are a span such as 1986-1995.
[Sources](rules.md#references) are given by first author or package; a setting with none is our choice.

## A setting for one rule

A plain name is shared by every rule that has that setting. To give it to one rule, put the rule in front:

    tier4 compare ling.xlsx --set recent-catch.catch_years=2022-2025

That leaves Tier 4's `catch_years` as it was. It works for a rule's own settings and its steps to a TAC, in a file as on
the command line. It outranks the plain name in the same place, but a plain `--set` outranks both in a file. In a batch
it is for that rule's stocks. In a simulation it changes the rule, and not the stock that the rule is tested on.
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


def interval(bounds):
    """A setting's bounds in brackets, as in (0, 1]."""
    low, high = "(-∞", "∞)"
    for kind, bound in bounds.items():
        if kind in ("gt", "ge"):
            low = f"({bound:g}" if kind == "gt" else f"[{bound:g}"
        else:
            high = f"{bound:g})" if kind == "lt" else f"{bound:g}]"
    return f"{low}, {high}"


def values(setting):
    """The values that a setting takes, more briefly than an error message gives them."""
    kinds = {
        bool: ["yes", "no"],
        int: [f"integer {interval(setting.bounds)}"],
        float: [interval(setting.bounds)],
        str: [f"up to {setting.longest} characters" if setting.longest else "text"],
        Span: ["years"],
    }
    off = ["off"] if setting.optional and setting.is_ever_on else []
    return text.listed([*kinds.get(setting.kind, []), *setting.words, *off], "or")


def row(name, setting, default):
    source = SOURCES_IN_BRIEF.get(setting.source, setting.source)
    cells = [f"`{name}`", "" if default is None else shown(default), setting.meaning, values(setting), source]
    return f"| {' | '.join(cells)} |"


def page():
    unlisted, lines = dict(settings.declarations()), [OPENING]
    defaults = settings.build_settings({})
    for heading, owners in GROUPS.items():
        lines += [f"## {heading}\n", "| Setting | Default | Meaning | Values | Source |", "|---" * 5 + "|"]
        for owner in owners:
            lines += [
                row(name, unlisted.pop(name), defaults[name]) for name in owner.names() if name in unlisted
            ]
        lines.append("")
    assert not unlisted, f"Add a group for {list(unlisted)}."
    return "\n".join(lines)


if __name__ == "__main__":
    PATH.write_text(page(), encoding="utf-8", newline="\n")
