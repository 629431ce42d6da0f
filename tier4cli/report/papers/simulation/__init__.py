"""A simulation in a report, in the terminal and as CSV."""
