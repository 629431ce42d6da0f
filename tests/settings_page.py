"""docs/settings.md, from the settings' declarations. To rewrite it: python -m tests.settings_page"""

from tests.support import ROOT
from tier4cli import settings
from tier4cli.declarations import shown
from tier4cli.rules import RULES
from tier4cli.rules.shared.biology import BiologyParameters
from tier4cli.rules.tac import TacParameters

PATH = ROOT / "docs" / "settings.md"

OPENING = """\
# Settings

State a setting on the workbook's `Settings` sheet, in a TOML file beside it, or with `--set KEY=VALUE`, which outranks
both. Spaces and capitals do not matter: `Reference years` is `reference_years`. A share may be typed as 0.15 or 15%.
`off` clears any setting that may be blank. A workbook may hold the settings of several rules.

The defaults are Tier 4's. Under every other rule, `discount` is 0 and `rbc_change`, `small_change` and `large_change`
are off. A setting that several rules use is listed once, under the first.
"""


def rules(*names):
    return [RULES[name].parameters for name in names]


GROUPS = {
    "The stock": [settings.StockParameters],
    "Tier 4": rules("tier4"),
    "From RBC to TAC": [TacParameters],
    "The data": [settings.DataParameters],
    "Reading": [settings.ReadingParameters],
    "The slope rules and the decision tree": rules("decision-tree"),
    "Biology": [BiologyParameters],
    "Survey, catch and biomass rules": rules("survey-trend", "recent-catch", "msy", "forty-ten", "f-ramp"),
    "LB-SPR": rules("lbspr"),
    "Projection rules": rules("catch-bounds", "ccamlr"),
    "Simulation": [settings.SimulationParameters],
}


def page():
    left, lines = dict(settings.declarations()), [OPENING]
    for heading, groups in GROUPS.items():
        lines += [f"## {heading}\n", "| Setting | Default | Meaning | Values | Source |", "|---" * 5 + "|"]
        for name in (name for group in groups for name in group.model_fields if name in left):
            each = left.pop(name)
            default = "" if each.default is None else shown(each.default)
            lines.append(f"| `{name}` | {default} | {each.meaning} | {each.allowed} | {each.source} |")
        lines.append("")
    assert not left, f"Add a group for {list(left)}."
    return "\n".join(lines)


if __name__ == "__main__":
    PATH.write_text(page(), encoding="utf-8", newline="\n")
