"""Global motion compensation: the affine map through the warping points, with nothing rounded."""

from collections.abc import Sequence

import numpy as np

from refmodel.arrays import Array, Floats
from refmodel.fixed.homography import Size


def displacement(size: Size, trajectory: Sequence[tuple[float, float]]) -> Floats:
    """How far a luma position (x, y, 1) moves, as a 2×3 matrix. One point shifts; two also turn and zoom."""
    d0, d1, d2 = np.array([*trajectory, *[(0, 0)] * (3 - len(trajectory))]) / 2
    across = d1 / size[0]
    down = np.array([-across[1], across[0]]) if len(trajectory) == 2 else d2 / size[1]
    return np.stack([across, down, d0], 1)


def _bilinear(plane: Array, x: Floats, y: Floats) -> Floats:
    x, y = np.clip(x, 0, plane.shape[1] - 1), np.clip(y, 0, plane.shape[0] - 1)
    padded, left, top = np.pad(plane.astype(float), (0, 1), "edge"), x.astype(int), y.astype(int)
    upper, lower = (padded[row, left] * (left + 1 - x) + padded[row, left + 1] * (x - left) for row in (top, top + 1))
    values: Floats = upper * (top + 1 - y) + lower * (y - top)
    return values


def predict(reference: Sequence[Array], size: Size, trajectory: Sequence[tuple[float, float]]) -> list[Floats]:
    """Y, U and V. A chroma sample lies at the centre of its four luma samples."""
    moves, planes = displacement(size, trajectory), []
    for plane, scale in zip(reference, (1, 2, 2), strict=True):
        y, x = np.indices(plane.shape)
        in_luma = np.stack([scale * x + (scale - 1) / 2, scale * y + (scale - 1) / 2, np.ones(plane.shape)])
        dx, dy = np.tensordot(moves, in_luma, 1) / scale
        planes.append(_bilinear(plane, x + dx, y + dy))
    return planes
