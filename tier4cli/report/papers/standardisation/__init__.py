"""The report of a CPUE index that was made from a logbook."""
