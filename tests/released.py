"""The commands whose JSON keys are frozen in each release's json_keys.json, and how keys are listed."""

from tests.support import DATA, EAST, SAMPLES, WEST, example

STORED = DATA / "format_1"
STORED_1_1, STORED_1_2 = STORED / "release_1_1", STORED / "release_1_2"
OTHER_RULES = [
    *("cpue-slope", "slope-to-target", "decision-tree", "survey-trend", "recent-catch", "msy", "forty-ten"),
    *("f-ramp", "lbspr", "catch-bounds", "ccamlr"),
]
LING = SAMPLES / "logbook" / "made_up_ling.csv"
QUICK = ["--replicates", "3", "--set", "simulation_years=3"]
REVISED = ["--previous", STORED / "west.json", "--set", "recent_years=5", "--set", "cpue_cv=0.2"]

COMMANDS = {
    "assess tier4": ["assess", EAST, *REVISED],
    **{f"assess {rule}": ["assess", example(rule)] for rule in OTHER_RULES},
    "batch": ["batch", SAMPLES, "absent.xlsx"],
    "export": ["export", SAMPLES, "--to", "table.json"],
    "check": ["check", WEST, EAST, "absent.xlsx"],
    "rules": ["rules"],
    "compare": ["compare", example("decision-tree")],
    "simulate a stock": ["simulate", example("simulation"), *QUICK],
    "simulate tier4": ["simulate", "--study", "little-2011", "--scenario", "1", *QUICK],
    "simulate lbspr": ["simulate", "--study", "hordyk-2015", "--scenario", "I-1", *QUICK],
    "simulate survey-trend": ["simulate", "--study", "apostolaki-2009", *QUICK],
    "simulate the slope rules": ["simulate", "--study", "campbell-production", *QUICK],
    **{
        f"assess {rule}": ["assess", example(rule)]
        for rule in ("ices-rfb", "ices-rb", "ices-chr", "dynamic-tier4")
    },
    "assess with sensitivities": [
        "assess",
        WEST,
        "--sensitivity",
        "recent_years=2",
        "--sensitivity",
        "gain=2",
    ],
    "assess from a logbook": ["assess", LING],
    "batch a fishery": ["batch", SAMPLES / "fishery"],
    "standardise": ["standardise", LING, "--set", "sizes=made_up_sizes.csv"],
    "simulate with stress": ["simulate", EAST, "--stress", "--scenario", "hyperstable", *QUICK],
    "batch with decisions": ["batch", SAMPLES / "decisions"],
    "decide": ["decide", SAMPLES, "--rest", "--decisions", "agreed.csv"],
    "simulate with options": ["simulate", EAST, "--vary", "discount=0,0.3", *QUICK],
    "simulate a fishery": ["simulate", SAMPLES, *QUICK],
    "standardise a folder": ["standardise", LING.parent],
}


def keys(value, path=""):
    """Dotted paths. A year that serves as a key is data, and is left out."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if not isinstance(value, dict):
        return set()
    named = {name: item for name, item in value.items() if not name.isdigit()}
    return {key for name, item in named.items() for key in {path + name} | keys(item, f"{path}{name}.")}
