"""The baseline that Kuo and Chen improve on: the points of largest Hessian, wherever they are."""

import numpy as np

from refmodel.arrays import Array, Ints


def strongest_points(picture: Array, count: int, border: int, block_shift: int) -> Ints:
    """Rows of (x, y, block, score), ordered as the selector orders them. Scores are ranks."""
    level = picture[border - 1 : picture.shape[0] - border + 1, border - 1 : picture.shape[1] - border + 1] * 1.0
    ixx, iyy = np.diff(level[1:-1], 2, 1), np.diff(level[:, 1:-1], 2, 0)
    ixy = (level[2:, 2:] - level[2:, :-2] - level[:-2, 2:] + level[:-2, :-2]) / 4
    scores = abs(ixx * iyy - ixy * ixy)
    y, x = np.unravel_index(np.argsort(-scores, None, "stable")[:count], scores.shape)
    blocks = np.unique((y >> block_shift) * picture.shape[1] + (x >> block_shift), return_inverse=True)[1]
    points: Ints = np.stack([x + border, y + border, blocks, np.arange(len(x), 0, -1)], 1)
    return points[np.argsort(blocks, kind="stable")]
