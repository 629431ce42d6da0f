"""The tree's leaves: the reductions that each makes, by default or as a user states them."""

import re

from tier4cli.base.errors import SettingError

LIMBS, CASES = ("rising", "stable", "falling"), "ABCD"
LEAVES = tuple(f"{limb}-{case}" for limb in LIMBS for case in CASES)
QUESTIONS = {
    "rising": "Is recruitment high?",
    "stable": "Is recruitment declining?",
    "falling": "Is recruitment declining?",
}
DEFAULT_TREE = dict(
    zip(
        LEAVES,
        [(0, 1), (0, 1), (0, 0), (0, 1), (0, 0), (2, 1), (1, 0), (2, 1), (2, 1), (0, 0), (2, 2), (3, 2)],
        strict=True,
    )
)
"""Reductions if the limb's question is answered yes, and no. All but `CONFIRMED` are a reconstruction."""
CONFIRMED = ("stable-B", False)
"""The one outcome that the paper's text confirms."""

_LEAF = re.compile(r"([a-z]+)[\s_-]*([a-d])[\s:=]+(\d{1,2})\s*/\s*(\d{1,2})", re.IGNORECASE | re.ASCII)


def stated_leaves(tree: str | None) -> dict[str, tuple[int, int]]:
    leaves = {}
    for entry in filter(None, map(str.strip, re.split("[,;\n]", tree or ""))):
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
