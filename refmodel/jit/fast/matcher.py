"""The matcher, with a whole patch in each vector instruction."""

import numpy as np

from refmodel.arrays import Ints
from refmodel.chip.matcher import Greys
from refmodel.config.widths import PATCH
from refmodel.jit.intrinsics import least_sad
from refmodel.jit.kernel import kernel


@kernel
def match(searches: Greys, reach: int) -> Ints:
    side, found = 2 * reach + PATCH, np.empty((len(searches), 3), np.int64)
    for n in range(len(searches)):
        sad, corner = least_sad(searches[n], side)
        found[n, 0], found[n, 1], found[n, 2] = corner % side - reach, corner // side - reach, sad
    return found
