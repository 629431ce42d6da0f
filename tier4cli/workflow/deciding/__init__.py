"""Record what a meeting decided: its ruling, the rows that follow from it, and the file that they go in."""
