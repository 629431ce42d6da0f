"""The scenarios of a real stock: what is truly so in each, whatever the rule assumes."""

from collections.abc import Mapping
from typing import NamedTuple

from tier4cli.base import text
from tier4cli.model.settings.groups import ConditioningSettings

OTHER_DEPLETIONS = (0.35, 0.60)


class Truth(NamedTuple):
    name: str
    label: str
    """For a table."""
    supposing: str
    """What follows 'if'."""
    reference_depletion: float
    changes: Mapping[str, float]
    """To the settings, in the fit and in the future alike."""
    breaks: str
    """The assumption that it departs from, to follow 'that'. Empty if it departs from none."""


def reference_truths(assumed: ConditioningSettings) -> list[Truth]:
    """The one that is assumed comes first. A fishery not yet fully developed had twice the target CPUE."""
    own = min(assumed.reference_depletion * (1 if assumed.fully_developed else 2), 1.0)
    return [
        Truth(
            f"reference-{depletion:.2f}",
            f"Reference years at {text.exact_percent(depletion)}",
            f"the reference years were at {text.exact_percent(depletion)} of unfished",
            depletion,
            {},
            "" if depletion == own else f"the reference years were at {text.exact_percent(own)} of unfished",
        )
        for depletion in (own, *(other for other in OTHER_DEPLETIONS if round(own, 2) != other))
    ]


def stress_truths(reference_depletion: float) -> list[Truth]:
    """Sporcic (2023), sections 2.2.1, 2.2.2 and 2.2.4. The sizes are our choice."""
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
