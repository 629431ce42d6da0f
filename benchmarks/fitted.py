"""Simulating a stock from its own catch and CPUE, with the fitting, over one assessment of it."""

from collections.abc import Iterator

from measure import EAST, Finding, best, tier4, time_ratio


def fitted() -> Iterator[Finding]:
    simulate = tier4("simulate", EAST, "--json", "--jobs", 1)
    compare = [*simulate, "--rule", "tier4", "--rule", "dynamic-tier4", "--set", "production_r=0.15"]
    one, alone, compared = best(tier4("assess", EAST, "--json"), simulate, compare, rounds=3)
    yield time_ratio("simulate --json / assess --json", alone.seconds, one.seconds, 5)
    yield time_ratio("The same, with dynamic-tier4 beside tier4", compared.seconds, one.seconds, 30)
