"""Background PSNR: the mean over frames of the luma PSNR of rebuilt against input, with the objects left out.

The objects are those of given masks, or else the blocks that the gate flags. Leaving out more always raises the
figure, so the share that was left out goes with it.
"""

from array import array
from statistics import fmean

import numpy as np

from refmodel.arrays import Bools, Plane
from refmodel.config.widths import FLAG_SHIFT
from refmodel.datapath import work_shift
from refmodel.fixed.homography import Size
from refmodel.sprites.psnr import psnr

LEFT_OUT = {"flags": "the blocks flagged as moving", "masks": "the masked objects"}


def flagged_pixels(flags: Bools, size: Size) -> Bools:
    """A frame's flags, one for each pixel."""
    across, down = (np.arange(length) >> (FLAG_SHIFT + work_shift(size)) for length in size)
    return flags.take(across, axis=1, mode="clip").take(down, axis=0, mode="clip")


def percent_of(objects: Bools) -> float:
    return 100 * int(np.count_nonzero(objects)) / objects.size


def left_out_text(kind: str, percent: float) -> str:
    return f"{LEFT_OUT[kind]} ({percent:.1f}% of the pixels)"


class BackgroundPsnr:
    def __init__(self, bits: int) -> None:
        self._bits, self._scores, self._percents = bits, array("d"), array("d")

    def add(self, source: Plane, rebuilt: Plane, objects: Bools) -> None:
        """A frame with no pixel left counts only towards the share."""
        self._percents.append(percent_of(objects))
        if (score := psnr(source, rebuilt, self._bits, objects)) is not None:
            self._scores.append(score)

    @property
    def decibels(self) -> float | None:
        return round(fmean(self._scores), 3) if self._scores else None

    @property
    def left_out_percent(self) -> float:
        return round(fmean(self._percents), 3)
