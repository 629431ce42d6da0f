"""The Tier 4 rule. To check it against the papers, read equations.py."""
