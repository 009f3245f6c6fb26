"""What a source says about how to show its samples. No tag changes a sample as it is read."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

# Colour matrices, primaries and transfer functions go by their numbers in ITU-T H.273, as in FFmpeg, H.264 and PNG.
BT709, UNSPECIFIED, BT601, YCGCO = 1, 2, 5, 8

Siting = tuple[int, int]  # a chroma sample's place, in half pixels right of and below its first luma sample
CENTRE, LEFT, TOP_LEFT = (1, 1), (0, 1), (0, 0)

FieldOrder = Literal["progressive", "top", "bottom"]


@dataclass(frozen=True, kw_only=True)
class Tags:
    """They describe the upright frames. The defaults are those of a picture file; None is unstated."""

    matrix: int = BT601
    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED
    icc_profile: bytes | None = None
    pixel_aspect: Fraction | None = None  # a pixel's width over its height
    chroma_siting: Siting | None = CENTRE
    field_order: FieldOrder | None = "progressive"
