"""A pytest plugin for mutmut: a mutant meets only the tests that mirror its package, the likeliest first.

Every test runs `advice/`, so each survivor there would otherwise cost the whole suite.
"""

import os
from itertools import takewhile
from pathlib import Path

KILLERS = Path("killers").absolute()
"""In mutmut's own folder: for each function, the tests that killed its earlier mutants."""


def mutated_function():
    return os.environ.get("MUTANT_UNDER_TEST", "").rpartition("__mutmut_")[0]


def pytest_configure(config):
    if not (function := mutated_function()):
        return
    source, record = function.split(".")[1:-1], KILLERS / function
    killers = record.read_text("utf-8").splitlines() if record.exists() else []

    def nearness(test):
        path = test.partition(".py")[0].replace("/test_", "/").split("/")[1:]
        return len(list(takewhile(lambda names: names[0] == names[1], zip(source, path, strict=False))))

    tests = list(filter(nearness, config.args)) or config.args
    config.args = sorted(tests, key=lambda test: (test not in killers, -nearness(test)))


def pytest_runtest_logreport(report):
    if report.failed and (function := mutated_function()):
        KILLERS.mkdir(exist_ok=True)
        with (KILLERS / function).open("a", encoding="utf-8") as record:
            print(report.nodeid, file=record)
