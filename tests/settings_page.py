"""docs/settings.md, from the settings' declarations. To rewrite it: python -m tests.settings_page"""

from tests.support import ROOT
from tier4cli.base.declarations import shown
from tier4cli.model import settings
from tier4cli.model.settings import groups
from tier4cli.model.settings.logbook import LogbookSettings
from tier4cli.rules import RULES
from tier4cli.rules.shared.biology import BiologySettings

PATH = ROOT / "docs" / "settings.md"

OPENING = """\
# Settings

State a setting on the workbook's `Settings` sheet, in a TOML file beside it, or with `--set KEY=VALUE`, which outranks
both. Spaces and capitals do not matter: `Reference years` is `reference_years`. A share may be typed as 0.15 or 15%.
`off` clears any setting that may be blank. A workbook may hold the settings of several rules.

The defaults shown are those under Tier 4 and Dynamic Tier 4. Under every other rule, `discount` is 0 and `rbc_change`,
`small_change` and `large_change` are off. A setting that several rules use is listed once, under the first.
"""


def rules(*names):
    return [RULES[name] for name in names]


GROUPS = {
    "The stock": [groups.StockSettings],
    "Tier 4": rules("tier4"),
    "Dynamic Tier 4": rules("dynamic-tier4"),
    "From RBC to TAC": [groups.TacSettings],
    "The data": [groups.DataSettings],
    "Reading": [groups.ReadingSettings],
    "Logbooks": [LogbookSettings],
    "The slope rules and the decision tree": rules("decision-tree"),
    "Biology": [BiologySettings],
    "Survey, catch and biomass rules": rules("survey-trend", "recent-catch", "msy", "forty-ten", "f-ramp"),
    "LB-SPR": rules("lbspr"),
    "Projection rules": rules("catch-bounds", "ccamlr"),
    "The ICES rules": rules("ices-rfb", "ices-rb", "ices-chr"),
    "Simulation": [groups.SimulationSettings],
}


def page():
    left, lines = dict(settings.declarations()), [OPENING]
    defaults = settings.build_settings({})
    for heading, listed in GROUPS.items():
        lines += [f"## {heading}\n", "| Setting | Default | Meaning | Values | Source |", "|---" * 5 + "|"]
        for name in (name for group in listed for name in group.names() if name in left):
            each = left.pop(name)
            default = "" if defaults[name] is None else shown(defaults[name])
            lines.append(f"| `{name}` | {default} | {each.meaning} | {each.allowed} | {each.source} |")
        lines.append("")
    assert not left, f"Add a group for {list(left)}."
    return "\n".join(lines)


if __name__ == "__main__":
    PATH.write_text(page(), encoding="utf-8", newline="\n")
