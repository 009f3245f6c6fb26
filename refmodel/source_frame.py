"""A frame as its source gives it, and the three planes of full size that the stitcher takes from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refmodel.arrays import Plane
from refmodel.jit.kernel import kernel


@kernel
def _upsample(chroma: Plane, x_shift: int, y_shift: int, x_site: int, y_site: int, out: Plane) -> None:
    """Linear interpolation. Each weight is the distance to the nearest chroma sample, in quarters of a step."""
    rows, columns = chroma.shape
    line, doubled = np.empty(columns + 2, np.uint16), np.empty(2 * columns, np.uint16)
    for y in range(len(out)):
        row, offset = y >> y_shift, y_shift * (2 * (y & 1) - y_site)
        weight = abs(offset)
        near, far = chroma[row], chroma[min(max(row + (1 if offset > 0 else -1), 0), rows - 1)]
        for x in range(columns):
            line[x + 1] = (4 - weight) * near[x] + weight * far[x]
        line[0], line[columns + 1] = line[1], line[columns]
        if x_shift:
            for x in range(columns):
                doubled[2 * x] = ((4 - x_site) * line[x + 1] + x_site * line[x] + 8) >> 4
                doubled[2 * x + 1] = ((2 + x_site) * line[x + 1] + (2 - x_site) * line[x + 2] + 8) >> 4
        for x in range(out.shape[1]):
            out[y, x] = doubled[x] if x_shift else (line[x + 1] + 2) >> 2


@dataclass(frozen=True, eq=False)
class SourceFrame:
    """The chip reads 8-bit 4:2:0 where it lies, and interpolates and crops it as `planes` does."""

    y: Plane
    u: Plane
    v: Plane
    chroma_shift: tuple[int, int]  # log2 of the subsampling, across and down
    siting: tuple[int, int]  # of a chroma sample, in half pixels right of and below its first luma sample
    crop: tuple[int, int, int, int] = (0, 0, 0, 0)  # lines left out at the left, top, right and bottom

    @cached_property
    def planes(self) -> Plane:
        """Y, U and V at full size, cropped. They are worked out at the first use, and kept."""
        (left, top, right, bottom), (height, width) = self.crop, self.y.shape
        planes = np.empty((3, height, width), np.uint16)
        planes[0] = self.y
        _upsample(self.u, *self.chroma_shift, *self.siting, planes[1])
        _upsample(self.v, *self.chroma_shift, *self.siting, planes[2])
        return np.ascontiguousarray(planes[:, top : height - bottom, left : width - right])


def planes_of(frame: Plane | SourceFrame) -> Plane:
    return frame.planes if isinstance(frame, SourceFrame) else frame
