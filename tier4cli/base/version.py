__version__ = "1.1.0"

FORMAT = 1
"""Of JSON results and study files. Raise it only with a migration for those already stored."""
