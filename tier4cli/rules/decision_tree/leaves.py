"""The tree's leaves: the reductions that each makes, by default or as a user states them."""

import re

from tier4cli.base.errors import SettingError

LIMBS, CASES = ("rising", "stable", "falling"), "ABCD"
"""A leaf is named by its limb, which is the trend in prime CPUE, and its case, which is the state of the old fish."""
LEAVES = tuple(f"{limb}-{case}" for limb in LIMBS for case in CASES)
QUESTIONS = {
    "rising": "Is recruitment high?",
    "stable": "Is recruitment declining?",
    "falling": "Is recruitment declining?",
}
DEFAULT_TREE = {
    "rising-A": (0, 1),
    "rising-B": (0, 1),
    "rising-C": (0, 0),
    "rising-D": (0, 1),
    "stable-A": (0, 0),
    "stable-B": (2, 1),
    "stable-C": (1, 0),
    "stable-D": (2, 1),
    "falling-A": (2, 1),
    "falling-B": (0, 0),
    "falling-C": (2, 2),
    "falling-D": (3, 2),
}
"""Each leaf's reductions if its limb's question is answered yes, and no. All but `CONFIRMED` are a reconstruction."""
CONFIRMED = ("stable-B", False)
"""The one leaf and answer whose reductions the paper's text confirms."""

_LEAF = re.compile(r"([a-z]+)[\s_-]*([a-d])[\s:=]+(\d{1,2})\s*/\s*(\d{1,2})", re.IGNORECASE | re.ASCII)


def stated_leaves(tree: str | None) -> dict[str, tuple[int, int]]:
    """The reductions for yes and no at each leaf that the `tree` setting states.

    The setting reads like "stable-B 2/1, rising-A 0/1". Raises `SettingError` for an entry that is not a leaf, or
    that repeats one.
    """
    leaves = {}
    for part in re.split("[,;\n]", tree or ""):
        entry = part.strip()
        if not entry:
            continue
        match = _LEAF.fullmatch(entry)
        name = f"{match[1].lower()}-{match[2].upper()}" if match else ""
        if not match or name not in LEAVES or name in leaves:
            raise SettingError(
                "tree",
                f'"{entry[:40]}" is not a leaf of the tree, or repeats one. Give each leaf once, from rising-A '
                "to falling-D, with whole numbers of reductions for both yes and no, as in stable-B 2/1.",
            )
        leaves[name] = int(match[3]), int(match[4])
    return leaves
