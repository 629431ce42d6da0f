"""The simulations of a whole fishery, a stock at a time, and their form in the JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tier4cli.advice.groups import Failure
from tier4cli.base.errors import CodedWarning
from tier4cli.base.plain import plain
from tier4cli.base.version import FORMAT
from tier4cli.simulation.results import Results


@dataclass(frozen=True)
class FisheryResults:
    """The results of each stock that could be simulated, and what stopped the others."""

    stocks: Sequence[Results]
    failed: Sequence[Failure]
    replicates: int
    seed: int
    warnings: Sequence[CodedWarning] = ()
    """Those of the whole run, such as of a decision that is for none of its stocks."""

    def to_dict(self) -> dict[str, Any]:
        """What `tier4 simulate --json` prints for a folder or a fishery."""
        return {
            "format": FORMAT,
            "seed": self.seed,
            "replicates": self.replicates,
            "stocks": [{"stock": results.plan.title, **results.to_dict()} for results in self.stocks],
            "failed": [failure.to_dict() for failure in self.failed],
            "warnings": plain(self.warnings),
        }
