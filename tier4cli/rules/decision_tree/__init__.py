"""The decision tree of Campbell et al."""
