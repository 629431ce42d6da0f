"""The records that the layers pass to each other: a stock, a logbook, a study, a meeting and their settings."""
