"""Choose a stock's series from its tables, and account for every other column.

`sheets` and `candidates` list what each column could be, and `choice` picks one candidate for each series.
`figures`, `totals`, `adding` and `series` read a column. `fates` and `warnings` say what was left out or assumed.
"""
