"""Read the text of a cell as a number, a year, a unit or a label."""
