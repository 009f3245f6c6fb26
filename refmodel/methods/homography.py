"""Perspective maps between lists of points, which are rows of (x, y)."""

import numpy as np

from refmodel.arrays import Array, Floats


def project(matrix: Floats, points: Array) -> Floats:
    """Where `points` go. Leading axes of the matrices pair with those of the lists of points."""
    x, y = points[..., None, :, 0], points[..., None, :, 1]
    mapped = matrix[..., 0:1] * x + matrix[..., 1:2] * y + matrix[..., 2:3]
    return np.swapaxes(mapped[..., :2, :] / mapped[..., 2:, :], -1, -2)


def fit_homography(points: Array, targets: Floats) -> Floats | None:
    """The linear least-squares map from `points` to `targets`; None if they do not fix one."""
    if len(points) < 4:
        return None
    centre, radius = points.mean(0), max(float(points.std(0).max()), 1.0)
    (x, y), (u, v) = ((points - centre) / radius).T, ((targets - centre) / radius).T
    one, zero = np.ones_like(x), np.zeros_like(x)
    rows = np.hstack([[x, y, one, zero, zero, zero, -x * u, -y * u], [zero, zero, zero, x, y, one, -x * v, -y * v]])
    solution, _, rank, _ = np.linalg.lstsq(rows.T, np.concatenate([u, v]), rcond=1e-8)
    if rank < 8:
        return None
    to_pixels = np.array([[radius, 0, centre[0]], [0, radius, centre[1]], [0, 0, 1]])
    matrix: Floats = to_pixels @ np.append(solution, 1).reshape(3, 3) @ np.linalg.inv(to_pixels)
    return matrix
