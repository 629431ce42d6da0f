"""The spreadsheets that tier4 writes.

- The managers' table: `rbc_table` declares its columns, and `managers` writes its workbook, in which each stock and
  quota group has a sheet of live formulas (`live_rows`, `calculation`).
- The workbooks that a scientist fills in: `stock_workbook` and `fishery_workbook`, from what `next_year` gathers.
"""
