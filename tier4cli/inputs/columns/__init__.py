"""A stock's tables -> its series, and the fate of every other column."""
