"""Frames as the stitcher reads them: three planes of full size."""

import numpy as np

from refmodel.arrays import Plane
from refmodel.fixed.homography import Homography
from refmodel.jit.kernel import kernel
from refmodel.video.clip import Clip, Frame
from refmodel.video.tags import CENTRE, Siting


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


def full_planes(frame: Frame, chroma_shift: tuple[int, int], siting: Siting = CENTRE) -> Plane:
    planes = np.empty((3, *frame.y.shape), np.uint16)
    planes[0] = frame.y
    _upsample(frame.u, *chroma_shift, *siting, planes[1])
    _upsample(frame.v, *chroma_shift, *siting, planes[2])
    return planes


def chroma_to_luma(clip: Clip) -> Homography:
    """From a chroma sample to its place among the luma samples."""
    (x_shift, y_shift), (x_site, y_site) = clip.chroma_shift, clip.chroma_siting
    return Homography((2 << x_shift, 0, x_site, 0, 2 << y_shift, y_site, 0, 0, 2))
