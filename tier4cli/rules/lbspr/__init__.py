"""Length-based SPR (Hordyk et al. 2015)."""
