"""The legal warps that FFmpeg's decoder does not give as the standard does. docs/mpeg4.md describes each."""

import numpy as np

from refmodel.chip.gmc import MACROBLOCK, Warp, positions

_REACH = 1 << 15  # positions, in units of the accuracy, that fit its 32-bit words


def _is_shift(warp: Warp) -> bool:
    return not any(du or dv for du, dv in warp.trajectory[1:])


def ffmpeg_clamps_early(warp: Warp) -> bool:
    """Whether a pure shift starts a macroblock past the visible edge, where the standard goes on to the coded edge."""
    if not warp.trajectory or not _is_shift(warp):
        return False
    pairs = zip(warp.size, warp.trajectory[0], strict=True)
    return any(side % MACROBLOCK and shift > 4 * (side % MACROBLOCK // 2) for side, shift in pairs)


def ffmpeg_refuses(warp: Warp) -> bool:
    """Whether the picture, with a macroblock more each way, lands too far from the origin or spans too much."""
    if _is_shift(warp):
        return False
    right, bottom = (side + MACROBLOCK for side in warp.size)
    corners = positions(warp, np.array([0, right, 0, right]), np.array([0, 0, bottom, bottom]), chroma=False)
    return bool(max(abs(corners).max(), abs(corners[1:3] - corners[0]).max()) >= _REACH)
