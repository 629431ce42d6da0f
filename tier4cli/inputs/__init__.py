"""Files -> cells with addresses -> tables -> a checked Stock."""

from tier4cli.inputs.reader import read_stock

__all__ = ["read_stock"]
