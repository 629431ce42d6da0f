"""The live page: how long a running server takes over one what-if."""

import http.client
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median
from urllib.parse import urlsplit

from measure import EAST, SAMPLES, Finding, best, tier4, time_ratio

_DORY_PERIODS = [(first, first + 9) for first in range(1987, 2007)]
_LING_PERIODS = [(first, first + length) for first in range(2000, 2005) for length in range(5, 9)]
_LING = SAMPLES / "logbook" / "made_up_ling.csv"


@contextmanager
def live_page(*named: object) -> Iterator[tuple[Callable[[str], float], subprocess.Popen[str]]]:
    """A running server, and a function that asks its first stock a what-if and gives the seconds by the clock."""
    command = list(map(str, tier4("explore", *named, "--no-browser")))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            _, host, key, *_ = urlsplit(server.stdout.readline().strip())
            connection = http.client.HTTPConnection(host)
            page = re.search(r'href="([^"]*/stock/\w+)"', fetch(connection, key))[1]
            fetch(connection, page)

            def ask(what_if: str) -> float:
                started = time.perf_counter()
                answer = fetch(connection, f"{page}/answer?{what_if}")
                if "Stale" in answer or "dragged" not in answer:
                    raise SystemExit(f"The what-if {what_if} was not answered.")
                return time.perf_counter() - started

            yield ask, server
        finally:
            server.kill()


def seconds_a_what_if(periods: list[tuple[int, int]], *named: object) -> float:
    """From the question to the whole answer with its plots. The median of twenty, none asked twice."""
    with live_page(*named) as (ask, _):
        return median(ask(f"reference_years={first}-{last}") for first, last in periods)


def fetch(connection: http.client.HTTPConnection, path: str) -> str:
    connection.request("GET", path)
    return connection.getresponse().read().decode("utf-8")


def what_ifs() -> Iterator[Finding]:
    (assess,) = best(tier4("assess", EAST, "--json"), rounds=5)
    for loaded, named, periods in (
        ("1 stock", EAST, _DORY_PERIODS),
        ("34 stocks", 34, _DORY_PERIODS),
        ("a logbook", _LING, _LING_PERIODS),
    ):
        seconds = seconds_a_what_if(periods, named)
        yield time_ratio(f"A what-if with {loaded} / assess --json", seconds, assess.seconds, 0.2)
