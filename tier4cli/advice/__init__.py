"""Stock -> Assessment: runs the rule, the steps to a TAC, the checks and the diagnostics."""

from tier4cli.advice.assessment import Assessment
from tier4cli.advice.procedure import assess

__all__ = ["Assessment", "assess"]
