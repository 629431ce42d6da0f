"""Find the tables of years among a sheet's cells, and the rows of one stock in a long table.

A long table has several rows a year, told apart by columns of labels such as Species and Zone: its dimensions.
"""
