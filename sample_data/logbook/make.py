"""Write the made-up logbook and its sizes: python sample_data/logbook/make.py

The stock rises a little and then falls. Better vessels replace the old ones, which hides much of the fall
from the raw catch rate. The benchmarks use `shots` for longer logbooks.
"""

from pathlib import Path

import numpy as np
import pandas

YEARS = np.arange(2000, 2025)
STOCK = np.interp(YEARS, [2000, 2008, 2016, 2024], [1.0, 1.0, 1.15, 0.7])
SHOTS_A_TRIP, FISH_A_TRIP = 6, 14


def shots(count: int, vessels: int, seed: int = 1) -> pandas.DataFrame:
    random = np.random.default_rng(seed)
    trips = -(-count // SHOTS_A_TRIP)
    trip = np.arange(count) // SHOTS_A_TRIP
    year = trip * len(YEARS) // trips
    vessel = (vessels * (0.5 * year / len(YEARS) + 0.5 * random.random(trips)[trip])).astype(int)
    month, zone = random.integers(1, 13, trips)[trip], random.integers(1, 5, trips)[trip]
    depth = random.normal(300 + 4 * year, 110).clip(30, 780).round()
    night = random.random(count) < 0.35
    effort = random.gamma(12, 0.3, count).round(1)
    log_rate = (
        np.log(45 * STOCK[year])
        + (np.linspace(-0.3, 0.3, vessels) + random.normal(0, 0.15, vessels))[vessel]
        + random.normal(0, 0.08, (len(YEARS), vessels))[year, vessel]
        - ((depth - 430) / 300) ** 2
        + 0.1 * zone * np.cos(2 * np.pi * month / 12)
        - 0.25 * night
    )
    is_caught = random.random(count) < 1 / (1 + np.exp(1 - log_rate))
    return pandas.DataFrame(
        {
            "Year": YEARS[year],
            "Month": month,
            "Vessel": [f"Made-up {number + 1}" for number in vessel],
            "Trip": trip + 1,
            "Zone": 10 * zone,
            "Depth": depth.astype(int),
            "DayNight": np.where(night, "N", "D"),
            "Effort (hours)": effort,
            "Catch (kg)": (is_caught * effort * np.exp(log_rate + random.normal(0, 0.7, count))).round(1),
        }
    )


def sizes(logbook: pandas.DataFrame, seed: int = 2) -> pandas.DataFrame:
    """Four trips in five are sampled. The fish are smaller when the stock is."""
    random = np.random.default_rng(seed)
    trips = logbook.drop_duplicates("Trip")
    fish = trips[random.random(len(trips)) < 0.8]
    fish = fish.loc[fish.index.repeat(FISH_A_TRIP)]
    typical = 3 * STOCK[fish["Year"] - YEARS[0]] ** 0.25
    return pandas.DataFrame(
        {"Trip": fish["Trip"], "Weight (kg)": random.lognormal(np.log(typical), 0.45).round(2)}
    )


if __name__ == "__main__":
    logbook = shots(6000, 20)
    for name, table in (("logbook", logbook), ("sizes", sizes(logbook))):
        with (Path(__file__).parent / f"made_up_{name}.csv").open(
            "w", encoding="utf-8", newline=""
        ) as stream:
            stream.write("Made-up data for trying tier4. No real fishery or vessel is described.\n")
            table.to_csv(stream, index=False, lineterminator="\n")
