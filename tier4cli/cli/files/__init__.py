"""Finding the files that a command reads, and safely writing those that it makes."""
