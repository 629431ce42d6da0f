"""A pytest plugin for mutmut: a mutant meets only the tests that mirror its package, the nearest first.

Every test runs `advice/`, so each survivor there would otherwise cost the whole suite.
"""

import os
from itertools import takewhile


def pytest_configure(config):
    mutant = os.environ.get("MUTANT_UNDER_TEST", "")
    if "__mutmut_" not in mutant:
        return
    source = mutant.split(".")[1:-1]

    def nearness(test):
        path = test.partition(".py")[0].replace("/test_", "/").split("/")[1:]
        return len(list(takewhile(lambda names: names[0] == names[1], zip(source, path, strict=False))))

    config.args = sorted(filter(nearness, config.args), key=nearness, reverse=True) or config.args
