"""Tier 4 and other data-limited harvest rules.

    advice = tier4cli.Project("stocks").assess()
    advice.table

The names in `__all__` are the public API, described in docs/python.md. Every module beneath this one is
private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tier4cli.base.errors import InputError
from tier4cli.base.version import __version__ as __version__

if TYPE_CHECKING:
    from tier4cli.advice import Assessment
    from tier4cli.explore.server import serve
    from tier4cli.inputs import read_stock
    from tier4cli.model.stock import Stock
    from tier4cli.workflow.project import Project, assess
    from tier4cli.workflow.results.advice import Advice
    from tier4cli.workflow.results.comparison import compare, list_rules
    from tier4cli.workflow.results.index import standardise
    from tier4cli.workflow.results.simulation import simulate
    from tier4cli.workflow.starting import new_templates, new_workbook

__all__ = [
    "Advice",
    "Assessment",
    "InputError",
    "Project",
    "Stock",
    "assess",
    "compare",
    "list_rules",
    "new_templates",
    "new_workbook",
    "read_stock",
    "serve",
    "simulate",
    "standardise",
]

# Each is loaded on first use, so that `tier4 --help` does not wait for numpy.
_MODULES = {
    "Advice": "workflow.results.advice",
    "Assessment": "advice",
    "Project": "workflow.project",
    "Stock": "model.stock",
    "assess": "workflow.project",
    "compare": "workflow.results.comparison",
    "list_rules": "workflow.results.comparison",
    "new_templates": "workflow.starting",
    "new_workbook": "workflow.starting",
    "read_stock": "inputs",
    "serve": "explore.server",
    "simulate": "workflow.results.simulation",
    "standardise": "workflow.results.index",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    """The public names, for a notebook's completion and for R."""
    return [*__all__, "__version__"]
