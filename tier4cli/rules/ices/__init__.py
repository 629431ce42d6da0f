"""The three ICES rules for data-limited stocks."""
