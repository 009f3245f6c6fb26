"""Frames as the stitcher reads them: three planes of full size."""

from refmodel.arrays import Plane
from refmodel.fixed.homography import Homography
from refmodel.source_frame import SourceFrame
from refmodel.video.clip import Clip, Frame
from refmodel.video.tags import CENTRE, Siting


def full_planes(frame: Frame, chroma_shift: tuple[int, int], siting: Siting = CENTRE) -> Plane:
    return SourceFrame(*frame, chroma_shift, siting).planes


def chroma_to_luma(clip: Clip) -> Homography:
    """From a chroma sample to its place among the luma samples."""
    (x_shift, y_shift), (x_site, y_site) = clip.chroma_shift, clip.chroma_siting
    return Homography((2 << x_shift, 0, x_site, 0, 2 << y_shift, y_site, 0, 0, 2))
