"""Simulating a stock from its own catch and CPUE, with the fitting, over one assessment of it."""

from collections.abc import Iterator

from measure import EAST, SAMPLES, Finding, best, tier4, time_ratio

OPTIONS = ("discount=0,0.1,0.2,0.3", "assess_every=1,3,5", "recent_years=2,4")


def fitted() -> Iterator[Finding]:
    simulate = tier4("simulate", EAST, "--json", "--jobs", 1)
    compare = [*simulate, "--rule", "tier4", "--rule", "dynamic-tier4", "--set", "production_r=0.15"]
    one, alone, compared = best(tier4("assess", EAST, "--json"), simulate, compare, rounds=3)
    yield time_ratio("simulate --json / assess --json", alone.seconds, one.seconds, 5)
    yield time_ratio("The same, with dynamic-tier4 beside tier4", compared.seconds, one.seconds, 30)


def risk() -> Iterator[Finding]:
    plain, batch = tier4("simulate", EAST, "--json"), tier4("batch", SAMPLES / "fishery", "--risk", "--json")
    varied = [*plain, *(word for option in OPTIONS for word in ("--vary", option))]
    commands = tier4("assess", EAST, "--json"), plain, varied, batch
    one, alone, options, fishery = best(*commands, rounds=3, by_clock=True)
    yield time_ratio("24 options / simulate, elapsed", options.elapsed, alone.elapsed, 3)
    yield time_ratio("batch --risk for 12 / assess, elapsed", fishery.elapsed, one.elapsed, 12)
