"""Cells -> tables of years; long tables -> the rows of one stock."""
