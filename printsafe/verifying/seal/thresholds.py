"""Every threshold of the verdict on a seal's cells, with what it trades. docs/verdict-rules.md puts them together."""

# Noise: what a cell's chance of being misread is taken to be.

STRAY_RATE = 0.002
"""Toner specks and voids, which read as sure cells. More spares dirty prints, and hides thin, wide retouching."""

DOUBT_FACTOR = 5
"""Real errors have longer tails than the reader's doubt. More spares poor scans, and lets them hide more."""

SIGMAS = 4
"""How far past its expected noise a tile may go. More means fewer false alarms, and larger unseen patches."""

FAINT_CONTRAST = 0.3
"""Under this, spread ink may close a lone paper cell without trace. More excuses such cells in sharper scans too."""

# A match: noise gets little benefit of the doubt.

TILE_DUST = {16: 24, 32: 32, 96: 72}
"""For each side of a tile, the wrong cells allowed for a grain of dust or a fibre. They set the least patch found."""

WHOLE_DUST = 32
"""The same for the whole share."""

SPARSE_TILE, SPARSE_LEAST = 32, 5
"""In a pale or dark tile of this side, so many moved dots are a change. Fewer would take two specks for one."""

TILE_EXCUSE, WHOLE_EXCUSE = 0.2, 0.05
"""The most of a forger's errors, in a tile and in all, that noise may excuse. More passes poorer prints, and a forger
who prints badly on purpose."""

# Wear: what is set aside.

MISFIT, UNSURE = 5.0, 0.03
"""A place is no clean print if it misfits this many times more than most, or has this much doubt. Less sets more wear
aside, and more of a forged patch with it."""

COLOURED = 0.07
"""Colour, as a share of the paper's level, that is taken for ink. Less finds paler stamps, and a lens's fringes too."""

STROKE, CLEAN_STROKE, STROKE_PURITY = (11, 4), (23, 8), 0.2
"""A stroke is a line of so many cells, all of one colour, with so many wrong, and at most this share as many wrong the
other way nearby. Amid clean print it must be longer. Shorter follows tighter curves, and takes more of a forger's
scattered dots for strokes."""

SPECK_FAR_MM, SPECK_PERCENTILE, SPECK_PERCENTILE_TWO_TONE, SPECK_SPREAD, SPECK_LEAST_RATE = 16, 60, 85, 8, 0.02
"""Specks may be lost this many times as often as at this percentile of the places this far off, if those lost this
share. Nearer or higher passes patchier filters, and lets a forger bleach a larger pale area unseen."""

SPECK_LARGER = 0.15
"""How often larger marks may be lost beside specks, against the specks. More passes harsher filters, and a blade."""

WORN_DUST = 0.6
"""The share of the allowance for dust that is left once wear, and most dust with it, is set aside."""

SLIP_CELLS, SLIP_RIM = 4, 0.7
"""A part may be moved back this far, if this share of its rim is blank or damaged. Looser mends more creases, and lets
a forger move a feature by that much."""

# The allowance: more of any of these matches more worn paper, and gives a forger who imitates wear more to work with.

MOST_HIDDEN, MOST_HIDDEN_GRAIN = 0.1, 0.2
"""The share of the picture that marks may hide, and of its grain, which may all lie in a small part of it."""

MOST_HIDDEN_WITHIN = {2.8: 0.55, 5.0: 0.33}
"""For a disc of each width in millimetres, the share that marks may not hide all over it. The first admits a line 2 mm
wide; the second stops thin strokes from adding up to a moustache."""

CROWDED_MM, MOST_CROWDED, MOST_CROWDED_LOST = 13, 0.29, 0.21
"""The share of any square this wide, about a face, that marks may hide. It admits a signature. Scratches get less, as
a fine one shows more than it turns cells."""

MOST_SPECKS = 0.25
"""Lost specks, as a share of a forger's errors."""

HOLE_MM = 8.5
"""The longest wide mark that may come in through the frame: a filing hole, and the blur round it."""

# What the eye sees: tones that lie over the cells.

VEIL_SEEN = 0.01
"""Added detail over half a face that earns a match its caveat. Less notices fainter faces, and warns of folds."""

VEIL_PICTURE, VEIL_WASHED_OUT, VEIL_CONTRAST = 0.027, 0.015, 0.75
"""So much added detail is no match; nor is this much where the cells keep under this share of their contrast. Less
refuses fainter faces, and stained, crumpled or filtered originals too."""

INK_MM = 4
"""Ink on a photo that is this long earns the caveat. Less notices smaller retouching, and warns of fibres."""

# An accusation: noise gets all of it.

ACCUSING_ESTIMATE, ACCUSING_FAINT_ESTIMATE = 0.015, 0.002
"""A scan with more estimated errors than these, when sharp and when faint, accuses no one. More names more
forgeries in poor scans, at the risk of accusing genuine paper."""

ACCUSING_DUST = 0.85
"""The share of the allowance for dust that is left, dust having been set aside. Less names smaller patches."""

BOTH_WAYS, CLEAN_MISFIT = 0.35, 1.6
"""Wrong cells accuse where this many go one way for each that goes the other, or where the print misfits less than
this. Looser names more retouching, at the risk of accusing a scuff."""

MISMATCH_TILES, MISMATCH_ERRORS = 0.7, 0.5
"""Past these shares of a forger's errors, in failed tiles or in all, `altered` becomes `mismatch`. Both refuse."""

MISREAD_FIT, MISREAD_FIT_AT_SEAM = 0.72, 0.55
"""How well the issued cells must explain a suspect tile's scan to clear it, and how well where the grid has a seam.
Less withdraws more true accusations."""

ACCUSING_SEAMS = 0.03
"""A seal whose grid has seams over this share of it accuses no one. More names more crumpled forgeries, and would
accuse a crumpled original."""

RAGGED_FACTOR = 30
"""Nor does a ragged print, unless it has so many times more errors than the reader estimates. Less names more
forgeries that were printed badly, and would accuse an original that a driver has rescaled."""

RAGGED_TILE, RAGGED_LEAST = 32, 0.008
"""A print is ragged if three tiles of this side in four have this share of a forger's errors. It trades the same."""

SCREEN_WAVE = 0.018
"""It is also ragged if it has one wave this strong, as a share of a lone cell's contrast. Less finds a driver's screen
in softer pictures, and takes blocked nozzles, which reach 0.015, for one."""
