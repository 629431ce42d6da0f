"""The version of the package, and of the files that it stores."""

__version__ = "1.2.0"

FORMAT = 1
"""The format of JSON results and study files. Raise it only with a migration for those already stored."""
