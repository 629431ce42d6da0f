"""Tier 4 and other data-limited harvest rules.

The names in `__all__` are the public API, described in docs/python.md. Every module beneath this one is
private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tier4cli.base.errors import InputError
from tier4cli.base.version import __version__ as __version__

if TYPE_CHECKING:
    from tier4cli.advice import Assessment, assess
    from tier4cli.inputs import read_stock
    from tier4cli.model.stock import Stock

__all__ = ["Assessment", "InputError", "Stock", "assess", "read_stock"]

# Loaded on first use, so that `tier4 --help` does not wait for numpy.
_HOMES = {"Assessment": "advice", "assess": "advice", "read_stock": "inputs", "Stock": "model.stock"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
