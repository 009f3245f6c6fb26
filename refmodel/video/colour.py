"""YUV to RGB and back, in integers, so that every machine gives the same bytes."""

import numpy as np
from numpy.typing import NDArray

from refmodel.arrays import Array
from refmodel.video.clip import Clip, Frame
from refmodel.video.tags import BT601, BT709, UNSPECIFIED, YCGCO

_FRAC = 16
_HALF = 1 << _FRAC - 1
_RGB_TO_YUV = ((19595, 38470, 7471), (-11058, -21710, 32768), (32768, -27439, -5329))  # BT.601
# The shares of red and blue in luma, for each matrix of H.273 that has them.
_LUMA_SHARES = {BT709: (0.2126, 0.0722), 4: (0.30, 0.11), BT601: (0.299, 0.114), 6: (0.299, 0.114)}
_LUMA_SHARES |= {7: (0.212, 0.087), 9: (0.2627, 0.0593), 10: (0.2627, 0.0593)}
_HD_LINES = 720  # from here up, players take untagged video for BT.709
_STRIP_PIXELS = 1 << 15  # keeps the intermediate sums in cache


def levels(bits: int, full_range: bool, *, chroma: bool) -> tuple[int, int]:
    """The code of black or of no colour, and the codes that the nominal range spans, as H.273 has them."""
    zero = 1 << bits - 1 if chroma else 0 if full_range else 16 << bits - 8
    return zero, (1 << bits) - 1 if full_range else (224 if chroma else 219) << bits - 8


def is_convertible(matrix: int) -> bool:
    return matrix in (*_LUMA_SHARES, YCGCO, UNSPECIFIED)


def differ(matrix: int, other: int) -> bool:
    """Whether both are stated, and are not two names for one."""
    known = [_LUMA_SHARES.get(each, each) for each in (matrix, other) if each in (*_LUMA_SHARES, YCGCO)]
    return len(set(known)) == 2


def from_rgb(rgb: Array, bits: int) -> Frame:
    """Full-range BT.601 4:4:4 from an H×W×3 picture of `bits` bits."""
    red, green, blue = (rgb[..., channel].astype(np.int32) for channel in range(3))
    middle, top = 1 << bits - 1, (1 << bits) - 1
    planes = (
        (r * red + g * green + b * blue + (_HALF + (offset << _FRAC))) >> _FRAC
        for (r, g, b), offset in zip(_RGB_TO_YUV, (0, middle, middle), strict=True)
    )
    return Frame(*(np.minimum(plane, top).astype(np.uint16) for plane in planes))


def to_rgb(y: Array, u: Array, v: Array, clip: Clip) -> NDArray[np.uint8]:
    """H×W×3 for viewing, from planes at the clip's depth. Chroma is full-size or subsampled."""
    height, width = y.shape
    shift_y, shift_x = int(u.shape[0] < height), int(u.shape[1] < width)
    black, luma_gain, gains = _gains(clip)
    rgb = np.empty((height, width, 3), np.uint8)
    rows = 2 * (_STRIP_PIXELS // (2 * width) + 1)
    for top in range(0, height, rows):
        luma = y[top : top + rows].astype(np.int32) * luma_gain + (_HALF - black * luma_gain)
        cb, cr = (
            plane[top >> shift_y : top + rows >> shift_y].astype(np.int32) - (1 << clip.bits - 1) for plane in (u, v)
        )
        for channel, (u_gain, v_gain) in enumerate(gains):
            tint = cb * u_gain + cr * v_gain
            if shift_x or shift_y:
                tint = tint.repeat(1 << shift_x, 1).repeat(1 << shift_y, 0)[: len(luma), :width]
            tint += luma
            tint >>= _FRAC
            rgb[top : top + rows, :, channel] = tint.clip(np.int32(0), np.int32(255), out=tint)
    return rgb


def _gains(clip: Clip) -> tuple[int, int, list[tuple[int, int]]]:
    """Black, the gain of luma, and the gains of U and V in each of red, green and blue."""
    black, luma_span = levels(clip.bits, clip.full_range, chroma=False)
    _, chroma_span = levels(clip.bits, clip.full_range, chroma=clip.tags.matrix != YCGCO)  # whose chroma spans 219 too
    usual = BT709 if min(clip.source_size) >= _HD_LINES else BT601
    red, blue = _LUMA_SHARES.get(clip.tags.matrix, _LUMA_SHARES[usual])
    green = 1 - red - blue
    halves = ((0.0, 1 - red), (-blue * (1 - blue) / green, -red * (1 - red) / green), (1 - blue, 0.0))
    if clip.tags.matrix == YCGCO:
        halves = ((-0.5, 0.5), (0.5, 0), (-0.5, -0.5))
    white = 255 << _FRAC
    gains = [(round(2 * u * white / chroma_span), round(2 * v * white / chroma_span)) for u, v in halves]
    return black, round(white / luma_span), gains
