"""How a rule describes its method and assumptions, and the assumptions that several rules make."""

from typing import NamedTuple


class Equation(NamedTuple):
    """A displayed equation in the report's account of a method."""

    latex: str
    """The equation in LaTeX. It is always written here, and never comes from a user."""


class Assumption(NamedTuple):
    """Something that must be true for a rule's advice to be sound, as the report lists it."""

    title: str
    text: str
    codes: tuple[str, ...] = ()
    """The codes of the warnings that test the assumption. If none of them is raised the report says "No warning",
    so leave out side issues.
    """


PROPORTIONAL_CPUE = Assumption(
    "CPUE tracks the stock",
    "It rises and falls in proportion to fishable biomass, and is steady enough to average.",
    ("variable-cpue", "stale-cpue", "zero-cpue", "extreme-multiplier"),
)
CONSTANT_CATCHABILITY = Assumption(
    "CPUE means the same throughout", "Changes in gear, fleet and targeting have not altered catchability."
)
KNOWN_CATCH = Assumption(
    "All removals are known",
    "That includes discards and State catch.",
    (
        "discards-filled",
        "total-mismatch",
        "parts-mismatch",
        "discards-mismatch",
        "blank-catch-part",
        "assumed-state-in-catch",
        "state-ends-early",
        "stale-catch",
        "no-discard-data",
        "high-discards",
    ),
)
SOUND_TAC = Assumption(
    "The present TAC is a sound start",
    "The rule only scales it, and catches follow it.",
    ("no-previous-tac",),
)
