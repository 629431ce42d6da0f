"""A chart as SVG, for the papers and for the live page.

matplotlib chooses the ticks and measures the letters. Its figures are not used: one takes longer to draw than the live
page has for a whole answer, and a paper has fifty.
"""
