"""Spreadsheets that the product writes: the managers' table, and the workbook to fill in."""
