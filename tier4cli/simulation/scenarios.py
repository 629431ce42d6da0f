"""The scenarios of a real stock: what is truly so in each, whatever the rule assumes."""

from collections.abc import Mapping
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.model.settings.groups import ConditioningSettings

OTHER_DEPLETIONS = (0.35, 0.60)
"""The depletions in the reference years that are tried, besides the one that is assumed."""


class Truth(NamedTuple):
    """One scenario of a real stock."""

    name: str
    label: str
    """Its heading in a table."""
    supposing: str
    """What it supposes, as a clause to follow "if"."""
    reference_depletion: float
    changes: Mapping[str, float]
    """The settings that it changes, in the fit and in the future alike."""
    breaks: str
    """The assumption that it departs from, to follow 'that'. Empty if it departs from none."""


def reference_truths(assumed: ConditioningSettings) -> list[Truth]:
    """A scenario for each depletion in the reference years, beginning with the one that is assumed.

    A fishery that was not yet fully developed had twice the target CPUE, and so twice the depletion.
    """
    assumed_depletion = min(assumed.reference_depletion * (1 if assumed.fully_developed else 2), 1.0)
    others = [depletion for depletion in OTHER_DEPLETIONS if depletion != round(assumed_depletion, 2)]

    def supposing(depletion: float) -> str:
        return f"the reference years were at {text.exact_percent(depletion)} of unfished"

    return [
        Truth(
            name=f"reference-{depletion:.2f}",
            label=f"Reference years at {text.exact_percent(depletion)}",
            supposing=supposing(depletion),
            reference_depletion=depletion,
            changes={},
            breaks="" if depletion == assumed_depletion else supposing(assumed_depletion),
        )
        for depletion in (assumed_depletion, *others)
    ]


def stress_truths(reference_depletion: float) -> list[Truth]:
    """The scenarios that each break one of Tier 4's assumptions (Sporcic 2023, sections 2.2.1, 2.2.2 and 2.2.4).

    How far each is broken is our choice.
    """
    return [
        Truth(
            "hyperstable",
            "Hyperstable CPUE",
            "CPUE follows only the square root of the stock",
            reference_depletion,
            {"cpue_power": 0.5},
            "CPUE is proportional to the stock",
        ),
        Truth(
            "effort-creep",
            "Effort creep",
            "fishing gets 1% more efficient each year",
            reference_depletion,
            {"cpue_creep": 0.01},
            "CPUE means the same throughout",
        ),
        Truth(
            "unreported-catch",
            "Unreported catch",
            "removals since the reference years are 25% more than is reported",
            reference_depletion,
            {"unreported_catch": 0.25},
            "all removals are known",
        ),
    ]


def variability_truths(reference_depletion: float, process_sd: float) -> list[Truth]:
    """The scenarios in which a production stock varies less, and more, from year to year than is assumed."""
    return [
        Truth(
            name,
            label,
            f"the stock varies {how_much} as much from year to year",
            reference_depletion,
            {"process_sd": round(process_sd * factor, 12)},
            f"the stock varies by about {text.exact_percent(process_sd)} from year to year",
        )
        for name, label, how_much, factor in (
            ("steady-stock", "Steady stock", "a third", 1 / 3),
            ("variable-stock", "Variable stock", "one and a half times", 1.5),
        )
    ]
