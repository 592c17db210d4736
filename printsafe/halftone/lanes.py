"""The layout of a tile.

A cell takes error from cells to its left, and from the rows above up to one or two columns to its right. Number the
cells by step = column + skew × row, and all the cells of one step are independent. A tile is LANES rows by STEPS steps.
Its inputs are worked out along rows, transposed, and diffused along steps with one vector lane for each row.
"""

LANES = 32
STEPS = 256

# Planes that go in: each share's tone less 128, the price of its squared distortion, what the mark wishes of the two
# cells, and the key's shift of each threshold.
TONE1, TONE2, PRICE1, PRICE2, WISH, SHIFT1, SHIFT2 = range(7)
# Planes that come out: each share's cells, and its distortion.
CELLS1, CELLS2, MOVED1, MOVED2 = range(7, 11)
PLANES = 11

# Wishes: XNOR's two, AND's two, and agreement at any price.
AGREE, DIFFER, BOTH_WHITE, SOME_INK, MUST_AGREE = range(5)
