"""Writing outputs: whole or not at all, and never over anybody's work."""
