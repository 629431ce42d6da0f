"""Text -> numbers, years, units and labels."""
