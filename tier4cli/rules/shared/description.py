"""How a rule describes its method and assumptions, and the assumptions that several rules make."""

from typing import NamedTuple


class Equation(NamedTuple):
    latex: str
    """Always our own, never a user's."""


class Assumption(NamedTuple):
    title: str
    text: str
    codes: tuple[str, ...] = ()
    """The warnings that test it. With none of them the report says "No warning", so leave out side issues."""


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
        *("discards-filled", "total-mismatch", "parts-mismatch", "discards-mismatch", "blank-catch-part"),
        *("assumed-state-in-catch", "state-ends-early", "stale-catch", "no-discard-data", "high-discards"),
    ),
)
SOUND_TAC = Assumption(
    "The present TAC is a sound start",
    "The rule only scales it, and catches follow it.",
    ("no-previous-tac",),
)
