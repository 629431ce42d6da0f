"""Dynamic Tier 4: a production model, its fit to catch and CPUE, and the advice that follows."""
