"""What the two projection rules share."""
