"""Every number that tunes the firmware, with its reason. None of them changes a block's bits.

A divisor names a part of something: 16 is a sixteenth. Levels are those of an 8-bit pixel. Plain ratios, such as "over
half", stand in the rules that use them. A published method's own numbers stand beside that method.
"""

# The core: tracking. chip_track.c is given these too.
PATIENCE = 4  # frames that may miss, as in a flash, before the first counts as a cut. It is the core's whole delay
MOST_BLOCKS = 512  # the selector's blocks grow with the frame, so that the work does not
ENOUGH_BLOCKS = 64  # with fewer, the smallest blocks are used, so that a small frame still has a majority to find
TRUSTED, DOUBTED = 3, 1  # a match's weight. A flagged point still counts, or a wrong flag could never be undone
FAR_SEARCHES = 48  # points in a far search: enough for a vote, and each costs some forty near searches
LEAST_CHANGE = (
    3  # levels of mean and contrast. The matcher copes with less, and relighting costs a pass over the picture
)
STRAY_DIVISOR = 16  # of the longer side. Points in a clump fix no corner, so a fit that strays gives way to its start
DISTORTION_DIVISOR = 2  # of the shorter side. No camera bends a frame so much, and such a map may have no inverse

# The core: telling the camera's motion from an object's, with the key `guards`.
TEXTURE = 16  # a variance, in square levels, above which a block shows any motion that it has
GRADIENT_DIVISOR = 64  # of the squared gradient. A point with that residual is off by a third of a pixel: unexplained
FEW = 16  # percent of points unexplained. Noise and small objects leave as many, so no rival is sought
SERIOUS_DIVISOR = 8  # of the view. A rival that covers less is noise or parallax, and its points are worth keeping
HEAD_START_DIVISOR = 16  # of the view, given to the motion nearer the last one, so that a near tie does not flip
LONGEST_PAUSE = 16  # frames between searches for a rival while they find none. Water would pay for one in every frame
REUSABLE = 33  # percent unexplained. With more, carried points have slid off their features, and building selects anew

# The core: building.
KEY_DIVISOR = 12  # of the longer side. A view that has moved so far shows enough new ground to be a key frame
REST = 3  # sixteenths of a pixel. A fixed camera's estimates wander less, and leaving the grid would blur every frame
CLEARANCE = 4  # pixels between a point and an empty cell: the reach of the matcher's patch
CORRECTION_DIVISOR = 128  # of the longer side. Tracking is better than that, so a larger correction follows an object
SQUEEZE = 9  # tenths. A view that lies smaller in its sprite loses detail
SPREAD = 2  # a corner that lies larger in its sprite wastes four cells on each pixel
GROWTH = 16  # times a sprite's first area. A diagonal pan's rectangle is mostly empty, so a new sprite is cheaper
LONGEST = 9000  # frames in a live sprite, five minutes at 30 Hz. A fixed camera must deliver too, in bounded memory

# The core: dead edges.
EDGE_SAMPLES = 64  # along a line: enough to tell a blank line, and far fewer than its pixels
EDGE_DIVISOR = 16  # of the frame's side. Anything deeper is a bar, or the scene
BLACK = 56  # an analogue source's blanking is noisy, and rings
EVEN = 3  # levels by which padding of any other level strays after coding
STEP = 24  # levels between an edge and the picture. A dark scene has no such step

# The core: brightness, with that key.
DIMMEST, BRIGHTEST = 5, 1600  # hundredths. Beyond these, 8 bits leave a frame nothing to say
USABLE_GREYS = 16, 248  # noise rules below these, and clipping above
FEWEST_SAMPLES = 64  # for a median that an object or noise does not decide

# The host: dissolves and wipes. A likeness is 100 for the same detail, and about 0 for unrelated detail.
SPANS = (64, 48, 32, 24, 16, 12, 8, 6, 4)  # frames to look back: from a slow dissolve to one that is nearly a cut
SUDDEN = 16  # frames. No view wears away in so few, as it does under water or parallax
GONE = 14  # a likeness that unrelated pictures reach by chance
AKIN = 30  # the likeness that the middle of a transition keeps to both ends, and a view that wears away does not
INTACT = 75  # the likeness at which the earlier shot still makes up most of the picture
FEWEST_BLOCKS = 12  # for a likeness that chance does not decide
OVERLAP_DIVISOR = 3  # of the view, which two frames must share for their likeness to speak for it

# The host: the partition, seams and refining.
CANDIDATES = 300  # frames of a shot that may start a sprite, since the search is cubic in their number
PIECE_GROWTH = 2.0  # frames' areas between two candidates, so that each piece is a feasible sprite by itself
LEAST_ZOOM = 1.02  # a smaller gain in scale would only take a steady camera's pixels off the sprite's grid
SPARE = 0.1  # of a sprite's greatest area and side, for the frames that registration moves
OPENING = 64  # frames whose exposure a sprite takes. A longer chain of gains would drift
NEGLIGIBLE = 12  # hundredths. A first frame that is so near that exposure keeps its own, and is not rescaled
OVERLAP = 32  # frames of the next sprite that a sprite waits for, in which an object can move aside
SOFTENING = 3  # a sprite fits a frame less well than the frame before does, so the gate sees this part of the residual
GROWTH_DIVISOR = 4  # this part of the threshold's growth softens it further, so that parallax is not flagged
FLAGGED_LIMIT = 16  # levels. Clipped to this, the residuals of a cell that is always flagged seek their median

# Warnings, which change no result.
EXPLAINED = 25  # the least likeness of a frame to its background. Strong parallax still keeps 35
CLOSE = 85  # a likeness that needs no more proof
ALL_FLAGGED = 93  # percent of the view: all but the strip that has just come in
FLICKER_DIVISOR = 50  # a step of this part in brightness may flag the whole view by itself
SHORTEST_FAILURE = 3  # frames. A flash spoils two
SHORTEST_BREAKDOWN = 8  # frames in a row that match nothing. Quick cutting leaves fewer
FIXED_CHANGE = 32  # levels by which a background changes where its source does not: more than noise or blur
FIXED_PERCENT = 2  # of the view. A logo is smaller
DARK = 64  # a mean level under which a sensor's own pattern can outweigh the scene
DARK_CHANGE = 2  # levels. A mean over 16×16 pixels has less noise than that
