"""Tier 4's figures, discussion and diagnostics."""
