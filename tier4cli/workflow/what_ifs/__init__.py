"""The what-ifs of a meeting: the base cases, the changes that are tried on them, and those that are kept."""
